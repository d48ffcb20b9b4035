#include "mechanics/coarse_cells.h"

#include "base/text.h"
#include "geometry/surface.h"

/* Below this, damage is too slight to matter for the energy of a crack. */
static const double NOTABLE_DAMAGE = 0.5;

/* A mesher makes some cells this much larger than it was asked to. */
static const double MESHING_SCATTER = 1.3;

/* The edge of the square or cube, or of the regular simplex or prism, that has the cell's measure. */
static double cell_size(const WlModel *model, int cell)
{
  static const double unit_measures[] = {[0] = 1, [2] = 0.4330127, [3] = 0.1178511};
  const int simplex_axes              = wl_cell_info(model->part.mesh.kinds[cell])->topology->simplex_axes;
  return pow(wl_cell_measure(model, cell) / unit_measures[simplex_axes], 1.0 / model->dimension);
}

/* The distance between two opposite faces of a cell that both lie on the outside of the mesh; otherwise 0. */
static double thickness_between(const WlMesh *mesh, int cell, int first, int second)
{
  if (mesh->across[cell][first] >= 0 || mesh->across[cell][second] >= 0) return 0;
  const WlSide *faces = wl_cell_info(mesh->kinds[cell])->topology->faces;
  const int *nodes    = wl_cell_nodes(mesh, cell);
  const int count     = faces[first].corner_count;
  double gap[3]       = {0};
  for (int a = 0; a < count; a++) {
    for (int b = 0; b < faces[second].corner_count; b++)
      if (faces[first].corners[a] == faces[second].corners[b]) return 0;
  }
  for (int a = 0; a < count; a++)
    for (int i = 0; i < 3; i++)
      gap[i] += (mesh->coordinates[nodes[faces[first].corners[a]]][i] -
                 mesh->coordinates[nodes[faces[second].corners[a]]][i]) /
                count;
  return sqrt(wl_dot(gap, gap));
}

/* The size that has to resolve a nonlocal band. A direction in which one cell spans the body resolves nothing, and is
 * left out: a slender bar is judged by the length of its cells. */
static double resolving_size(const WlModel *model, int cell)
{
  const WlTopology *topology = wl_cell_info(model->part.mesh.kinds[cell])->topology;
  if (topology->simplex_axes > 0) return cell_size(model, cell);
  double measure = wl_cell_measure(model, cell);
  int directions = model->dimension;
  for (int first = 0; first < topology->face_count; first++)
    for (int second = 0; second < first; second++) {
      const double thickness = thickness_between(&model->part.mesh, cell, first, second);
      if (thickness == 0) continue;
      measure /= thickness;
      directions--;
    }
  return directions > 0 ? pow(measure, 1.0 / directions) : cell_size(model, cell);
}

/* The linear cells for each length that resolve the band; half as many quadratic ones do. The uniform kernel reaches
 * only half a length and ends in a jump: with three or four cells a bar dissipates 11 to 13% too much. */
static const double CELLS_PER_LENGTH[] = {[WL_GAUSS] = 2, [WL_BELL] = 2, [WL_UNIFORM] = 6, [WL_EXPONENTIAL] = 2};

/* The mean over a cell of the kernel's length, which may shrink near the surface. */
static double length_in(const WlModel *model, const WlNonlocalParams *nonlocal, const WlSurface *surface, int cell)
{
  double shrinkage = 0;
  for (int point = model->point_start[cell]; point < model->point_start[cell + 1]; point++) {
    const WlContact nearest = wl_surface_nearest(surface, model->point_positions[point], wl_kernel_reach(nonlocal));
    shrinkage += wl_kernel_shrinkage(nonlocal, nearest.distance);
  }
  return nonlocal->length * (shrinkage / (model->point_start[cell + 1] - model->point_start[cell]));
}

static double size_allowed(const WlModel *model, int material, int cell, double length)
{
  if (wl_material_is_crack_band(&model->materials[material])) return model->materials[material].widest_band;
  const WlNonlocalParams *nonlocal = &model->deck->materials[material].nonlocal;
  return length * wl_cell_info(model->part.mesh.kinds[cell])->order / CELLS_PER_LENGTH[nonlocal->kernel];
}

/* The cell to name in a warning; all doubles, so that ranks can share it. */
typedef struct {
  double priority, size, allowed, length, x[3];
} WorstCell;

static bool is_damaged(const WlModel *model, bool band, const double *damage, int cell)
{
  bool damaged = false;
  for (int point = model->point_start[cell]; point < model->point_start[cell + 1]; point++)
    damaged |= damage[point] > (band ? 0 : NOTABLE_DAMAGE);
  return damaged;
}

static PetscErrorCode find_worst_cell(const WlModel *model, int material, const double *damage,
                                      const double *band_widths, WorstCell *worst)
{
  PetscFunctionBeginUser;
  /* Before a run, one cell too wide for a band is a risk, while a nonlocal mesh need only be fine in some zone. */
  const bool band     = wl_material_is_crack_band(&model->materials[material]);
  const bool any_zone = !damage && !band;
  double measures[2]  = {0}; /* of all cells, and of those that are fine enough */
  *worst              = (WorstCell){.priority = -INFINITY};

  /* Only a run shows whether damage reaches a surface. */
  const WlNonlocalParams *nonlocal = &model->deck->materials[material].nonlocal;
  WlSurface surface                = {0};
  if (damage && !band && wl_kernel_shrinks(nonlocal))
    PetscCall(wl_surface_create(model, wl_kernel_reach(nonlocal), &surface));
  for (int cell = wl_first_cell_of(model, material), end = wl_first_cell_of(model, material + 1); cell < end; cell++) {
    if (damage && !is_damaged(model, band, damage, cell)) continue;
    const int first       = model->point_start[cell];
    const double size     = !band ? resolving_size(model, cell) : damage ? band_widths[first] : cell_size(model, cell);
    const double length   = length_in(model, nonlocal, &surface, cell);
    const double allowed  = size_allowed(model, material, cell, length);
    const double *x       = model->point_positions[first];
    const bool fine       = size <= (band ? 1 : MESHING_SCATTER) * allowed;
    const double priority = any_zone ? -size / allowed : size / allowed;
    measures[0] += wl_cell_measure(model, cell);
    measures[1] += fine * wl_cell_measure(model, cell);
    if (!fine && priority > worst->priority) *worst = (WorstCell){priority, size, allowed, length, {x[0], x[1], x[2]}};
  }
  wl_surface_free(&surface);
  PetscCall(wl_share_largest(model->comm, sizeof *worst / sizeof(double), &worst->priority));
  PetscCall(wl_sum(model->comm, 2, measures));
  const double zone = pow(2 * nonlocal->length, model->dimension);
  if (any_zone && measures[1] >= fmin(zone, measures[0] / 10)) worst->size = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_warn_of_coarse_cells(const WlModel *model, const double *damage, const double *band_widths,
                                       WlWarnings *warnings)
{
  PetscFunctionBeginUser;
  for (int m = 0; m < model->deck->material_count; m++) {
    WorstCell worst = {0};
    if (wl_material_softens(&model->materials[m])) PetscCall(find_worst_cell(model, m, damage, band_widths, &worst));
    if (worst.size == 0) continue;

    const WlMaterialSpec *material = &model->deck->materials[m];
    if (wl_material_is_crack_band(&model->materials[m]))
      wl_warn(warnings,
              "%s: the crack-band cell at %s is too large for the fracture energy: it is %.3g wide, and "
              "cells over %.3g %s at a lowered strength; refine the mesh there",
              material->name, wl_point_text(model->dimension, 4, worst.x).text, worst.size, worst.allowed,
              damage ? "have cracked" : "would crack");
    else if (damage && worst.length < material->nonlocal.length)
      wl_warn(
          warnings,
          "%s: damaged cells are too coarse for the nonlocal length, which shrinks to %.3g near the surface, so the "
          "results depend on the mesh: the one at %s has size %.3g, and should have at most %.3g",
          material->name, worst.length, wl_point_text(model->dimension, 4, worst.x).text, worst.size, worst.allowed);
    else if (damage)
      wl_warn(
          warnings,
          "%s: damaged cells are too coarse for the nonlocal length %g, so the results depend on the mesh: the one at "
          "%s has size %.3g, and should have at most %.3g",
          material->name, material->nonlocal.length, wl_point_text(model->dimension, 4, worst.x).text, worst.size,
          worst.allowed);
    else
      wl_warn(
          warnings,
          "%s: nearly all cells are too coarse for the nonlocal length %g; where damage will grow, their size should "
          "be at most %.3g",
          material->name, material->nonlocal.length, worst.allowed);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
