#include "fem/materials.h"

#include "base/memory.h"
#include "material/calibration.h"
#include "material/equivalent_strain.h"

/* Confinement that changes a nonlocal band's energy by more than this share is warned of. */
static const double NOTABLE_CONFINEMENT = 0.15;

/* A node inside an open crack follows the ratios of the stiffnesses around it, so it jumps when one of them drops to
   zero, and the averages in reach jump with it. So a nonlocal law keeps a tail that starts at this share of the
   strength. */
static const double TAIL_SHARE = 3e-4;

static WlStatus set_softening(const WlMaterialSpec *spec, WlMaterial *material, WlError *error)
{
  const WlDamageParams *params = &spec->damage;
  WlCurve *curve               = &material->curve;
  *curve                       = wl_damage_curve(params, spec->young);
  if (params->fracture_energy == 0 && curve->failure_strain <= wl_least_failure_strain(curve))
    return wl_fail(error, WL_BAD_INPUT, "%s.damage.failure_strain: must exceed %g, or the %s curve would turn back",
                   spec->place, wl_least_failure_strain(curve), curve->law->name);

  if (params->regularization == WL_CRACK_BAND) {
    material->band_energy = params->fracture_energy > 0
                                ? params->fracture_energy / wl_confined_energy_ratio(params, &material->elasticity)
                                : spec->nonlocal.length * curve->law->area(curve);
    material->widest_band = wl_widest_band(curve, material->band_energy);
    return WL_OK;
  }
  if (params->fracture_energy == 0 || wl_calibrate(curve, &spec->nonlocal, params->fracture_energy)) {
    curve->tail_stress = TAIL_SHARE * curve->tensile_strength;
    return WL_OK;
  }
  const double least = wl_bar_fracture_energy(curve, &spec->nonlocal);
  if (least > params->fracture_energy)
    return wl_fail(
        error, WL_BAD_INPUT,
        "%s.damage.fracture_energy: %g is too small for this strength and nonlocal length, which dissipate at "
        "least %.3g; use a length below %.3g, or `regularization: crack-band`",
        spec->place, params->fracture_energy, least, spec->nonlocal.length * params->fracture_energy / least);
  return wl_fail(error, WL_BAD_INPUT,
                 "%s.damage.fracture_energy: no failure strain was found that gives %g; check its unit, or give "
                 "`failure_strain`",
                 spec->place, params->fracture_energy);
}

WlStatus wl_materials_create(const WlDeck *deck, WlMaterial **materials, WlError *error)
{
  *materials = WL_NEW(WlMaterial, deck->material_count);
  for (int m = 0; m < deck->material_count; m++) {
    const WlMaterialSpec *spec = &deck->materials[m];
    (*materials)[m] =
        (WlMaterial){.elasticity = wl_elasticity(deck->type, spec->young, spec->poisson), .params = &spec->damage};
    if (spec->damage.given) WL_TRY(set_softening(spec, &(*materials)[m], error));
  }
  return WL_OK;
}

void wl_warn_of_confinement(const WlDeck *deck, const WlMaterial *materials, WlWarnings *warnings)
{
  for (int m = 0; m < deck->material_count; m++) {
    const WlMaterialSpec *spec = &deck->materials[m];
    if (spec->damage.fracture_energy == 0 || spec->damage.regularization == WL_CRACK_BAND) continue;
    const double ratio = wl_confined_energy_ratio(&spec->damage, &materials[m].elasticity);
    if (fabs(ratio - 1) > NOTABLE_CONFINEMENT)
      wl_warn(warnings,
              "%s: the fracture energy holds for a thin bar; with this equivalent strain and Poisson's ratio, a crack "
              "in a wide body dissipates about %.2g times as much; calibrate on a notched test, or use "
              "`regularization: crack-band`",
              spec->name, ratio);
  }
}
