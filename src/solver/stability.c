#include "solver/stability.h"

#include <slepceps.h>

#include "base/memory.h"

/* An eigenvalue has settled once it moves less than this over WINDOW iterations. */
static const double RELATIVE_DRIFT = 1e-3, ABSOLUTE_DRIFT = 2e-6;
enum { WINDOW = 3, MOST_ITERATIONS = 400, BASIS_SIZE = 30 };

/* The free unknowns, with one direction added (a released displacement) or taken out (a held one), or as they are. */
typedef struct {
  WlStability *stability;
  double sign;         /* +1, -1 or 0 */
  double *axis;        /* that direction, of length 1 */
  WlSolution response; /* the preconditioner's to the loads */
  double response_energy;
  WlPreconditioner *preconditioner, *shifted; /* the one in use, and its own if it has one */
  double shift;
  Mat tangent, elastic;
  EPS solver;
  Vec mode;
  double eigenvalue; /* NAN if there is no mode */
  double estimates[WINDOW];
  int estimate_count;
} Problem;

struct WlStability {
  WlSystem *system;
  const WlModel *model;
  int count; /* of owned unknowns */
  Problem load_control, displacement_control;
  double *motion, *forces, *mode;
};

static PetscErrorCode dot(const WlStability *stability, const double *a, const double *b, double *product)
{
  *product = wl_owned_dot(stability->model, a, b);
  return wl_sum(stability->model->comm, 1, product);
}

/* The orthogonal projection on the problem's space. */
static PetscErrorCode project(const Problem *problem, const double *in, double *out)
{
  PetscFunctionBeginUser;
  const WlStability *stability = problem->stability;
  const bool *fixed            = stability->system->loads.fixed;
  double along                 = 0;
  if (problem->sign != 0) PetscCall(dot(stability, problem->axis, in, &along));
  along *= problem->sign;
  for (int i = 0; i < stability->count; i++) out[i] = (fixed[i] ? 0 : in[i]) + along * problem->axis[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Outside the space both matrices are the identity, which adds only the eigenvalue 1. */
static PetscErrorCode multiply(Mat matrix, Vec x, Vec y)
{
  PetscFunctionBeginUser;
  Problem *problem;
  const PetscScalar *in;
  PetscScalar *out;
  PetscCall(MatShellGetContext(matrix, &problem));
  const WlStability *stability = problem->stability;
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  PetscCall(project(problem, in, stability->motion));
  PetscCall(wl_part_spread(&stability->model->part, stability->model->dimension, stability->motion));
  if (matrix == problem->tangent)
    PetscCall(wl_body_tangent(stability->system->body, stability->motion, stability->forces));
  else PetscCall(wl_secant_forces(&stability->system->batches, NULL, stability->motion, stability->forces));
  PetscCall(project(problem, stability->forces, out));
  const double stiffness = stability->model->elasticity[0].young;
  for (int i = 0; i < stability->count; i++) out[i] += stiffness * (in[i] - stability->motion[i]);
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adding or taking out a direction changes the inverse by the response to the loads, in rank one. */
static PetscErrorCode invert(const Problem *problem, const double *in, double *out)
{
  PetscFunctionBeginUser;
  const WlStability *stability = problem->stability;
  const bool *fixed            = stability->system->loads.fixed;
  double along                 = 0;
  if (problem->sign != 0) PetscCall(dot(stability, problem->response.displacement, in, &along));
  for (int i = 0; i < stability->count; i++) stability->motion[i] = fixed[i] ? 0 : in[i];
  PetscCall(wl_preconditioner_apply(problem->preconditioner, stability->motion, out));
  for (int i = 0; along != 0 && i < stability->count; i++)
    out[i] += problem->sign * along / problem->response_energy * problem->response.displacement[i];
  return project(problem, out, out);
}

static PetscErrorCode precondition(PC pc, Vec x, Vec y)
{
  PetscFunctionBeginUser;
  Problem *problem;
  const PetscScalar *in;
  PetscScalar *out;
  PetscCall(PCShellGetContext(pc, &problem));
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  PetscCall(invert(problem, in, out));
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The residual's norm says little here, as the modes are smooth and the stiffness spans eight decades. */
static PetscErrorCode has_settled(EPS solver, PetscScalar real, PetscScalar imaginary, PetscReal residual,
                                  PetscReal *error, void *context)
{
  PetscFunctionBeginUser;
  (void)imaginary, (void)residual;
  Problem *problem = context;
  PetscInt iteration;
  PetscCall(EPSGetIterationNumber(solver, &iteration));
  double drift = iteration <= WINDOW ? INFINITY : 0;
  for (int i = 0; i < WINDOW; i++) drift = fmax(drift, fabs(real - problem->estimates[i]));
  if (iteration >= problem->estimate_count) problem->estimates[iteration % WINDOW] = real;
  problem->estimate_count = (int)iteration + 1;
  *error                  = fmin(drift / (fabs(real) + ABSOLUTE_DRIFT / RELATIVE_DRIFT), 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode create_solver(Problem *problem)
{
  PetscFunctionBeginUser;
  const WlStability *stability = problem->stability;
  Mat *matrices[]              = {&problem->tangent, &problem->elastic};
  for (int i = 0; i < WL_COUNT(matrices); i++) {
    PetscCall(MatCreateShell(stability->model->comm, stability->count, stability->count, PETSC_DETERMINE,
                             PETSC_DETERMINE, problem, matrices[i]));
    PetscCall(MatShellSetOperation(*matrices[i], MATOP_MULT, (void (*)(void))multiply));
  }
  PetscCall(MatCreateVecs(problem->tangent, &problem->mode, NULL));

  EPS solver;
  PetscCall(EPSCreate(stability->model->comm, &solver));
  problem->solver = solver;
  PetscCall(EPSSetOptionsPrefix(solver, "stability_"));
  PetscCall(EPSSetOperators(solver, problem->tangent, problem->elastic));
  PetscCall(EPSSetProblemType(solver, EPS_GNHEP));
  PetscCall(EPSSetType(solver, EPSGD));
  PetscCall(EPSSetWhichEigenpairs(solver, EPS_SMALLEST_REAL));
  PetscCall(EPSSetDimensions(solver, 1, BASIS_SIZE, BASIS_SIZE));
  PetscCall(EPSSetTolerances(solver, RELATIVE_DRIFT, MOST_ITERATIONS));
  PetscCall(EPSSetConvergenceTestFunction(solver, has_settled, problem, NULL));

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

static PetscErrorCode create_problem(WlStability *stability, double sign, Problem *problem)
{
  PetscFunctionBeginUser;
  const WlLoads *loads = &stability->system->loads;
  *problem             = (Problem){.stability  = stability,
                                   .axis       = WL_NEW(double, stability->count),
                                   .response   = wl_solution_create(stability->model),
                                   .eigenvalue = NAN};
  for (int i = 0; sign != 0 && i < stability->count; i++)
    problem->axis[i] = sign > 0 ? loads->growing.motions[i] : loads->fixed[i] ? 0 : loads->growing.forces[i];
  double square;
  PetscCall(dot(stability, problem->axis, problem->axis, &square));
  for (int i = 0; square > 0 && i < stability->count; i++) problem->axis[i] /= sqrt(square);
  problem->sign = square > 0 ? sign : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_stability_create(WlSystem *system, WlStability **created)
{
  PetscFunctionBeginUser;
  const WlModel *model   = system->model;
  WlStability *stability = *created = WL_NEW(WlStability, 1);
  *stability                        = (WlStability){.system = system,
                                                    .model  = model,
                                                    .count  = wl_owned_unknowns(model),
                                                    .motion = WL_NEW(double, wl_local_unknowns(model)),
                                                    .forces = WL_NEW(double, wl_local_unknowns(model)),
                                                    .mode   = WL_NEW(double, wl_local_unknowns(model))};
  const bool by_displacement        = system->loads.growing.travel > 0;
  PetscCall(create_problem(stability, by_displacement ? 1 : 0, &stability->load_control));
  PetscCall(create_problem(stability, by_displacement ? 0 : -1, &stability->displacement_control));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode destroy_problem(Problem *problem)
{
  PetscFunctionBeginUser;
  PetscCall(EPSDestroy(&problem->solver));
  PetscCall(MatDestroy(&problem->tangent));
  PetscCall(MatDestroy(&problem->elastic));
  PetscCall(VecDestroy(&problem->mode));
  PetscCall(wl_preconditioner_destroy(&problem->shifted));
  wl_solution_free(&problem->response), free(problem->axis);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_stability_destroy(WlStability **stability)
{
  PetscFunctionBeginUser;
  WlStability *old = *stability;
  if (!old) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(destroy_problem(&old->load_control));
  PetscCall(destroy_problem(&old->displacement_control));
  free(old->motion), free(old->forces), free(old->mode), free(old);
  *stability = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A negative eigenvalue needs K_t - lambda K_0 inverted, which an open crack makes very unlike the secant stiffness.
   It then gets a preconditioner of its own, with that shift. */
static PetscErrorCode choose_preconditioner(Problem *problem, double max_damage)
{
  PetscFunctionBeginUser;
  WlSystem *system    = problem->stability->system;
  const double wanted = -problem->eigenvalue, *damage = wl_body_state(system->body)->damage;
  problem->preconditioner = system->preconditioner;
  if (wanted > fmax(2 * (1 - max_damage), 10 * ABSOLUTE_DRIFT)) {
    if (!problem->shifted)
      PetscCall(wl_preconditioner_create(&system->batches, system->loads.fixed, &problem->shifted));
    if (problem->estimate_count > 4 * WINDOW || problem->shift == 0) {
      problem->shift = wanted / (1 + wanted);
      PetscCall(wl_preconditioner_renew(problem->shifted, damage, problem->shift));
    }
    problem->preconditioner = problem->shifted;
  }
  if (problem->sign == 0) PetscFunctionReturn(PETSC_SUCCESS);

  /* The axis as a load case: a unit force along it, or a unit motion. */
  WlLoadCase along = {.forces  = problem->sign < 0 ? problem->axis : problem->stability->mode,
                      .motions = problem->sign < 0 ? problem->stability->mode : system->loads.growing.motions};
  PetscCall(wl_estimate_response(system, problem->preconditioner, &along, &problem->response));
  PetscCall(dot(problem->stability, problem->sign < 0 ? problem->axis : problem->response.forces,
                problem->response.displacement, &problem->response_energy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A displacement that strains the softening zone at random, so that no symmetry can hide a mode. It depends on the
   nodes' tags alone, not on the partition. */
static PetscErrorCode disturb(Problem *problem, int seed, Vec disturbance)
{
  PetscFunctionBeginUser;
  const WlStability *stability = problem->stability;
  const WlModel *model         = stability->model;
  PetscScalar *out;
  for (int i = 0; i < wl_local_unknowns(model); i++) {
    uint64_t bits =
        (uint64_t)(model->part.node_order[i / model->dimension] * 3 + i % model->dimension + 1) * 0x9e3779b97f4a7c15U +
        (uint64_t)seed;
    bits                 = (bits ^ bits >> 31) * 0xbf58476d1ce4e5b9U;
    stability->motion[i] = (double)((bits ^ bits >> 29) & 0xffff) / 0x8000 - 1;
  }
  PetscCall(VecGetArrayWrite(disturbance, &out));
  PetscCall(wl_body_tangent(stability->system->body, stability->motion, stability->forces));
  PetscCall(PetscArraycpy(out, stability->forces, stability->count));
  PetscCall(wl_secant_forces(&stability->system->batches, wl_body_state(stability->system->body)->damage,
                             stability->motion, stability->forces));
  for (int i = 0; i < stability->count; i++) stability->forces[i] -= out[i];
  PetscCall(project(problem, stability->forces, stability->forces));
  PetscCall(invert(problem, stability->forces, out));
  PetscCall(VecRestoreArrayWrite(disturbance, &out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode set_guesses(Problem *problem, const double *direction, int seed)
{
  PetscFunctionBeginUser;
  Vec guesses[3];
  PetscScalar *entries;
  PetscInt count = 0;
  for (int i = 0; i < 2; i++) PetscCall(VecDuplicate(problem->mode, &guesses[count++]));
  PetscCall(VecGetArrayWrite(guesses[0], &entries));
  PetscCall(project(problem, direction, entries));
  PetscCall(VecRestoreArrayWrite(guesses[0], &entries));
  PetscCall(disturb(problem, seed, guesses[1]));
  if (!isnan(problem->eigenvalue)) guesses[count++] = problem->mode;
  PetscCall(EPSGDSetInitialSize(problem->solver, count));
  PetscCall(EPSSetInitialSpace(problem->solver, count, guesses));
  for (int i = 0; i < 2; i++) PetscCall(VecDestroy(&guesses[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode solve(Problem *problem, const double *direction, const WlStep *step, double *eigenvalue)
{
  PetscFunctionBeginUser;
  PetscInt converged;
  if (!problem->solver) PetscCall(create_solver(problem));
  PetscCall(choose_preconditioner(problem, step->max_damage));
  PetscCall(set_guesses(problem, direction, step->number));
  problem->estimate_count = 0;
  PetscCall(EPSSolve(problem->solver));
  PetscCall(EPSGetConverged(problem->solver, &converged));
  problem->eigenvalue = NAN;
  if (converged > 0) PetscCall(EPSGetEigenpair(problem->solver, 0, &problem->eigenvalue, NULL, problem->mode, NULL));
  PetscCall(PetscInfo(NULL, "Eigenvalue %g after %d iterations\n", problem->eigenvalue, problem->estimate_count));
  *eigenvalue = problem->eigenvalue;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode show_mode(WlStability *stability, const Problem *problem)
{
  PetscFunctionBeginUser;
  const PetscScalar *entries;
  double largest[2] = {0, 1}; /* the size of the largest component, and its value */
  PetscCall(VecGetArrayRead(problem->mode, &entries));
  for (int i = 0; i < stability->count; i++)
    if (fabs(entries[i]) > largest[0]) largest[0] = fabs(entries[i]), largest[1] = entries[i];
  PetscCall(wl_share_largest(stability->model->comm, 2, largest));
  for (int i = 0; i < stability->count; i++) stability->mode[i] = entries[i] / largest[1];
  PetscCall(VecRestoreArrayRead(problem->mode, &entries));
  PetscCall(wl_part_spread(&stability->model->part, stability->model->dimension, stability->mode));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_stability_evaluate(WlStability *stability, const double *direction, WlStep *step)
{
  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(stability->mode, wl_local_unknowns(stability->model)));
  step->eigenvalue_load_control = step->eigenvalue_displacement_control = 1;
  if (step->max_damage == 0 && !wl_body_softening(stability->system->body)) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(solve(&stability->load_control, direction, step, &step->eigenvalue_load_control));
  PetscCall(solve(&stability->displacement_control, direction, step, &step->eigenvalue_displacement_control));
  const Problem *critical =
      step->eigenvalue_displacement_control < WL_UNSTABLE ? &stability->displacement_control : &stability->load_control;
  if (!isnan(critical->eigenvalue)) PetscCall(show_mode(stability, critical));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const double *wl_stability_mode(const WlStability *stability)
{
  return stability->mode;
}
