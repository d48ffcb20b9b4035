/* One axis of a plot: where values fall along it, and its ticks. */
#pragma once

#include <stdbool.h>

/* On Weibull paper a probability p stands at ln(-ln(1 - p)). */
typedef enum { WL_LINEAR_SCALE, WL_LOG_SCALE, WL_WEIBULL_SCALE } WlScale;

typedef struct {
  const char *label;
  WlScale scale;
  double floor, ceiling; /* values beyond these do not stretch the axis further; 0 where there is none */
  bool floating;         /* a linear axis that need not show 0, such as one of elevations */
  bool spanned;
  double low, high; /* after scaling */
} WlAxis;

/* Stretches the axis to a value, if the scale can show it. */
void wl_axis_include(WlAxis *axis, double value);

/* Adds a margin, once all values are in. */
void wl_axis_add_margin(WlAxis *axis);

/* 0 at the low end and 1 at the high end; not finite if the scale cannot show the value. */
double wl_axis_fraction(const WlAxis *axis, double value);

enum { WL_MAX_TICKS = 24 };

/* Round values, about `wanted` at most, and returns their number. */
int wl_axis_ticks(const WlAxis *axis, int wanted, double ticks[WL_MAX_TICKS]);
