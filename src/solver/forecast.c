#include "solver/forecast.h"

#include "base/memory.h"
#include "fem/stiffness.h"
#include "fem/workload.h"
#include "solver/linear/cholesky.h"

/* Sizes in bytes, from the arrays that each part allocates and checked against the peaks of real runs. */
static const double LIBRARIES             = 52e6;
static const double MATRIX_ENTRY          = 12;
static const double MULTIGRID_OVER_MATRIX = 3.0;

/* Multigrid on aggregates at its peak: for each unknown, and for each cell while the mesh is searched. */
static const double AGGREGATES_PER_UNKNOWN = 450;
static const double AGGREGATES_PER_CELL    = 150;

/* Where damage will grow is unknown, but the mesh is finest there and so holds most of the weights. */
static const double AVERAGED_SHARE = 0.6;

static double weight_bytes(const WlSystem *system)
{
  const WlModel *model = system->model;
  double weights       = 0;
  for (int cell = 0; cell < model->part.mesh.cell_count; cell++) {
    const int material = model->part.mesh.materials[cell];
    if (!wl_material_is_nonlocal(&model->materials[material])) continue;
    for (int point = model->point_start[cell]; point < model->point_start[cell + 1]; point++) {
      const double neighbours = wl_neighbour_count(&model->deck->materials[material].nonlocal, model->dimension,
                                                   model->point_volumes[point] / model->deck->thickness);
      /* A cluster of eight points reaches further than each of them, and none has more than all. */
      weights += fmin(pow(pow(neighbours, 1.0 / model->dimension) + 1.5, model->dimension),
                      (double)model->part.total_cells * model->elements[model->part.mesh.kinds[cell]].rule.count);
    }
  }
  return AVERAGED_SHARE * weights * (sizeof(float) + sizeof(int) / 8.0);
}

/* A factor's size depends on the body's shape, so this rank's part is ordered as it would be for a run. */
static PetscErrorCode preconditioner_bytes(const WlSystem *system, double *bytes)
{
  PetscFunctionBeginUser;
  const WlModel *model = system->model;
  WlStrategy strategy;
  WlNumbering numbering;
  PetscCall(wl_choose_strategy(model, WL_SECANT_PREFIX, &strategy));
  PetscCall(wl_numbering_create(model, system->loads.fixed, wl_is_on_corners(strategy), &numbering));
  WlNumbering local    = wl_local_numbering(&numbering);
  const double entries = wl_stiffness_entry_count(&local);
  *bytes               = MATRIX_ENTRY * entries * MULTIGRID_OVER_MATRIX;
  if (strategy == WL_AGGREGATES)
    *bytes = AGGREGATES_PER_UNKNOWN * wl_local_unknowns(model) + AGGREGATES_PER_CELL * model->part.mesh.cell_count;
  if (wl_is_factorised(strategy)) {
    Mat matrix;
    WlCholesky cholesky;
    bool *shared = WL_NEW(bool, model->part.mesh.node_count);
    PetscCall(wl_stiffness_create(&local, &matrix));
    PetscCall(wl_stiffness_add(&local, model->point_volumes, matrix));
    PetscCall(wl_cholesky_create(matrix, shared, &cholesky));
    *bytes = MATRIX_ENTRY * entries + wl_cholesky_bytes(&cholesky);
    wl_cholesky_free(&cholesky);
    free(shared);
    PetscCall(MatDestroy(&matrix));
  }
  wl_numbering_free(&local);
  wl_numbering_free(&numbering);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_forecast_memory(const WlSystem *system, double *bytes)
{
  PetscFunctionBeginUser;
  const WlModel *model   = system->model;
  const bool eigenvalues = model->softens && model->deck->stability;
  const double vectors   = 38 + 40 * model->softens + 105 * eigenvalues;
  const double per_point = 12 + model->dimension * model->dimension + 32 * model->softens;
  double budget;
  double preconditioner;
  PetscCall(wl_weight_budget(&budget));
  PetscCall(preconditioner_bytes(system, &preconditioner));
  *bytes = LIBRARIES + sizeof(double) * (vectors * wl_local_unknowns(model) + per_point * model->point_count) +
           fmin(weight_bytes(system), budget) + (1 + eigenvalues) * preconditioner;
  PetscCall(wl_sum(model->comm, 1, bytes));
  PetscFunctionReturn(PETSC_SUCCESS);
}
