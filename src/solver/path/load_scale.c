#include "solver/path/load_scale.h"

#include "input/deck/water_level.h"
#include "mesh/queries.h"

static PetscErrorCode measure_held_loads(const WlSystem *system, WlLoadScale *scale)
{
  PetscFunctionBeginUser;
  const WlStage *last = wl_last_stage(&system->stages);
  double energies[2]  = {0}; /* of the constant stages, and of the last */
  for (const WlStage *stage = system->stages.items; stage <= last; stage++)
    energies[stage == last] += wl_owned_dot(system->model, stage->elastic.forces, stage->elastic.displacement);
  PetscCall(wl_sum(system->model->comm, 2, energies));
  WlMeasures unit;
  PetscCall(wl_stage_rates(system->model, last, &last->elastic, &unit));
  const double load_factor = energies[0] > 0 && energies[1] > 0 ? sqrt(energies[0] / energies[1]) : 0;
  scale->held_force        = load_factor * unit.generalised_force;
  scale->held_displacement = load_factor * unit.displacement;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode measure_depth(const WlModel *model, const WlLoadSpec *water, double *depth)
{
  const WlMesh *mesh = &model->part.mesh;
  bool *on_face      = wl_region_nodes(mesh, &water->region);
  *depth             = -INFINITY;
  for (int node = 0; node < mesh->node_count; node++) {
    double height = 0;
    for (int axis = 0; axis < 3; axis++) height += water->up[axis] * mesh->coordinates[node][axis];
    if (on_face[node]) *depth = fmax(*depth, water->level - height);
  }
  free(on_face);
  return wl_max(model->comm, 1, depth);
}

PetscErrorCode wl_measure_load_scale(const WlSystem *system, WlLoadScale *scale)
{
  PetscFunctionBeginUser;
  const WlDeck *deck = system->model->deck;
  *scale             = (WlLoadScale){0};
  PetscCall(measure_held_loads(system, scale));
  scale->holds_water      = wl_holds_reservoir(deck);
  const WlLoadSpec *water = wl_rising_water(deck);
  if (!water) PetscFunctionReturn(PETSC_SUCCESS);
  scale->rise = water->rise;
  PetscCall(measure_depth(system->model, water, &scale->depth));
  PetscFunctionReturn(PETSC_SUCCESS);
}
