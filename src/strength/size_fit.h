/* Size-effect laws fitted to strengths, by least squares in their logarithms. */
#pragma once

#include "base/warnings.h"
#include "strength/size_law.h"

/* Mean values by rising size. */
typedef struct {
  int count;
  struct WlSizePoint {
    double size, mean;
    int specimens;
  } * points;
  int specimens;  /* in all */
  double scatter; /* the sum of squares of the specimens' logarithms about those of their size */
} WlSizeCurve;

/* Averages the values of equal sizes, and leaves out those that are not positive numbers. Free `points`. */
WlSizeCurve wl_size_curve(int count, const double *sizes, const double *values);

/* The slope on logarithmic axes between the two largest sizes; NAN with fewer. */
double wl_size_curve_final_slope(const WlSizeCurve *curve);

typedef struct {
  WlSizeLaw law; /* the best curve, even where its parameters are undetermined */
  WlEstimate parameters[WL_MAX_PARAMETERS];
  int free_count;
  double misfit, limit; /* the sum of squares, and its bound within the intervals */
  double largest_error; /* relative, over the sizes */
  bool scatter_assumed; /* the data were too few to show their scatter, so 5% was taken */
} WlSizeFit;

/* Fits the values of `law` that are NAN and holds the others. The shape, eta and the residual leave their usual 1, 0
   and 0 only if the data call for it. The curve needs two sizes. */
WlSizeFit wl_size_fit(const WlSizeCurve *curve, const WlSizeLaw *law);

/* A law with all of its values NAN. */
WlSizeLaw wl_unknown_size_law(WlSizeLawKind kind, double dimensions);

/* The law's value at a size, with its interval. */
WlEstimate wl_size_fit_predict(const WlSizeCurve *curve, const WlSizeFit *fit, double size);

/* A curve with all the laws tried on it. */
typedef struct {
  WlSizeCurve curve;
  int count;
  WlSizeFit fits[WL_LAW_COUNT];
  int best; /* by Akaike's criterion; the earliest among equals */
} WlSizeLaws;

/* Fits one more law, and chooses the best again. */
void wl_size_laws_add(WlSizeLaws *laws, const WlSizeLaw *law);

/* Warns where the choice of the best law, or its fit, is not to be trusted. `subject` starts each message. */
void wl_size_laws_warn(const WlSizeLaws *laws, const char *subject, WlWarnings *warnings);
