#include "solver/stability/probe.h"

#include "base/memory.h"

enum { THOROUGH_STEPS = 7 };

WlProbe wl_probe_create(WlEigenproblem *problem)
{
  const int count = wl_owned_unknowns(problem->model);
  return (WlProbe){.problem = problem,
                   .vector  = WL_NEW(double, count),
                   .noise   = WL_NEW(double, count),
                   .forces  = WL_NEW(double, count)};
}

void wl_probe_free(WlProbe *probe)
{
  free(probe->vector);
  free(probe->noise);
  free(probe->forces);
  *probe = (WlProbe){0};
}

/* Uniform between -1 and 1. It goes by the mesh's own order, whatever the partition. */
static void make_noise(const WlModel *model, int seed, double *noise)
{
  for (int node = 0; node < model->part.owned_nodes; node++)
    for (int i = 0; i < model->dimension; i++) {
      uint64_t bits = (uint64_t)(3 * model->part.node_order[node] + i) + ((uint64_t)seed << 40);
      for (int round = 0; round < 2; round++) bits = (bits ^ bits >> 31) * 0x9e3779b97f4a7c15U + 1;
      noise[model->dimension * node + i] = (double)(bits >> 48) / 0x8000 - 1;
    }
}

/* Gives the probe and the noise the same length, and adds them. */
static PetscErrorCode mix(const WlProbe *probe, double *sum)
{
  PetscFunctionBeginUser;
  const WlModel *model = probe->problem->model;
  double squares[2]    = {wl_owned_dot(model, probe->vector, probe->vector),
                          wl_owned_dot(model, probe->noise, probe->noise)};
  PetscCall(wl_sum(model->comm, 2, squares));
  const double factor = squares[0] > 0 ? sqrt(squares[1] / squares[0]) : 0;
  for (int i = 0, count = wl_owned_unknowns(model); i < count; i++)
    sum[i] = probe->noise[i] + factor * probe->vector[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds the response to the probe's forces to the subspace. What is new in it becomes the probe, with its forces. */
static PetscErrorCode advance(WlProbe *probe, WlSubspace *subspace)
{
  PetscFunctionBeginUser;
  WlEigenproblem *problem = probe->problem;
  PetscCall(wl_eigenproblem_invert(problem, problem->system->preconditioner, probe->forces, probe->vector));
  PetscCall(wl_subspace_extend(subspace, probe->vector));
  PetscCall(wl_subspace_last(subspace, probe->vector, probe->forces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_probe_search(WlProbe *probe, int seed, bool thorough, WlSubspace *subspace)
{
  PetscFunctionBeginUser;
  make_noise(probe->problem->model, seed, probe->noise);
  PetscCall(wl_eigenproblem_project(probe->problem, probe->noise));
  /* Only the noise itself reaches the modes of cracks that no longer grow. */
  if (thorough) PetscCall(wl_subspace_extend(subspace, probe->noise));
  PetscCall(mix(probe, probe->forces));
  PetscCall(wl_eigenproblem_softening(probe->problem, probe->forces));
  PetscCall(advance(probe, subspace));
  for (int k = 0; thorough && k < THOROUGH_STEPS; k++) PetscCall(advance(probe, subspace));
  PetscFunctionReturn(PETSC_SUCCESS);
}
