#include "failure/curve.h"

#include <math.h>

#include "base/memory.h"

void wl_curve_add(WlCurve *curve, double x, double y)
{
  if (curve->count > 0 && !(x > curve->x[curve->count - 1])) return;
  WL_RESERVE(curve->x, curve->capacity, curve->count + 1);
  curve->y               = wl_reallocate(curve->y, curve->capacity, sizeof(double));
  curve->x[curve->count] = x;
  curve->y[curve->count] = curve->count > 0 ? fmax(y, curve->y[curve->count - 1]) : y;
  curve->count++;
  gsl_interp_free(curve->cubics);
  curve->cubics = NULL;
}

double wl_curve_at(WlCurve *curve, double x)
{
  if (!(x > curve->x[0])) return curve->y[0];
  if (x >= curve->x[curve->count - 1]) return curve->y[curve->count - 1];
  if (!curve->cubics) {
    curve->cubics = gsl_interp_alloc(curve->count > 2 ? gsl_interp_steffen : gsl_interp_linear, curve->count);
    gsl_interp_init(curve->cubics, curve->x, curve->y, curve->count);
  }
  return gsl_interp_eval(curve->cubics, curve->x, curve->y, x, NULL);
}

void wl_curve_free(WlCurve *curve)
{
  gsl_interp_free(curve->cubics);
  free(curve->x), free(curve->y);
  *curve = (WlCurve){0};
}
