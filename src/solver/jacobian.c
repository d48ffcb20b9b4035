#include "solver/jacobian.h"

#include "base/memory.h"
#include "mechanics/wet_body.h"

enum { MOST_KRYLOV_ITERATIONS = 150 };

/* A solution must gain this many digits to set the rate by which the preconditioner's age is judged. */
static const double TELLING_DIGITS = 1.5;

static PetscErrorCode last_entry(const WlModel *model, const PetscScalar *entries, double *value)
{
  PetscFunctionBeginUser;
  if (wl_rank(model->comm) == 0) *value = entries[wl_owned_unknowns(model)];
  PetscCallMPI(MPI_Bcast(value, 1, MPI_DOUBLE, 0, model->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void set_last_entry(const WlModel *model, PetscScalar *entries, double value)
{
  if (wl_rank(model->comm) == 0) entries[wl_owned_unknowns(model)] = value;
}

/* Reads a vector into `change`: du = vector + dlambda times the growing prescribed displacements. */
static PetscErrorCode unpack(WlJacobian *self, Vec vector)
{
  PetscFunctionBeginUser;
  const WlModel *model  = self->system->model;
  const double *motions = self->stage->growing->displacements;
  WlSolution *change    = &self->change;
  const PetscScalar *entries;
  PetscCall(VecGetArrayRead(vector, &entries));
  PetscCall(last_entry(model, entries, &change->load_factor));
  const double factor = change->load_factor;
  for (int i = 0, count = wl_owned_unknowns(model); i < count; i++)
    change->displacement[i] = entries[i] + factor * motions[i];
  PetscCall(VecRestoreArrayRead(vector, &entries));
  PetscCall(wl_part_spread(&model->part, model->dimension, change->displacement));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* residual = (f - lambda q - q_held, row_scale (c - target)) */
static PetscErrorCode pack_residual(const WlJacobian *self, bool with_held, double target, const WlSolution *solution,
                                    Vec residual)
{
  PetscFunctionBeginUser;
  const WlModel *model = self->system->model;
  const bool *fixed    = self->system->loads.fixed;
  const double *loads  = self->stage->growing->forces;
  const double *held   = self->stage->held.forces;
  const double factor  = solution->load_factor;
  const int count      = wl_owned_unknowns(model);
  double value;
  PetscScalar *entries;
  PetscCall(wl_functional_value(model, self->constraint, solution, &value));
  PetscCall(VecGetArrayWrite(residual, &entries));
  for (int i = 0; i < count; i++) entries[i] = fixed[i] ? 0 : solution->forces[i] - factor * loads[i];
  for (int i = 0; with_held && i < count; i++) entries[i] -= fixed[i] ? 0 : held[i];
  wl_remove_held_normals(model, entries);
  set_last_entry(model, entries, self->row_scale * (value - target));
  PetscCall(VecRestoreArrayWrite(residual, &entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode apply_jacobian(Mat matrix, Vec x, Vec y)
{
  PetscFunctionBeginUser;
  WlJacobian *self;
  PetscCall(MatShellGetContext(matrix, &self));
  PetscCall(unpack(self, x));
  PetscCall(wl_tangent_estimate(self->system->body, &self->change));
  PetscCall(pack_residual(self, false, 0, &self->change, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The derivative by the unknowns of weights.f + scale times a functional's other terms + `on_load_factor` lambda. The
   weights stand at the owned unknowns of change.displacement. */
static PetscErrorCode pack_gradient(WlJacobian *self, const double *kappa_weights, double scale,
                                    const WlFunctional *functional, double on_load_factor, Vec gradient)
{
  PetscFunctionBeginUser;
  const WlModel *model = self->system->model;
  double *forces       = self->change.forces;
  const int count      = wl_owned_unknowns(model);
  PetscCall(wl_part_spread(&model->part, model->dimension, self->change.displacement));
  PetscCall(wl_tangent_apply_transpose(self->system->body, self->change.displacement, kappa_weights, forces));
  for (int i = 0; functional->on_displacement && i < count; i++) forces[i] += scale * functional->on_displacement[i];
  double last = on_load_factor + wl_owned_dot(model, self->stage->growing->displacements, forces);
  last += wl_body_water_rate(self->system->body, self->change.displacement);
  last += wl_tangent_thermal_rate(self->system->body);
  PetscCall(wl_sum(model->comm, 1, &last));

  PetscScalar *entries;
  PetscCall(VecGetArrayWrite(gradient, &entries));
  for (int i = 0; i < count; i++) entries[i] = self->system->loads.fixed[i] ? 0 : forces[i];
  wl_remove_held_normals(model, entries);
  set_last_entry(model, entries, last + scale * functional->on_load_factor);
  PetscCall(VecRestoreArrayWrite(gradient, &entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Reads multipliers of the residual's rows. Their weights on the internal forces go to change.displacement. Gives the
   constraint's multiplier, and this rank's share of their weight on the load factor. */
static PetscErrorCode unpack_multipliers(WlJacobian *self, Vec multipliers, double *scale, double *on_load_factor)
{
  PetscFunctionBeginUser;
  const WlModel *model    = self->system->model;
  const double *on_forces = self->constraint->on_forces;
  const PetscScalar *entries;
  PetscCall(VecGetArrayRead(multipliers, &entries));
  PetscCall(last_entry(model, entries, scale));
  *scale *= self->row_scale;
  *on_load_factor = -wl_owned_dot(model, self->stage->growing->forces, entries);
  for (int i = 0; i < wl_owned_unknowns(model); i++)
    self->change.displacement[i] = entries[i] + (on_forces ? *scale * on_forces[i] : 0);
  PetscCall(VecRestoreArrayRead(multipliers, &entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode apply_jacobian_transpose(Mat matrix, Vec x, Vec y)
{
  PetscFunctionBeginUser;
  WlJacobian *self;
  double scale;
  double on_load_factor;
  PetscCall(MatShellGetContext(matrix, &self));
  PetscCall(unpack_multipliers(self, x, &scale, &on_load_factor));
  PetscCall(pack_gradient(self, NULL, scale, self->constraint, on_load_factor, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Forces are met by the secant stiffness, and the constraint by the secant response to the loads. */
static PetscErrorCode apply_preconditioner(PC pc, Vec x, Vec y)
{
  PetscFunctionBeginUser;
  WlJacobian *self;
  const PetscScalar *in;
  PetscScalar *out;
  double share;
  PetscCall(PCShellGetContext(pc, &self));
  const WlModel *model = self->system->model;
  const bool *fixed    = self->system->loads.fixed;
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  PetscCall(wl_preconditioner_apply(self->system->preconditioner, in, out));
  PetscCall(last_entry(model, in, &share));
  if (self->elimination != 0) {
    double met;
    PetscCall(wl_functional_value(model, self->constraint, &(WlSolution){.displacement = out}, &met));
    share = self->elimination * (share / self->row_scale - met);
  }
  for (int i = 0, count = wl_owned_unknowns(model); share != 0 && i < count; i++)
    out[i] += fixed[i] ? 0 : share * self->response.displacement[i];
  wl_remove_held_normals(model, out);
  set_last_entry(model, out, share * self->response.load_factor);
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode apply_preconditioner_transpose(PC pc, Vec x, Vec y)
{
  PetscFunctionBeginUser;
  WlJacobian *self;
  const PetscScalar *in;
  PetscScalar *out;
  double last;
  PetscCall(PCShellGetContext(pc, &self));
  const WlModel *model = self->system->model;
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  PetscCall(last_entry(model, in, &last));
  double work = wl_owned_dot(model, self->response.displacement, in);
  PetscCall(wl_sum(model->comm, 1, &work));
  work += last * self->response.load_factor;
  const double *forces = in;
  if (self->elimination != 0) {
    const double *row = self->constraint->on_displacement;
    for (int i = 0; i < wl_owned_unknowns(model); i++)
      self->change.forces[i] = self->system->loads.fixed[i] ? 0 : in[i] - self->elimination * work * row[i];
    wl_remove_held_normals(model, self->change.forces);
    forces = self->change.forces;
    work *= self->elimination / self->row_scale;
  }
  PetscCall(wl_preconditioner_apply(self->system->preconditioner, forces, out));
  set_last_entry(model, out, work);
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_jacobian_create(WlSystem *system, WlJacobian *self)
{
  PetscFunctionBeginUser;
  const WlModel *model = system->model;
  const PetscInt size  = wl_owned_unknowns(model) + (wl_rank(model->comm) == 0);
  *self = (WlJacobian){.system = system, .response = wl_solution_create(model), .change = wl_solution_create(model)};
  PetscCall(MatCreateShell(model->comm, size, size, PETSC_DETERMINE, PETSC_DETERMINE, self, &self->matrix));
  PetscCall(MatShellSetOperation(self->matrix, MATOP_MULT, (void (*)(void))apply_jacobian));
  PetscCall(MatShellSetOperation(self->matrix, MATOP_MULT_TRANSPOSE, (void (*)(void))apply_jacobian_transpose));
  PetscCall(MatCreateVecs(self->matrix, &self->solution, &self->right_side));

  /* The flexible form saves one preconditioning for each solution. */
  PetscCall(wl_solver_options_create("newton_", &self->options));
  PetscCall(KSPCreate(model->comm, &self->krylov));
  PetscCall(KSPSetOptionsPrefix(self->krylov, self->options.prefix));
  PetscCall(KSPSetType(self->krylov, KSPFGMRES));
  PetscCall(KSPGMRESSetRestart(self->krylov, MOST_KRYLOV_ITERATIONS));
  PetscCall(KSPSetFromOptions(self->krylov));

  /* Set after the options, which address the secant preconditioner inside this one. */
  PC pc;
  PetscCall(PCCreate(model->comm, &pc));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetContext(pc, self));
  PetscCall(PCShellSetApply(pc, apply_preconditioner));
  PetscCall(PCShellSetApplyTranspose(pc, apply_preconditioner_transpose));
  PetscCall(KSPSetPC(self->krylov, pc));
  PetscCall(PCDestroy(&pc));
  PetscCall(KSPSetOperators(self->krylov, self->matrix, self->matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_jacobian_destroy(WlJacobian *self)
{
  PetscFunctionBeginUser;
  PetscCall(KSPDestroy(&self->krylov));
  PetscCall(wl_solver_options_destroy(&self->options));
  PetscCall(MatDestroy(&self->matrix));
  PetscCall(VecDestroy(&self->right_side));
  PetscCall(VecDestroy(&self->solution));
  wl_solution_free(&self->response);
  wl_solution_free(&self->change);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_force_norm(const WlModel *model, const WlSolution *solution, double *norm)
{
  PetscFunctionBeginUser;
  *norm = wl_owned_dot(model, solution->forces, solution->forces);
  PetscCall(wl_sum(model->comm, 1, norm));
  *norm = sqrt(*norm);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes up the preconditioner as it now is. */
static PetscErrorCode find_response(WlJacobian *self)
{
  PetscFunctionBeginUser;
  const WlSystem *system = self->system;
  WlSolution *response   = &self->response;
  double norm;
  self->best_rate = INFINITY;
  self->waste     = 0;
  PetscCall(wl_estimate_response(system, system->preconditioner, self->stage->growing, response));
  PetscCall(wl_force_norm(system->model, response, &norm));
  if (self->stage->growing->thermal) norm += self->stage->growing->thermal->restraint_norm;
  if (norm == 0) PetscFunctionReturn(PETSC_SUCCESS); /* the loads go straight into supports */
  response->load_factor /= norm;
  for (int i = 0; i < wl_local_unknowns(system->model); i++) response->displacement[i] /= norm;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode renew(WlJacobian *self)
{
  PetscFunctionBeginUser;
  PetscCall(wl_system_renew(self->system, self->system->preconditioner, 0));
  PetscCall(find_response(self));
  if (self->elimination != 0) PetscCall(wl_jacobian_set_constraint(self, &self->eliminated));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_jacobian_set_stage(WlJacobian *self, const WlStage *stage)
{
  PetscFunctionBeginUser;
  double damage;
  self->stage       = stage;
  self->elimination = 0;
  PetscCall(wl_body_max_damage(self->system->body, &damage));
  PetscCall(damage > 0 || self->system->model->deck->joint_count > 0 ? renew(self) : find_response(self));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_jacobian_renew_if_stale(WlJacobian *self)
{
  return self->waste > wl_preconditioner_renewal_cost(self->system->preconditioner) ? renew(self) : PETSC_SUCCESS;
}

PetscErrorCode wl_jacobian_renew_if_failed(WlJacobian *self)
{
  return self->waste == INFINITY ? renew(self) : PETSC_SUCCESS;
}

PetscErrorCode wl_jacobian_set_constraint(WlJacobian *self, const WlFunctional *constraint)
{
  PetscFunctionBeginUser;
  double value;
  WlSolution *response = &self->response;
  if (constraint->on_forces) PetscCall(wl_tangent_evaluate(self->system->body, response));
  PetscCall(wl_functional_value(self->system->model, constraint, response, &value));
  self->constraint  = constraint;
  self->row_scale   = 1 / value;
  self->elimination = 0;
  if (!wl_deck_is_nonsmooth(self->system->model->deck) || !constraint->on_displacement || constraint->on_forces)
    PetscFunctionReturn(PETSC_SUCCESS);

  /* A block that slides is all but loose. Only the constraint holds it, so the preconditioner must meet that exactly,
     and the secant response is no measure of it. */
  double elastic_value;
  double elastic_norm;
  PetscCall(wl_functional_value(self->system->model, constraint, &self->stage->elastic, &elastic_value));
  PetscCall(wl_force_norm(self->system->model, &self->stage->elastic, &elastic_norm));
  if (!isnormal(elastic_value) || !isnormal(value)) PetscFunctionReturn(PETSC_SUCCESS);
  self->eliminated  = *constraint;
  self->constraint  = &self->eliminated;
  self->elimination = 1 / value;
  self->row_scale   = elastic_norm / elastic_value;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_jacobian_form_residual(WlJacobian *self, bool with_held, double target, const WlSolution *solution,
                                         double *norm)
{
  PetscFunctionBeginUser;
  PetscCall(pack_residual(self, with_held, target, solution, self->right_side));
  PetscCall(VecNorm(self->right_side, NORM_2, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the share of the right side that the last solution left, and books its iterations. */
static PetscErrorCode count_iterations(WlJacobian *self, double norm, double tolerance, double *left)
{
  PetscFunctionBeginUser;
  PetscInt iterations;
  PetscCall(KSPGetIterationNumber(self->krylov, &iterations));
  PetscCall(KSPGetResidualNorm(self->krylov, left));
  *left /= norm;

  const double digits = fmax(-log10(fmax(*left, tolerance / 3)), 0.1);
  const double count  = (double)iterations;
  self->krylov_count += count;
  if (digits > TELLING_DIGITS) self->best_rate = fmin(self->best_rate, count / digits);
  if (isfinite(self->best_rate)) self->waste += fmax(0, count - self->best_rate * digits);
  if (iterations == MOST_KRYLOV_ITERATIONS) self->waste = INFINITY;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_jacobian_solve(WlJacobian *self, double norm, double tolerance, double *left)
{
  PetscFunctionBeginUser;
  PetscCall(KSPSetTolerances(self->krylov, tolerance, 0, PETSC_DEFAULT, MOST_KRYLOV_ITERATIONS));
  PetscCall(KSPSolve(self->krylov, self->right_side, self->solution));
  PetscCall(count_iterations(self, norm, tolerance, left));
  PetscCall(unpack(self, self->solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_jacobian_update(const WlJacobian *self, const WlSolution *from, double length, bool with_held,
                        WlSolution *solution)
{
  const bool *fixed        = self->system->loads.fixed;
  const WlSolution *change = &self->change;
  const double *growing    = self->stage->growing->displacements;
  const double *held       = self->stage->held.displacements;
  const double factor      = from->load_factor - length * change->load_factor;
  solution->load_factor    = factor;
  for (int i = 0, count = wl_local_unknowns(self->system->model); i < count; i++)
    solution->displacement[i] = fixed[i] ? factor * growing[i] + (with_held ? held[i] : 0)
                                         : from->displacement[i] - length * change->displacement[i];
  wl_rollers_impose(&self->system->model->rollers, factor, growing, with_held ? held : NULL, solution->displacement);
}

/* With J^T psi = d objective/d unknowns, weights = d objective/df - psi^T d residual/df. */
PetscErrorCode wl_jacobian_solve_adjoint(WlJacobian *self, const WlFunctional *objective, const double *kappa_weights,
                                         double tolerance, double *weights, double *left)
{
  PetscFunctionBeginUser;
  const WlModel *model = self->system->model;
  const int count      = wl_owned_unknowns(model);
  double norm;
  for (int i = 0; i < count; i++) weights[i] = objective->on_forces ? objective->on_forces[i] : 0;
  PetscCall(PetscArraycpy(self->change.displacement, weights, count));
  PetscCall(pack_gradient(self, kappa_weights, 1, objective, 0, self->right_side));
  PetscCall(VecNorm(self->right_side, NORM_2, &norm));
  *left = isfinite(norm) && isfinite(self->row_scale) ? 0 : INFINITY;
  if (norm > 0 && *left == 0) {
    double scale;
    double on_load_factor;
    PetscCall(KSPSetTolerances(self->krylov, tolerance, 0, PETSC_DEFAULT, MOST_KRYLOV_ITERATIONS));
    PetscCall(KSPSolveTranspose(self->krylov, self->right_side, self->solution));
    PetscCall(count_iterations(self, norm, tolerance, left));
    PetscCall(unpack_multipliers(self, self->solution, &scale, &on_load_factor));
    for (int i = 0; i < count; i++) weights[i] -= self->change.displacement[i];
  }
  PetscCall(wl_part_spread(&model->part, model->dimension, weights));
  PetscFunctionReturn(PETSC_SUCCESS);
}
