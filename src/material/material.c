#include "material/material.h"

#include "material/equivalent_strain.h"
#include "material/rankine.h"

const char *wl_internal_variable_name(WlInternalVariable variable)
{
  static const char *const names[] = {
      [WL_KAPPA] = "point_kappa", [WL_DAMAGE] = "point_damage", [WL_BAND_WIDTH] = "point_band_width"};
  return names[variable];
}

WlCurve wl_material_curve(const WlMaterial *material, double band_width)
{
  if (!wl_material_is_crack_band(material)) return material->curve;
  return wl_band_curve(&material->curve, material->band_energy, band_width);
}

double wl_material_threshold(const WlMaterial *material, double band_width)
{
  const double threshold = wl_damage_threshold(&material->curve);
  if (!wl_material_is_crack_band(material)) return threshold;
  return threshold * fmin(1, sqrt(material->widest_band / band_width));
}

WlDamageUpdate wl_material_update(const WlCurve *curve, double strength_factor, double committed_kappa, double driving)
{
  const double threshold     = wl_damage_threshold(curve);
  const double kappa         = fmax(driving, committed_kappa);
  const double scaled        = fmax(kappa / strength_factor, threshold);
  const WlDamagePoint damage = wl_damage_at(curve, scaled);
  return (WlDamageUpdate){.kappa   = scaled > threshold ? kappa : 0,
                          .damage  = damage.damage,
                          .slope   = damage.slope / strength_factor,
                          .loading = driving >= (1 - WL_LOADING_MARGIN) * scaled * strength_factor};
}

double wl_material_dissipation(const WlCurve *curve, double strength_factor, double from, double to, double energy_from,
                               double energy_to)
{
  const double start = fmax(from / strength_factor, wl_damage_threshold(curve));
  const double end   = to / strength_factor;
  /* A point that was not loading set out part of the way through the step. */
  if (!(energy_from > 0)) energy_from = energy_to * pow(start / end, 2);
  return wl_dissipation(curve, start, end, energy_from, energy_to);
}

WlLanes wl_material_linearise(const WlMaterial *material, const WlLaneTensor *elastic_strain, int count,
                              WlLinearisation *point)
{
  WlLanes equivalent      = {0};
  point->effective_stress = *elastic_strain;
  wl_material_stress_lanes(material, (WlLanes){0}, &point->effective_stress);
  const bool rankine = material->params->equivalent_strain == WL_RANKINE;
  if (rankine) {
    equivalent = wl_rankine_lanes(&material->elasticity, &point->effective_stress, &point->normal);
    wl_material_stress_lanes(material, (WlLanes){0}, &point->normal);
  }
  for (int lane = count; lane < WL_LANES; lane++) {
    equivalent[lane] = 0;
    wl_set_lane_tensor(&point->normal, lane, (WlTensor){0});
  }
  for (int lane = 0; lane < count; lane++) {
    if (rankine && !isnan(equivalent[lane])) continue;
    WlTensor normal;
    equivalent[lane] =
        wl_equivalent_strain(material->params, &material->elasticity, wl_lane_tensor(elastic_strain, lane), &normal);
    wl_set_lane_tensor(&point->normal, lane, normal);
  }
  return equivalent;
}
