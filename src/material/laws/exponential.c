/* An exponential decay, whose first tangent reaches zero at the failure strain. */
#include <math.h>

#include "material/law.h"

static WlCurvePoint point(const WlCurve *curve, double kappa)
{
  const double decay  = -1 / (curve->failure_strain - curve->elastic_limit);
  const double stress = curve->tensile_strength * exp(decay * (kappa - curve->elastic_limit));
  return (WlCurvePoint){.stress = stress, .slope = decay * stress};
}

static double area(const WlCurve *curve)
{
  return curve->tensile_strength * (curve->failure_strain - curve->elastic_limit / 2);
}

const WlLaw wl_exponential_law = {.name = "exponential", .point = point, .area = area};
