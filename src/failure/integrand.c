#include "failure/integrand.h"

WlStressParts wl_integrand_unaveraged(const WlIntegrand *integrand, int cell, const double reference[3])
{
  const WlStressSource *source = &integrand->source;
  WlStressParts stress         = wl_field_at(source->local ? source->local : source->averaged, cell, reference);
  if (source->local && source->averaged)
    stress.parts[0] =
        wl_add_scaled(stress.parts[0], source->sign, wl_field_at(source->averaged, cell, reference).parts[0]);
  return stress;
}

void wl_integrand_hazards(const WlIntegrand *integrand, int cell, const WlStressParts *stress, double hazards[])
{
  const WlLink *link  = wl_link_of(integrand->entry, cell);
  const double *loads = integrand->levels.loads;
  const bool scales   = integrand->part_count == 1;
  double values[3];
  int count = 0;
  for (int k = 0; k < integrand->levels.count; k++) {
    if (k == 0 || !scales) count = wl_link_stresses(link, stress, integrand->part_count, scales ? 1 : loads[k], values);
    hazards[k] = 0;
    for (int i = 0; i < count; i++)
      hazards[k] += link->density *
                    exp(wl_graft_log_hazard(&link->law, (scales ? loads[k] : 1) * values[i]) - integrand->shifts[k]);
  }
}
