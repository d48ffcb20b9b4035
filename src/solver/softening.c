#include "solver/softening.h"

#include "base/memory.h"
#include "material/calibration.h"
#include "material/equivalent_strain.h"

/* Below this, damage is too slight to matter for the energy of a crack. */
static const double NOTABLE_DAMAGE = 0.5;

/* A mesher makes some cells this much larger than it was asked to. */
static const double MESHING_SCATTER = 1.3;

/* Confinement that changes a nonlocal band's energy by more than this share is warned of. */
static const double NOTABLE_CONFINEMENT = 0.15;

static WlStatus resolve(const WlMaterialSpec *material, const WlElasticity *elasticity, WlSoftening *softening,
                        WlError *error)
{
  const WlDamageParams *params = &material->damage;
  WlCurve *curve               = &softening->curve;
  *curve                       = wl_damage_curve(params, material->young);
  if (params->fracture_energy == 0 && curve->failure_strain <= wl_least_failure_strain(curve))
    return wl_fail(error, WL_BAD_INPUT, "%s.damage.failure_strain: must exceed %g, or the %s curve would turn back",
                   material->place, wl_least_failure_strain(curve), curve->law->name);

  if (params->regularization == WL_CRACK_BAND) {
    softening->fracture_energy = params->fracture_energy > 0
                                     ? params->fracture_energy / wl_confined_energy_ratio(params, elasticity)
                                     : material->nonlocal.length * curve->law->area(curve);
    softening->widest_band     = wl_widest_band(curve, softening->fracture_energy);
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

WlStatus wl_softening_create(const WlModel *model, WlSoftening **softening, WlError *error)
{
  const WlDeck *deck = model->deck;
  *softening         = WL_NEW(WlSoftening, deck->material_count);
  for (int m = 0; m < deck->material_count; m++)
    if (deck->materials[m].damage.given)
      WL_TRY(resolve(&deck->materials[m], &model->elasticity[m], &(*softening)[m], error));
  return WL_OK;
}

void wl_warn_of_confinement(const WlModel *model, WlWarnings *warnings)
{
  for (int m = 0; m < model->deck->material_count; m++) {
    const WlMaterialSpec *material = &model->deck->materials[m];
    if (material->damage.fracture_energy == 0 || material->damage.regularization == WL_CRACK_BAND) continue;
    const double ratio = wl_confined_energy_ratio(&material->damage, &model->elasticity[m]);
    if (fabs(ratio - 1) > NOTABLE_CONFINEMENT)
      wl_warn(warnings,
              "%s: the fracture energy holds for a thin bar; with this equivalent strain and Poisson's ratio, a crack "
              "in a wide body dissipates about %.2g times as much; calibrate on a notched test, or use "
              "`regularization: crack-band`",
              material->name, ratio);
  }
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

static double cell_measure(const WlModel *model, int cell)
{
  double measure = 0;
  for (int point = model->point_start[cell]; point < model->point_start[cell + 1]; point++)
    measure += model->point_volumes[point] / model->deck->thickness;
  return measure;
}

/* The edge of the square or cube, or of the regular simplex or prism, that has the cell's measure. */
static double cell_size(const WlModel *model, int cell)
{
  static const double unit_measures[] = {[0] = 1, [2] = 0.4330127, [3] = 0.1178511};
  const int simplex_axes              = wl_cell_info(model->part.mesh.kinds[cell])->topology->simplex_axes;
  return pow(cell_measure(model, cell) / unit_measures[simplex_axes], 1.0 / model->dimension);
}

/* Two linear cells or one quadratic cell for each length resolve the band. */
static double size_allowed(const WlModel *model, const WlSoftening *softening, int material, int cell)
{
  if (softening->fracture_energy > 0) return softening->widest_band;
  return model->deck->materials[material].nonlocal.length * wl_cell_info(model->part.mesh.kinds[cell])->order / 2;
}

/* The cell to name in a warning; all doubles, so that ranks can share it. */
typedef struct {
  double priority, size, allowed, x[3];
} Offender;

static bool is_damaged(const WlModel *model, const WlSoftening *softening, const double *damage, int cell)
{
  bool damaged = false;
  for (int point = model->point_start[cell]; point < model->point_start[cell + 1]; point++)
    damaged |= damage[point] > (softening->fracture_energy > 0 ? 0 : NOTABLE_DAMAGE);
  return damaged;
}

static PetscErrorCode find_offender(const WlModel *model, const WlSoftening *softening, int material,
                                    const double *damage, const double *band_widths, Offender *worst)
{
  PetscFunctionBeginUser;
  /* Before a run, one cell too wide for a band is a risk, while a nonlocal mesh need only be fine in some zone. */
  const bool band = softening->fracture_energy > 0, any_zone = !damage && !band;
  double measures[2] = {0}; /* of all cells, and of those that are fine enough */
  *worst             = (Offender){.priority = -INFINITY};
  for (int cell = wl_first_cell_of(model, material), end = wl_first_cell_of(model, material + 1); cell < end; cell++) {
    if (damage && !is_damaged(model, softening, damage, cell)) continue;
    const int first      = model->point_start[cell];
    const double size    = damage && band ? band_widths[first] : cell_size(model, cell);
    const double allowed = size_allowed(model, softening, material, cell), *x = model->point_positions[first];
    const bool fine       = size <= (band ? 1 : MESHING_SCATTER) * allowed;
    const double priority = any_zone ? -size / allowed : size / allowed;
    measures[0] += cell_measure(model, cell), measures[1] += fine * cell_measure(model, cell);
    if (!fine && priority > worst->priority) *worst = (Offender){priority, size, allowed, {x[0], x[1], x[2]}};
  }
  PetscCall(wl_share_largest(model->comm, sizeof *worst / sizeof(double), &worst->priority));
  PetscCall(wl_sum(model->comm, 2, measures));
  const double zone = pow(2 * model->deck->materials[material].nonlocal.length, model->dimension);
  if (any_zone && measures[1] >= fmin(zone, measures[0] / 10)) worst->size = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_warn_of_coarse_cells(const WlModel *model, const WlSoftening *softening, const double *damage,
                                       const double *band_widths, WlWarnings *warnings)
{
  PetscFunctionBeginUser;
  for (int m = 0; m < model->deck->material_count; m++) {
    Offender worst = {0};
    if (softening[m].curve.law) PetscCall(find_offender(model, &softening[m], m, damage, band_widths, &worst));
    if (worst.size == 0) continue;

    const WlMaterialSpec *material = &model->deck->materials[m];
    if (softening[m].fracture_energy > 0)
      wl_warn(
          warnings,
          "%s: the crack-band cell at (%.4g, %.4g, %.4g) is too large for the fracture energy: it is %.3g wide, and "
          "cells over %.3g %s at a lowered strength; refine the mesh there",
          material->name, worst.x[0], worst.x[1], worst.x[2], worst.size, worst.allowed,
          damage ? "have cracked" : "would crack");
    else if (damage)
      wl_warn(
          warnings,
          "%s: damaged cells are too coarse for the nonlocal length %g, so the results depend on the mesh: the one at "
          "(%.4g, %.4g, %.4g) has size %.3g, and should have at most %.3g",
          material->name, material->nonlocal.length, worst.x[0], worst.x[1], worst.x[2], worst.size, worst.allowed);
    else
      wl_warn(
          warnings,
          "%s: nearly all cells are too coarse for the nonlocal length %g; where damage will grow, their size should "
          "be at most %.3g",
          material->name, material->nonlocal.length, worst.allowed);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
