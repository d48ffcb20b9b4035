#include "solver/stability/eigenproblem.h"

#include "base/memory.h"

struct WlEigenproblem {
  const WlSystem *system;
  const WlModel *model;
  int count;    /* of owned unknowns */
  double sign;  /* +1 if a direction is added, -1 if one is taken out, or 0 */
  double *axis; /* that direction, of length 1 */
  WlPreconditioner *preconditioner;
  WlSolution response; /* the preconditioner's, to a motion or force along the axis */
  double response_energy;
  double *motion, *forces; /* work */
};

static PetscErrorCode dot(const WlEigenproblem *problem, const double *a, const double *b, double *product)
{
  *product = wl_owned_dot(problem->model, a, b);
  return wl_sum(problem->model->comm, 1, product);
}

static PetscErrorCode normalise(const WlEigenproblem *problem, double *vector, double *length)
{
  PetscFunctionBeginUser;
  PetscCall(dot(problem, vector, vector, length));
  *length = sqrt(*length);
  for (int i = 0; *length > 0 && i < problem->count; i++) vector[i] /= *length;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_eigenproblem_create(const WlSystem *system, WlSpace space, WlEigenproblem **created)
{
  PetscFunctionBeginUser;
  const WlModel *model    = system->model;
  const WlLoads *loads    = &system->loads;
  WlEigenproblem *problem = *created = WL_NEW(WlEigenproblem, 1);
  *problem                           = (WlEigenproblem){.system   = system,
                                                        .model    = model,
                                                        .count    = wl_owned_unknowns(model),
                                                        .axis     = WL_NEW(double, wl_owned_unknowns(model)),
                                                        .response = wl_solution_create(model),
                                                        .motion   = WL_NEW(double, wl_local_unknowns(model)),
                                                        .forces   = WL_NEW(double, wl_local_unknowns(model))};
  for (int i = 0; space != WL_AS_SUPPORTED && i < problem->count; i++)
    problem->axis[i] = space == WL_MOTIONS_RELEASED ? loads->growing.displacements[i]
                       : loads->fixed[i]            ? 0
                                                    : loads->growing.forces[i];
  if (space == WL_WORK_HELD) wl_remove_held_normals(model, problem->axis);
  double length;
  PetscCall(normalise(problem, problem->axis, &length));
  problem->sign = length == 0 ? 0 : space == WL_MOTIONS_RELEASED ? 1 : -1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_eigenproblem_destroy(WlEigenproblem **problem)
{
  WlEigenproblem *old = *problem;
  if (!old) return;
  wl_solution_free(&old->response);
  free(old->axis);
  free(old->motion);
  free(old->forces);
  free(old);
  *problem = NULL;
}

PetscErrorCode wl_eigenproblem_use(WlEigenproblem *problem, WlPreconditioner *preconditioner)
{
  PetscFunctionBeginUser;
  problem->preconditioner = preconditioner;
  if (problem->sign == 0) PetscFunctionReturn(PETSC_SUCCESS);
  double *zeros = problem->forces;
  PetscCall(PetscArrayzero(zeros, wl_local_unknowns(problem->model)));
  const WlLoadCase along = {.forces        = problem->sign < 0 ? problem->axis : zeros,
                            .displacements = problem->sign < 0 ? zeros : problem->system->loads.growing.displacements};
  PetscCall(wl_estimate_response(problem->system, preconditioner, &along, &problem->response));
  PetscCall(dot(problem, problem->sign < 0 ? problem->axis : problem->response.forces, problem->response.displacement,
                &problem->response_energy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_eigenproblem_project(const WlEigenproblem *problem, double *vector)
{
  PetscFunctionBeginUser;
  const bool *fixed  = problem->system->loads.fixed;
  const double *axis = problem->axis;
  double along       = 0;
  if (problem->sign != 0) PetscCall(dot(problem, axis, vector, &along));
  along *= problem->sign;
  wl_remove_held_normals(problem->model, vector);
  for (int i = 0, count = problem->count; i < count; i++) vector[i] = !fixed[i] * vector[i] + along * axis[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode set_motion(WlEigenproblem *problem, const double *vector)
{
  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(problem->motion, vector, problem->count));
  PetscCall(wl_part_spread(&problem->model->part, problem->model->dimension, problem->motion));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_eigenproblem_multiply(WlEigenproblem *problem, const double *vector, double *tangent_forces,
                                        double *elastic_forces)
{
  PetscFunctionBeginUser;
  PetscCall(set_motion(problem, vector));
  PetscCall(wl_tangent_estimate(problem->system->body,
                                &(WlSolution){.displacement = problem->motion, .forces = problem->forces}));
  PetscCall(PetscArraycpy(tangent_forces, problem->forces, problem->count));
  PetscCall(wl_secant_forces(&problem->system->batches, NULL, problem->motion, problem->forces));
  PetscCall(PetscArraycpy(elastic_forces, problem->forces, problem->count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adding or taking out a direction changes the inverse by the response to the loads, in rank one. */
PetscErrorCode wl_eigenproblem_invert(WlEigenproblem *problem, const double *forces, double *displacement)
{
  PetscFunctionBeginUser;
  const bool *fixed      = problem->system->loads.fixed;
  const double *response = problem->response.displacement;
  const int count        = problem->count;
  double *acting         = problem->motion;
  PetscCall(PetscArraycpy(acting, forces, count));
  PetscCall(wl_eigenproblem_project(problem, acting));
  double along = 0;
  if (problem->sign != 0) PetscCall(dot(problem, response, acting, &along));
  if (along != 0) along *= problem->sign / problem->response_energy;
  for (int i = 0; i < count; i++) acting[i] *= !fixed[i];
  wl_remove_held_normals(problem->model, acting);
  PetscCall(wl_preconditioner_apply(problem->preconditioner, acting, displacement));
  for (int i = 0; along != 0 && i < count; i++) displacement[i] += along * response[i];
  PetscCall(wl_eigenproblem_project(problem, displacement));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_eigenproblem_amplify(WlEigenproblem *problem, double *vector)
{
  PetscFunctionBeginUser;
  double length;
  double *inverted = WL_NEW(double, problem->count);
  PetscCall(wl_eigenproblem_project(problem, vector));
  PetscCall(set_motion(problem, vector));
  PetscCall(wl_tangent_estimate(problem->system->body,
                                &(WlSolution){.displacement = problem->motion, .forces = problem->forces}));
  PetscCall(wl_eigenproblem_invert(problem, problem->forces, inverted));
  for (int i = 0; i < problem->count; i++) vector[i] -= inverted[i];
  free(inverted);
  PetscCall(normalise(problem, vector, &length));
  PetscFunctionReturn(PETSC_SUCCESS);
}
