#include "hazard/integrand.h"

#include "base/principal_lanes.h"

WlStressParts wl_integrand_stress(const WlIntegrand *integrand, int cell, const double reference[3],
                                  WlStressParts average)
{
  const WlStressSource *source = &integrand->source;
  return source->local ? wl_parts_add_scaled(wl_field_at(source->local, cell, reference), source->sign, average)
                       : average;
}

WlStressParts wl_integrand_unaveraged(const WlIntegrand *integrand, int cell, const double reference[3])
{
  const WlStressSource *source = &integrand->source;
  if (!source->averaged) return wl_field_at(source->local, cell, reference);
  return wl_integrand_stress(integrand, cell, reference, wl_field_at(source->averaged, cell, reference));
}

static double hazard_of(const WlLink *link, int count, const double values[3], double factor, double shift)
{
  double hazard = 0;
  for (int i = 0; i < count; i++) hazard += exp(wl_graft_log_hazard(&link->law, factor * values[i]) - shift);
  return link->density * hazard;
}

/* Beside constant loads each level has its own principal stresses, and takes a lane. */
static void two_part_hazards(const WlIntegrand *integrand, const WlLink *link, const WlStressParts *stress,
                             double hazards[])
{
  const WlLevels *levels = &integrand->levels;
  for (int first = 0; first < levels->count; first += WL_LANES) {
    WlLanes loads;
    for (int lane = 0; lane < WL_LANES; lane++) loads[lane] = levels->loads[PetscMin(first + lane, levels->count - 1)];
    WlLaneTensor sums;
    for (int i = 0; i < WL_COMPONENTS; i++) sums.c[i] = stress->parts[1].c[i] + loads * stress->parts[0].c[i];
    WlLanes principal[3];
    wl_principal_lanes(&sums, principal);
    for (int lane = 0; lane < WL_LANES && first + lane < levels->count; lane++) {
      const double values[3] = {principal[0][lane], principal[1][lane], principal[2][lane]};
      hazards[first + lane] =
          hazard_of(link, wl_link_counted(link, values), values, 1, integrand->shifts[first + lane]);
    }
  }
}

void wl_integrand_hazards(const WlIntegrand *integrand, int cell, const WlStressParts *stress, double hazards[])
{
  const WlLink *link = wl_link_of(integrand->entry, cell);
  if (integrand->part_count > 1) {
    two_part_hazards(integrand, link, stress, hazards);
    return;
  }
  double values[3];
  const int count = wl_link_stresses(link, stress, 1, 1, values);
  for (int k = 0; k < integrand->levels.count; k++)
    hazards[k] = hazard_of(link, count, values, integrand->levels.loads[k], integrand->shifts[k]);
}
