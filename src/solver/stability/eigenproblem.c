#include "solver/stability/eigenproblem.h"

#include "base/memory.h"

static void remove_supported(const WlEigenproblem *problem, double *vector)
{
  const bool *fixed = problem->system->loads.fixed;
  for (int i = 0, count = wl_owned_unknowns(problem->model); i < count; i++) vector[i] *= !fixed[i];
  wl_remove_held_normals(problem->model, vector);
}

PetscErrorCode wl_eigenproblem_create(const WlSystem *system, WlEigenproblem *problem)
{
  PetscFunctionBeginUser;
  const WlModel *model      = system->model;
  const WlLoadCase *growing = &system->loads.growing;
  const int count           = wl_owned_unknowns(model);
  *problem                  = (WlEigenproblem){.system         = system,
                                               .model          = model,
                                               .axis           = WL_NEW(double, count),
                                               .releases_axis  = growing->max_displacement > 0,
                                               .motion         = WL_NEW(double, wl_local_unknowns(model)),
                                               .forces         = WL_NEW(double, wl_local_unknowns(model)),
                                               .elastic_forces = WL_NEW(double, wl_local_unknowns(model))};
  PetscCall(PetscArraycpy(problem->axis, problem->releases_axis ? growing->displacements : growing->forces, count));
  if (!problem->releases_axis) remove_supported(problem, problem->axis);
  double square = wl_owned_dot(model, problem->axis, problem->axis);
  PetscCall(wl_sum(model->comm, 1, &square));
  for (int i = 0; square > 0 && i < count; i++) problem->axis[i] /= sqrt(square);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_eigenproblem_free(WlEigenproblem *problem)
{
  free(problem->axis);
  free(problem->motion);
  free(problem->forces);
  free(problem->elastic_forces);
  *problem = (WlEigenproblem){0};
}

PetscErrorCode wl_eigenproblem_project(const WlEigenproblem *problem, double *vector)
{
  PetscFunctionBeginUser;
  const WlModel *model = problem->model;
  double along         = 0;
  if (problem->releases_axis) {
    along = wl_owned_dot(model, problem->axis, vector);
    PetscCall(wl_sum(model->comm, 1, &along));
  }
  remove_supported(problem, vector);
  for (int i = 0, count = wl_owned_unknowns(model); along != 0 && i < count; i++) vector[i] += along * problem->axis[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode set_motion(WlEigenproblem *problem, const double *vector)
{
  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(problem->motion, vector, wl_owned_unknowns(problem->model)));
  PetscCall(wl_part_spread(&problem->model->part, problem->model->dimension, problem->motion));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_eigenproblem_multiply(WlEigenproblem *problem, const double *vector, double *tangent_forces,
                                        double *elastic_forces)
{
  PetscFunctionBeginUser;
  const int count = wl_owned_unknowns(problem->model);
  PetscCall(set_motion(problem, vector));
  PetscCall(wl_tangent_estimate_with_elastic(problem->system->body, problem->motion, problem->forces,
                                             problem->elastic_forces));
  PetscCall(PetscArraycpy(tangent_forces, problem->forces, count));
  PetscCall(PetscArraycpy(elastic_forces, problem->elastic_forces, count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_eigenproblem_softening(WlEigenproblem *problem, double *vector)
{
  PetscFunctionBeginUser;
  PetscCall(set_motion(problem, vector));
  PetscCall(wl_tangent_estimate_softening(problem->system->body, problem->motion, problem->forces));
  PetscCall(PetscArraycpy(vector, problem->forces, wl_owned_unknowns(problem->model)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_eigenproblem_invert(WlEigenproblem *problem, WlPreconditioner *preconditioner, const double *forces,
                                      double *motion)
{
  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(problem->forces, forces, wl_owned_unknowns(problem->model)));
  remove_supported(problem, problem->forces);
  PetscCall(wl_preconditioner_apply(preconditioner, problem->forces, motion));
  PetscFunctionReturn(PETSC_SUCCESS);
}
