#include "reliability/realisation.h"

#include "base/memory.h"

/* The field is taken at the Gauss points, but a crack-band cell takes its centroid. */
static void place_field(WlRealiser *realiser, const WlMarginal *marginals)
{
  const WlModel *model  = realiser->system->model;
  double(*positions)[3] = wl_duplicate(model->point_positions, (size_t)model->point_count, sizeof *positions);
  int *materials        = WL_NEW(int, model->point_count);
  for (int cell = 0; cell < model->part.mesh.cell_count; cell++) {
    const int material = model->part.mesh.materials[cell];
    const int first    = model->point_start[cell];
    const int end      = model->point_start[cell + 1];
    for (int point = first; point < end; point++) materials[point] = material;
    if (!wl_material_is_crack_band(&model->materials[material])) continue;

    const double volume = wl_cell_measure(model, cell) * model->deck->thickness;
    for (int axis = 0; axis < 3; axis++) {
      double offset = 0;
      for (int point = first; point < end; point++)
        offset += model->point_volumes[point] / volume * (positions[point][axis] - positions[first][axis]);
      const double centroid = positions[first][axis] + offset;
      for (int point = first; point < end; point++) positions[point][axis] = centroid;
    }
  }
  realiser->field     = wl_random_field_create(model->deck, marginals, model->point_count, positions, materials);
  realiser->positions = positions;
  free(materials);
}

PetscErrorCode wl_realiser_create(WlSystem *system, const WlMarginal *marginals, WlRealiser *realiser)
{
  *realiser =
      (WlRealiser){.system = system, .residual_force = INFINITY, .factors = WL_NEW(double, system->model->point_count)};
  place_field(realiser, marginals);
  realiser->z = WL_NEW(double, realiser->field.variable_count);
  return wl_peak_finder_create(system, &realiser->finder);
}

PetscErrorCode wl_realiser_destroy(WlRealiser *realiser)
{
  if (realiser->system) wl_body_set_strength_factors(realiser->system->body, NULL);
  wl_random_field_free(&realiser->field);
  free(realiser->positions);
  free(realiser->z);
  free(realiser->factors);
  return wl_peak_finder_destroy(&realiser->finder);
}

PetscErrorCode wl_gather_items(MPI_Comm comm, size_t item_size, int *count, void *items_address)
{
  PetscFunctionBeginUser;
  const int ranks = wl_rank_count(comm);
  if (ranks == 1) PetscFunctionReturn(PETSC_SUCCESS);
  void *items;
  MPI_Datatype item;
  int *counts = WL_NEW(int, ranks);
  int *starts = WL_NEW(int, ranks + 1);
  memcpy(&items, items_address, sizeof items);
  PetscCallMPI(MPI_Gather(count, 1, MPI_INT, counts, 1, MPI_INT, 0, comm));
  for (int rank = 0; rank < ranks; rank++) starts[rank + 1] = starts[rank] + counts[rank];
  void *all = wl_allocate((size_t)starts[ranks], item_size);
  PetscCallMPI(MPI_Type_contiguous((int)item_size, MPI_BYTE, &item));
  PetscCallMPI(MPI_Type_commit(&item));
  PetscCallMPI(MPI_Gatherv(items, *count, item, all, counts, starts, item, 0, comm));
  PetscCallMPI(MPI_Type_free(&item));
  *count = starts[ranks];
  memcpy(items_address, &all, sizeof all);
  free(items);
  free(counts);
  free(starts);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The sum of the gradient, and its centre, with each point weighted by its density of the gradient cubed. */
static PetscErrorCode summarise_gradient(const WlModel *model, const double *gradient, WlOutcome *outcome)
{
  PetscFunctionBeginUser;
  double densest = 0;
  for (int point = 0; point < model->point_count; point++)
    densest = fmax(densest, gradient[point] / model->point_volumes[point]);
  PetscCall(wl_max(model->comm, 1, &densest));
  enum { WEIGHT = 3, TOTAL, SUMS };
  double sums[SUMS] = {0};
  for (int point = 0; point < model->point_count && densest > 0; point++) {
    const double volume = model->point_volumes[point];
    const double weight = volume * pow(fmax(gradient[point] / volume / densest, 0), 3);
    for (int axis = 0; axis < 3; axis++) sums[axis] += weight * model->point_positions[point][axis];
    sums[WEIGHT] += weight;
    sums[TOTAL] += gradient[point];
  }
  PetscCall(wl_sum(model->comm, SUMS, sums));
  for (int axis = 0; axis < 3 && densest > 0; axis++) outcome->centre[axis] = sums[axis] / sums[WEIGHT];
  outcome->homogeneity = sums[TOTAL];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode differentiate(WlRealiser *realiser, WlOutcome *outcome)
{
  PetscFunctionBeginUser;
  const WlModel *model = realiser->system->model;
  double *gradient     = WL_NEW(double, model->point_count);
  bool converged;
  /* If the sweep fails on its way back, what it has found is still a direction to search in. */
  PetscCall(wl_peak_gradient(realiser->finder, gradient, &converged));
  PetscCall(summarise_gradient(model, gradient, outcome));
  WlSparse own = wl_random_field_pull_back(&realiser->field, realiser->z, gradient);
  free(gradient);
  PetscCall(wl_gather_items(model->comm, sizeof *own.entries, &own.count, &own.entries));
  outcome->gradient = wl_sparse_from(own.count, own.entries);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_realiser_solve(WlRealiser *realiser, const WlTask *task, WlOutcome *outcome)
{
  PetscFunctionBeginUser;
  const WlStream *stream = task->source == WL_SHIFTED_SAMPLE ? &task->stream : NULL;
  wl_draw_variables(stream, &task->shift, realiser->field.variable_count, realiser->field.keys, realiser->z);
  wl_random_field_factors(&realiser->field, realiser->z, realiser->factors);
  wl_body_set_strength_factors(realiser->system->body, task->source == WL_UNIFORM_FIELD ? NULL : realiser->factors);

  const WlPeakOptions options = {task->fall, task->differentiate, realiser->between_steps, realiser->context,
                                 realiser->residual_force};
  WlPeakLoad peak;
  PetscCall(wl_peak_find(realiser->finder, &options, &peak));
  *outcome = (WlOutcome){.constant_share          = peak.constant_share,
                         .start_force             = peak.start.force,
                         .start_generalised_force = peak.start.generalised_force,
                         .force                   = peak.peak.force,
                         .generalised_force       = peak.peak.generalised_force,
                         .load_factor             = peak.load_factor,
                         .dip                     = peak.dip,
                         .fall                    = peak.fall,
                         .certain                 = peak.certain,
                         .retried                 = peak.retried};
  if (task->differentiate) PetscCall(differentiate(realiser, outcome));
  PetscFunctionReturn(PETSC_SUCCESS);
}
