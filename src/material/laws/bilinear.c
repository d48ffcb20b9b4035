/* A steep fall to a knee, then a tail that ends at the failure strain. The whole area is `area_ratio` times that under
   the first branch carried on to zero. */
#include "material/law.h"

/* The failure strain over the strain at which the first branch would reach zero. */
static double tail_ratio(const WlCurve *curve)
{
  return 1 + (curve->area_ratio - 1) / curve->knee_stress_ratio;
}

static WlCurvePoint point(const WlCurve *curve, double kappa)
{
  const double first_end  = curve->failure_strain / tail_ratio(curve);
  const double knee_ratio = curve->knee_stress_ratio;
  const double knee       = knee_ratio * curve->elastic_limit + (1 - knee_ratio) * first_end;
  const double end        = kappa < knee ? first_end : curve->failure_strain;
  const double slope =
      -curve->tensile_strength * (kappa < knee ? 1 / (end - curve->elastic_limit) : knee_ratio / (end - knee));
  return wl_with_tail(curve, kappa, (WlCurvePoint){.stress = slope * (kappa - end), .slope = slope});
}

static double area(const WlCurve *curve)
{
  return curve->area_ratio * curve->tensile_strength * curve->failure_strain / tail_ratio(curve) / 2;
}

static double least_failure_strain(const WlCurve *curve)
{
  return tail_ratio(curve) * curve->elastic_limit;
}

const WlLaw wl_bilinear_law = {
    .name = "bilinear", .point = point, .area = area, .least_failure_strain = least_failure_strain};
