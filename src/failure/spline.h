/* A curve through knots, by Steffen's cubics, which never overshoot. */
#pragma once

#include <gsl/gsl_interp.h>

typedef struct {
  size_t count, capacity;
  double *x, *y;
  gsl_interp *cubics;
} WlSpline;

/* Adds a knot at the end, unless it lies no further on.  */
void wl_spline_add(WlSpline *spline, double x, double y);

/* Level beyond its ends. The curve must have a knot. */
double wl_spline_at(WlSpline *spline, double x);

void wl_spline_free(WlSpline *spline);
