#include "material/law.h"

#include <math.h>

#include "base/memory.h"

extern const WlLaw wl_linear_law, wl_exponential_law, wl_bilinear_law, wl_smooth_law;

const WlLaw *wl_law(int index)
{
  static const WlLaw *const laws[] = {&wl_linear_law, &wl_exponential_law, &wl_bilinear_law, &wl_smooth_law};
  return index < WL_COUNT(laws) ? laws[index] : NULL;
}

WlCurvePoint wl_with_tail(const WlCurve *curve, double kappa, WlCurvePoint point)
{
  if (point.stress > curve->tail_stress) return point;
  const double tail = curve->tail_stress * exp(-kappa / curve->failure_strain);
  return point.stress > tail ? point : (WlCurvePoint){.stress = tail, .slope = -tail / curve->failure_strain};
}

double wl_least_failure_strain(const WlCurve *curve)
{
  return curve->law->least_failure_strain ? curve->law->least_failure_strain(curve) : curve->elastic_limit;
}

void wl_curve_set_area(WlCurve *curve, double area)
{
  /* The secant method on logarithms, in which every law's area is close to a straight line. */
  const double least = wl_least_failure_strain(curve);
  double previous = curve->failure_strain = 1.001 * least;
  double previous_excess                  = log(curve->law->area(curve) / area);
  curve->failure_strain                   = 2 * least;
  for (int iteration = 0; iteration < 100; iteration++) {
    const double strain = curve->failure_strain;
    const double excess = log(curve->law->area(curve) / area);
    if (fabs(excess) < 1e-13 || excess == previous_excess) return;
    const double next     = strain * pow(previous / strain, excess / (excess - previous_excess));
    curve->failure_strain = next > least ? next : (strain + least) / 2;
    previous              = strain;
    previous_excess       = excess;
  }
}
