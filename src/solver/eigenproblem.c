#include "solver/eigenproblem.h"

#include <slepceps.h>

#include "base/memory.h"

/* An eigenvalue has settled once it moves less than this over WINDOW iterations. */
static const double RELATIVE_DRIFT = 1e-3, ABSOLUTE_DRIFT = 2e-6;
enum { WINDOW = 3, BASIS_SIZE = 30 };

/* The least squared cosine between vectors that count as parallel. */
static const double PARALLEL = 0.5;

struct WlEigenproblem {
  const WlSystem *system;
  const WlModel *model;
  int count;    /* of owned unknowns */
  double sign;  /* +1 if a direction is added, -1 if one is taken out, or 0 */
  double *axis; /* that direction, of length 1 */
  WlPreconditioner *preconditioner;
  WlSolution response; /* the preconditioner's, to a motion or force along the axis */
  double response_energy;
  double stiffness;                  /* a typical entry of the matrices */
  double *motion, *forces;           /* work */
  double *known_input, *known_image; /* of the preconditioner */
  bool residual_due;                 /* the next vector to precondition is a residual */
  Mat tangent, elastic;
  EPS solver;

  double estimates[WINDOW];
  int most_iterations;
  WlEigenvalue progress;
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

/* The orthogonal projection on the problem's space. */
static PetscErrorCode project(const WlEigenproblem *problem, const double *in, double *out)
{
  PetscFunctionBeginUser;
  const bool *fixed = problem->system->loads.fixed;
  double along      = 0;
  if (problem->sign != 0) PetscCall(dot(problem, problem->axis, in, &along));
  along *= problem->sign;
  for (int i = 0; i < problem->count; i++) out[i] = (fixed[i] ? 0 : in[i]) + along * problem->axis[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Outside the space both matrices are the identity, which adds only the eigenvalue 1. */
static PetscErrorCode multiply(Mat matrix, Vec x, Vec y)
{
  PetscFunctionBeginUser;
  WlEigenproblem *problem;
  const PetscScalar *in;
  PetscScalar *out;
  PetscCall(MatShellGetContext(matrix, &problem));
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  PetscCall(project(problem, in, problem->motion));
  PetscCall(wl_part_spread(&problem->model->part, problem->model->dimension, problem->motion));
  if (matrix == problem->tangent) PetscCall(wl_body_tangent(problem->system->body, problem->motion, problem->forces));
  else PetscCall(wl_secant_forces(&problem->system->batches, NULL, problem->motion, problem->forces));
  PetscCall(project(problem, problem->forces, out));

  for (int i = 0; i < problem->count; i++) out[i] += problem->stiffness * (in[i] - problem->motion[i]);
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adding or taking out a direction changes the inverse by the response to the loads, in rank one. */
static PetscErrorCode invert(const WlEigenproblem *problem, const double *in, double *out)
{
  PetscFunctionBeginUser;
  const bool *fixed = problem->system->loads.fixed;
  double along      = 0;
  if (problem->sign != 0) PetscCall(dot(problem, problem->response.displacement, in, &along));
  for (int i = 0; i < problem->count; i++) problem->motion[i] = fixed[i] ? 0 : in[i];
  PetscCall(wl_preconditioner_apply(problem->preconditioner, problem->motion, out));
  for (int i = 0; along != 0 && i < problem->count; i++)
    out[i] += problem->sign * along / problem->response_energy * problem->response.displacement[i];
  return project(problem, out, out);
}

/* Each iteration first preconditions a vector that only serves to project its correction, and that changes little. Its
   last image does as well while the two are nearly parallel, which saves almost half of the work. */
static PetscErrorCode invert_roughly(WlEigenproblem *problem, const double *in, double *out)
{
  PetscFunctionBeginUser;
  const double *known = problem->known_input;
  double products[]   = {wl_owned_dot(problem->model, in, known), wl_owned_dot(problem->model, in, in),
                         wl_owned_dot(problem->model, known, known)};
  PetscCall(wl_sum(problem->model->comm, WL_COUNT(products), products));
  if (products[0] * products[0] > PARALLEL * products[1] * products[2]) {
    for (int i = 0; i < problem->count; i++) out[i] = products[0] / products[2] * problem->known_image[i];
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(invert(problem, in, out));
  PetscCall(PetscArraycpy(problem->known_input, in, problem->count));
  PetscCall(PetscArraycpy(problem->known_image, out, problem->count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode precondition(PC pc, Vec x, Vec y)
{
  PetscFunctionBeginUser;
  WlEigenproblem *problem;
  const PetscScalar *in;
  PetscScalar *out;
  PetscCall(PCShellGetContext(pc, &problem));
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  PetscCall(problem->residual_due ? invert(problem, in, out) : invert_roughly(problem, in, out));
  problem->residual_due = false;
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The residual's norm says little here, as the modes are smooth and the stiffness spans nine decades. Running out of
   iterations also counts as done, since SLEPc 3.18 can fail when it reaches its own limit. */
static PetscErrorCode is_done(EPS solver, PetscScalar real, PetscScalar imaginary, PetscReal residual, PetscReal *error,
                              void *context)
{
  PetscFunctionBeginUser;
  (void)imaginary;
  WlEigenproblem *problem = context;
  WlEigenvalue *progress  = &problem->progress;
  PetscInt iteration;
  PetscCall(EPSGetIterationNumber(solver, &iteration));
  if (iteration >= progress->iterations) { /* only the first value of an iteration is the wanted one */
    double drift = iteration <= WINDOW ? INFINITY : 0;
    for (int i = 0; i < WINDOW; i++) drift = fmax(drift, fabs(real - problem->estimates[i]));
    problem->estimates[iteration % WINDOW] = real;
    const bool exact                       = residual < 1e-13 * problem->stiffness;
    *progress = (WlEigenvalue){real, exact || drift < RELATIVE_DRIFT * fabs(real) + ABSOLUTE_DRIFT, (int)iteration + 1};
  }
  problem->residual_due = true;
  *error                = progress->converged || progress->iterations >= problem->most_iterations ? 0 : 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode create_solver(WlEigenproblem *problem)
{
  PetscFunctionBeginUser;
  EPS solver;
  PetscCall(EPSCreate(problem->model->comm, &solver));
  problem->solver = solver;
  PetscCall(EPSSetOptionsPrefix(solver, "stability_"));
  PetscCall(EPSSetOperators(solver, problem->tangent, problem->elastic));
  PetscCall(EPSSetProblemType(solver, EPS_GNHEP));
  PetscCall(EPSSetWhichEigenpairs(solver, EPS_SMALLEST_REAL));
  PetscCall(EPSSetType(solver, EPSGD));
  const PetscInt basis_size =
      (PetscInt)PetscMin(BASIS_SIZE, problem->model->dimension * problem->model->part.total_nodes);
  PetscCall(EPSSetDimensions(solver, 1, basis_size, basis_size));
  PetscCall(EPSGDSetRestart(solver, PetscMin(6, basis_size / 2), 1));
  PetscCall(EPSSetTolerances(solver, 0.5, PETSC_MAX_INT));
  PetscCall(EPSSetConvergenceTestFunction(solver, is_done, problem, NULL));

  ST transform;
  KSP krylov;
  PC pc;
  PetscCall(EPSGetST(solver, &transform));
  PetscCall(STSetType(transform, STPRECOND));
  PetscCall(STSetPreconditionerMat(transform, problem->elastic));
  PetscCall(STGetKSP(transform, &krylov));
  PetscCall(KSPSetType(krylov, KSPPREONLY));
  PetscCall(KSPGetPC(krylov, &pc));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetContext(pc, problem));
  PetscCall(PCShellSetApply(pc, precondition));
  PetscCall(EPSSetFromOptions(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_eigenproblem_create(const WlSystem *system, WlSpace space, WlEigenproblem **created)
{
  PetscFunctionBeginUser;
  const WlModel *model    = system->model;
  const WlLoads *loads    = &system->loads;
  WlEigenproblem *problem = *created = WL_NEW(WlEigenproblem, 1);
  *problem                           = (WlEigenproblem){.system      = system,
                                                        .model       = model,
                                                        .count       = wl_owned_unknowns(model),
                                                        .axis        = WL_NEW(double, wl_owned_unknowns(model)),
                                                        .known_input = WL_NEW(double, wl_owned_unknowns(model)),
                                                        .known_image = WL_NEW(double, wl_owned_unknowns(model)),
                                                        .response    = wl_solution_create(model),
                                                        .motion      = WL_NEW(double, wl_local_unknowns(model)),
                                                        .forces      = WL_NEW(double, wl_local_unknowns(model))};
  for (int i = 0; space != WL_AS_SUPPORTED && i < problem->count; i++)
    problem->axis[i] = space == WL_MOTIONS_RELEASED ? loads->growing.motions[i]
                       : loads->fixed[i]            ? 0
                                                    : loads->growing.forces[i];
  double length;
  PetscCall(normalise(problem, problem->axis, &length));
  problem->sign          = length == 0 ? 0 : space == WL_MOTIONS_RELEASED ? 1 : -1;
  const double cell_size = wl_box_diagonal(&model->part.bounds) / cbrt((double)model->part.total_nodes);
  problem->stiffness     = model->elasticity[0].young * (model->dimension == 2 ? model->deck->thickness : cell_size);

  Mat *matrices[] = {&problem->tangent, &problem->elastic};
  for (int i = 0; i < WL_COUNT(matrices); i++) {
    PetscCall(MatCreateShell(problem->model->comm, problem->count, problem->count, PETSC_DETERMINE, PETSC_DETERMINE,
                             problem, matrices[i]));
    PetscCall(MatShellSetOperation(*matrices[i], MATOP_MULT, (void (*)(void))multiply));
  }
  PetscCall(create_solver(problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_eigenproblem_destroy(WlEigenproblem **problem)
{
  PetscFunctionBeginUser;
  WlEigenproblem *old = *problem;
  if (!old) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EPSDestroy(&old->solver));
  PetscCall(MatDestroy(&old->tangent));
  PetscCall(MatDestroy(&old->elastic));
  wl_solution_free(&old->response), free(old->axis), free(old->motion), free(old->forces);
  free(old->known_input), free(old->known_image), free(old);
  *problem = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_eigenproblem_use(WlEigenproblem *problem, WlPreconditioner *preconditioner)
{
  PetscFunctionBeginUser;
  problem->preconditioner = preconditioner;
  if (problem->sign == 0) PetscFunctionReturn(PETSC_SUCCESS);
  double *zeros = problem->forces;
  PetscCall(PetscArrayzero(zeros, wl_local_unknowns(problem->model)));
  const WlLoadCase along = {.forces  = problem->sign < 0 ? problem->axis : zeros,
                            .motions = problem->sign < 0 ? zeros : problem->system->loads.growing.motions};
  PetscCall(wl_estimate_response(problem->system, preconditioner, &along, &problem->response));
  PetscCall(dot(problem, problem->sign < 0 ? problem->axis : problem->response.forces, problem->response.displacement,
                &problem->response_energy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_eigenproblem_amplify(WlEigenproblem *problem, const double *guess, double *amplified)
{
  PetscFunctionBeginUser;
  double length, *inverted = WL_NEW(double, problem->count);
  PetscCall(project(problem, guess, problem->motion));
  PetscCall(PetscArraycpy(amplified, problem->motion, problem->count));
  PetscCall(wl_part_spread(&problem->model->part, problem->model->dimension, problem->motion));
  PetscCall(wl_body_tangent(problem->system->body, problem->motion, problem->forces));
  PetscCall(project(problem, problem->forces, problem->forces));
  PetscCall(invert(problem, problem->forces, inverted));
  for (int i = 0; i < problem->count; i++) amplified[i] -= inverted[i];
  free(inverted);
  PetscCall(normalise(problem, amplified, &length));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* LAPACK may fail to reorder the small projected problem, and SLEPc to keep any vector of its basis, on all ranks
   alike. That is one eigenvalue not found, and must not end the run. */
static PetscErrorCode run_solver(WlEigenproblem *problem, Vec mode)
{
  PetscFunctionBeginUser;
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  const PetscErrorCode code = EPSSolve(problem->solver);
  PetscCall(PetscPopErrorHandler());
  if (code == PETSC_ERR_LIB || code == PETSC_ERR_ORDER) {
    problem->progress.converged = false;
    PetscCall(EPSDestroy(&problem->solver));
    PetscFunctionReturn(create_solver(problem));
  }
  PetscCheck(!code, PETSC_COMM_SELF, code, "the eigenvalue solver failed");
  PetscCall(EPSGetEigenpair(problem->solver, 0, &problem->progress.value, NULL, mode, NULL));

  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_eigenproblem_solve(WlEigenproblem *problem, int guess_count, const double *const *guesses,
                                     int most_iterations, WlEigenvalue *eigenvalue, double *mode)
{
  PetscFunctionBeginUser;
  Vec *vectors = WL_NEW(Vec, guess_count);
  int count    = 0;
  for (int k = 0; k < guess_count; k++) {
    PetscScalar *entries;
    double length;
    PetscCall(MatCreateVecs(problem->tangent, &vectors[count], NULL));
    PetscCall(VecGetArrayWrite(vectors[count], &entries));
    PetscCall(project(problem, guesses[k], entries));
    PetscCall(normalise(problem, entries, &length));
    PetscCall(VecRestoreArrayWrite(vectors[count], &entries));
    if (isnormal(length)) count++;
    else PetscCall(VecDestroy(&vectors[count]));
  }

  /* With no usable guess, SLEPc makes a random one. */
  PetscCall(EPSGDSetInitialSize(problem->solver, PetscMax(count, 1)));
  PetscCall(EPSSetInitialSpace(problem->solver, count, vectors));
  problem->most_iterations = most_iterations;
  problem->progress        = (WlEigenvalue){0};
  problem->residual_due    = false;
  PetscCall(PetscArrayzero(problem->known_input, problem->count));
  Vec result;
  PetscCall(VecCreateMPIWithArray(problem->model->comm, 1, problem->count, PETSC_DETERMINE, mode, &result));
  PetscCall(run_solver(problem, result));
  PetscCall(VecDestroy(&result));
  *eigenvalue = problem->progress;
  PetscCall(PetscInfo(NULL, "Eigenvalue %g after %d iterations\n", eigenvalue->value, eigenvalue->iterations));
  for (int k = 0; k < count; k++) PetscCall(VecDestroy(&vectors[k]));
  free(vectors);
  PetscFunctionReturn(PETSC_SUCCESS);
}
