/* A straight fall from the strength to zero at the failure strain. */
#include "material/law.h"

static WlCurvePoint point(const WlCurve *curve, double kappa)
{
  const double slope = -curve->tensile_strength / (curve->failure_strain - curve->elastic_limit);
  return wl_with_tail(curve, kappa, (WlCurvePoint){.stress = slope * (kappa - curve->failure_strain), .slope = slope});
}

static double area(const WlCurve *curve)
{
  return curve->tensile_strength * curve->failure_strain / 2;
}

const WlLaw wl_linear_law = {.name = "linear", .point = point, .area = area};
