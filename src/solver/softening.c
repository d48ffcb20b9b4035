#include "solver/softening.h"

#include "base/memory.h"
#include "material/calibration.h"

/* Below this, damage is too slight to matter for the energy of a crack. */
static const double NOTABLE_DAMAGE = 0.5;

static WlStatus resolve(const WlMaterialSpec *material, WlSoftening *softening, WlError *error)
{
  const WlDamageParams *params = &material->damage;
  WlCurve *curve               = &softening->curve;
  *curve                       = wl_damage_curve(params, material->young);
  if (params->fracture_energy == 0 && curve->failure_strain <= wl_least_failure_strain(curve))
    return wl_fail(error, WL_BAD_INPUT, "%s.damage.failure_strain: must exceed %g, or the %s curve would turn back",
                   material->place, wl_least_failure_strain(curve), curve->law->name);

  if (params->regularization == WL_CRACK_BAND) {
    softening->fracture_energy =
        params->fracture_energy > 0 ? params->fracture_energy : material->nonlocal.length * curve->law->area(curve);
    softening->widest_band = wl_widest_band(curve, softening->fracture_energy);
    return WL_OK;
  }
  if (params->fracture_energy == 0 || wl_calibrate(curve, &material->nonlocal, params->fracture_energy)) return WL_OK;
  const double least = wl_bar_fracture_energy(curve, &material->nonlocal);
  if (least > params->fracture_energy)
    return wl_fail(
        error, WL_BAD_INPUT,
        "%s.damage.fracture_energy: %g is too small for this strength and nonlocal length, which dissipate at "
        "least %.3g; use a length below %.3g, or `regularization: crack-band`",
        material->place, params->fracture_energy, least, material->nonlocal.length * params->fracture_energy / least);
  return wl_fail(error, WL_BAD_INPUT,
                 "%s.damage.fracture_energy: no failure strain was found that gives %g; check its unit, or give "
                 "`failure_strain`",
                 material->place, params->fracture_energy);
}

WlStatus wl_softening_create(const WlDeck *deck, WlSoftening **softening, WlError *error)
{
  *softening = WL_NEW(WlSoftening, deck->material_count);
  for (int m = 0; m < deck->material_count; m++)
    if (deck->materials[m].damage.given) WL_TRY(resolve(&deck->materials[m], &(*softening)[m], error));
  return WL_OK;
}

static double extent_along(const WlModel *model, int cell, const double direction[3])
{
  const WlMesh *mesh = &model->part.mesh;
  double low = INFINITY, high = -INFINITY;
  for (int a = 0; a < model->elements[mesh->kinds[cell]].corner_count; a++) {
    const double along = wl_dot(direction, mesh->coordinates[wl_cell_nodes(mesh, cell)[a]]);
    low = fmin(low, along), high = fmax(high, along);
  }
  return high - low;
}

double wl_band_width(const WlModel *model, int cell, WlTensor strain)
{
  /* A crack in a plane model is normal to the plane, whatever the strain across it. */
  if (model->dimension == 2) strain.c[WL_ZZ] = -2 * sqrt(wl_contract(strain, strain));
  double values[3], direction[3];
  wl_principal_values(strain, values);
  wl_principal_direction(strain, values[0], direction);
  return extent_along(model, cell, direction);
}

/* The edge of the square or cube, or of the regular simplex, that has the cell's measure. */
static double cell_size(const WlModel *model, int cell)
{
  static const double simplex_measures[] = {[0] = 1, [2] = 0.4330127, [3] = 0.1178511};
  double measure                         = 0;
  for (int point = model->point_start[cell]; point < model->point_start[cell + 1]; point++)
    measure += model->point_volumes[point] / model->deck->thickness;
  return pow(measure / simplex_measures[wl_cell_info(model->part.mesh.kinds[cell])->topology->simplex_axes],
             1.0 / model->dimension);
}

/* Two linear cells or one quadratic cell for each length resolve the band. */
static double size_allowed(const WlModel *model, const WlSoftening *softening, int material, int cell)
{
  if (softening->fracture_energy > 0) return softening->widest_band;
  return model->deck->materials[material].nonlocal.length * wl_cell_info(model->part.mesh.kinds[cell])->order / 2;
}

typedef struct {
  double rank_by, size, allowed, x[3];
} Offender;

static Offender find_offender(const WlModel *model, const WlSoftening *softening, int material, const double *damage,
                              const double *band_widths)
{
  Offender worst = {.rank_by = -INFINITY};
  for (int cell = wl_first_cell_of(model, material), end = wl_first_cell_of(model, material + 1); cell < end; cell++) {
    const int first = model->point_start[cell];
    bool damaged    = false;
    for (int point = first; damage && point < model->point_start[cell + 1]; point++)
      damaged |= damage[point] > (softening->fracture_energy > 0 ? 0 : NOTABLE_DAMAGE);
    if (damage && !damaged) continue;

    const double size    = damage && softening->fracture_energy > 0 ? band_widths[first] : cell_size(model, cell);
    const double allowed = size_allowed(model, softening, material, cell), *x = model->point_positions[first];
    /* Without damage to go by, one cell too wide for a band is a risk, while a nonlocal mesh may be fine in part. */
    const double rank_by = !damage && softening->fracture_energy == 0 ? -size / allowed : size / allowed;
    if (rank_by > worst.rank_by) worst = (Offender){rank_by, size, allowed, {x[0], x[1], x[2]}};
  }
  return worst;
}

PetscErrorCode wl_warn_of_coarse_cells(const WlModel *model, const WlSoftening *softening, const double *damage,
                                       const double *band_widths, WlWarnings *warnings)
{
  PetscFunctionBeginUser;
  for (int m = 0; m < model->deck->material_count; m++) {
    if (!softening[m].curve.law) continue;
    Offender worst = find_offender(model, &softening[m], m, damage, band_widths);
    PetscCall(wl_share_largest(model->comm, sizeof worst / sizeof(double), &worst.rank_by));
    if (worst.size <= 1.001 * worst.allowed) continue;

    const WlMaterialSpec *material = &model->deck->materials[m];
    if (softening[m].fracture_energy > 0)
      wl_warn(
          warnings,
          "%s: the crack-band cell at (%.4g, %.4g, %.4g) is too large for the fracture energy: it is %.3g wide, and "
          "cells over %.3g %s at a lowered strength; refine the mesh there",
          material->name, worst.x[0], worst.x[1], worst.x[2], worst.size, worst.allowed,
          damage ? "have cracked" : "would crack");
    else
      wl_warn(warnings,
              "%s: %s too coarse for the nonlocal length %g: the cell at (%.4g, %.4g, %.4g) has size %.3g; the results "
              "depend on the mesh unless cells in the damaged zone are at most %.3g",
              material->name, damage ? "damaged cells are" : "even the finest cells are", material->nonlocal.length,
              worst.x[0], worst.x[1], worst.x[2], worst.size, worst.allowed);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
