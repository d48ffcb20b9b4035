#include "solver/newton.h"

#include "base/memory.h"
#include "solver/history.h"
#include "solver/jacobian.h"

/* Residuals, against the norm of all nodal forces, reactions included. Iteration aims at the first. Rounding in a
   slender body may stop it at WL_RESIDUAL_TOLERANCE, and a node inside an open crack, whose points switch between
   loading and unloading, at the second. */
static const double DEFAULT_TOLERANCE = 1e-8;
static const double STALLED_TOLERANCE = 1e-4;

/* Relaxation converges slowly, so it aims lower. */
static const double RELAXED_TOLERANCE = 1e-6;

/* An iteration stalls if it leaves more than this share of the residual. */
static const double STALL_RATIO = 0.8;
enum { MOST_ITERATIONS = 25, MOST_STALLS = 3 };

/* The line search shortens the step by this factor, at most so often. */
static const double BACKTRACK_FACTOR = 0.4;
enum { MOST_BACKTRACKS = 3 };

/* Secant iteration keeps this share of the tangent's softening term, for so many iterations. */
static const double SECANT_DAMPING = 0.2;
enum { SECANT_ITERATIONS = 12 };

/* Of the linear solutions: in a Newton step, for the path's tangent and for an adjoint. The last two still count as
   converged if they miss by the factor. */
static const double FORCING_TERM      = 1e-2;
static const double TANGENT_TOLERANCE = 1e-4;
static const double ADJOINT_TOLERANCE = 1e-6;
static const double TOLERATED_MISS    = 100;

/* A body that its supports move without straining it has no forces but rounding. The residual is then measured against
   this share of the forces that those motions would cause if the free unknowns stood still. */
static const double RIGID_MOTION_SHARE = 1e-7;

/* Thermal stresses may balance among themselves and leave no nodal forces. They count as this share of the forces that
   would hold every node. */
static const double RESTRAINT_SHARE = 1e-3;

struct WlNewton {
  WlSystem *system;
  const WlModel *model;
  WlJacobian jacobian;
  WlSolution start;  /* of the line search */
  WlSolution secant; /* the secant iteration's iterate */
  double tolerance;
  double residual;                    /* of the last solution */
  double held_motion, growing_motion; /* the least norms that a residual is measured against */
};

PetscErrorCode wl_newton_create(WlSystem *system, WlNewton **created)
{
  const WlModel *model = system->model;
  *created             = WL_NEW(WlNewton, 1);
  **created            = (WlNewton){.system    = system,
                                    .model     = model,
                                    .start     = wl_solution_create(model),
                                    .secant    = wl_solution_create(model),
                                    .tolerance = DEFAULT_TOLERANCE};
  return wl_jacobian_create(system, &(*created)->jacobian);
}

PetscErrorCode wl_newton_destroy(WlNewton **newton)
{
  PetscFunctionBeginUser;
  WlNewton *old = *newton;
  if (!old) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(wl_jacobian_destroy(&old->jacobian));
  wl_solution_free(&old->start);
  wl_solution_free(&old->secant);
  free(old);
  *newton = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode motion_force_norm(WlNewton *newton, const WlLoadCase *loads, double *norm)
{
  PetscFunctionBeginUser;
  *norm = 0;
  if (loads->empty) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(wl_secant_forces(&newton->system->batches, NULL, loads->displacements, newton->start.forces));
  PetscCall(wl_force_norm(newton->model, &newton->start, norm));
  *norm *= RIGID_MOTION_SHARE;
  if (loads->thermal) *norm += RESTRAINT_SHARE * loads->thermal->restraint_norm;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_newton_set_stage(WlNewton *newton, const WlStage *stage)
{
  PetscFunctionBeginUser;
  PetscCall(motion_force_norm(newton, &stage->held, &newton->held_motion));
  PetscCall(motion_force_norm(newton, stage->growing, &newton->growing_motion));
  PetscCall(wl_jacobian_set_stage(&newton->jacobian, stage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_newton_set_tolerance(WlNewton *newton, double tolerance)
{
  newton->tolerance = tolerance;
}

/* Backtracks along the Newton step until the residual's norm is below a ceiling, and gives that norm. */
static PetscErrorCode line_search(WlNewton *newton, double target, double ceiling, WlSolution *solution, double *norm)
{
  PetscFunctionBeginUser;
  wl_solution_copy(newton->model, solution, &newton->start);
  for (int k = 0; k <= MOST_BACKTRACKS && (k == 0 || !(*norm < ceiling)); k++) {
    wl_jacobian_update(&newton->jacobian, &newton->start, pow(BACKTRACK_FACTOR, k), true, solution);
    PetscCall(wl_body_evaluate(newton->system->body, solution));
    PetscCall(wl_jacobian_form_residual(&newton->jacobian, true, target, solution, norm));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With no damage growing, nothing can change the dissipated energy. */
static bool is_singular(const WlNewton *newton, const WlFunctional *constraint)
{
  return constraint->on_forces && !wl_body_softening(newton->system->body);
}

static PetscErrorCode residual_scale(const WlNewton *newton, const WlSolution *solution, double *scale)
{
  PetscFunctionBeginUser;
  PetscCall(wl_force_norm(newton->model, solution, scale));
  *scale = fmax(*scale, newton->held_motion + fabs(solution->load_factor) * newton->growing_motion);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The Newton loop. It runs until the residual is small or stops falling. */
static PetscErrorCode newton_loop(WlNewton *newton, const WlFunctional *constraint, double target, WlSolution *solution,
                                  int *iterations)
{
  PetscFunctionBeginUser;
  WlJacobian *jacobian = &newton->jacobian;
  double norm;
  PetscCall(wl_jacobian_set_constraint(jacobian, constraint));
  PetscCall(wl_jacobian_form_residual(jacobian, true, target, solution, &norm));
  /* The line search is not monotone. A wide crack can shift sideways almost freely, and a step along that mode switches
     points at its edges between loading and unloading. That raises the residual, but the next step removes it. */
  const double ceiling = norm;
  for (int iteration = 0, stalls = 0;; iteration++) {
    double scale;
    PetscCall(residual_scale(newton, solution, &scale));
    newton->residual = norm == 0 ? 0 : norm / scale;
    PetscCall(
        PetscInfo(jacobian->krylov, "Newton iteration %d: relative residual %.2e\n", iteration, newton->residual));
    if (!isfinite(norm) || newton->residual <= newton->tolerance) break;
    if (iteration == MOST_ITERATIONS || stalls > MOST_STALLS || is_singular(newton, constraint)) break;

    const double before = norm;
    double left;
    PetscCall(wl_jacobian_renew_if_failed(jacobian));
    PetscCall(wl_jacobian_solve(jacobian, norm, fmax(FORCING_TERM, 0.5 * newton->tolerance / newton->residual), &left));
    PetscCall(line_search(newton, target, ceiling, solution, &norm));
    stalls += !(norm < STALL_RATIO * before);
    ++*iterations;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where cracks compete, Newton's method can cycle between sets of loading points. Iterating with nearly the secant is
   slow, but drifts towards a stable set. */
static PetscErrorCode secant_loop(WlNewton *newton, const WlFunctional *constraint, double target, WlSolution *solution,
                                  int *iterations)
{
  PetscFunctionBeginUser;
  WlJacobian *jacobian = &newton->jacobian;
  WlBody *body         = newton->system->body;
  /* The damped tangent sees only that share of the dissipation, so it is asked for no more. */
  const double share = constraint->on_forces ? SECANT_DAMPING : 1;
  PetscCall(wl_body_evaluate(body, solution));
  for (int iteration = 0; iteration < SECANT_ITERATIONS && !is_singular(newton, constraint); iteration++) {
    double value;
    double norm;
    double left;
    PetscCall(wl_jacobian_renew_if_stale(jacobian));
    wl_tangent_damp(body, SECANT_DAMPING);
    PetscCall(wl_jacobian_set_constraint(jacobian, constraint));
    PetscCall(wl_functional_value(newton->model, constraint, solution, &value));
    PetscCall(wl_jacobian_form_residual(jacobian, true, value + share * (target - value), solution, &norm));
    if (!isfinite(norm)) break;
    PetscCall(wl_jacobian_solve(jacobian, norm, FORCING_TERM, &left));
    wl_jacobian_update(&newton->jacobian, solution, 1, true, solution);
    PetscCall(wl_body_evaluate(body, solution));
    ++*iterations;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_newton_solve(WlNewton *newton, const WlFunctional *constraint, double target, WlFallback fallback,
                               WlSolution *solution, int *iterations, bool *converged)
{
  PetscFunctionBeginUser;
  WlSolution *change  = &newton->jacobian.change;
  change->load_factor = 0;
  PetscCall(PetscArrayzero(change->displacement, wl_local_unknowns(newton->model)));
  wl_jacobian_update(&newton->jacobian, solution, 0, true, solution);
  wl_solution_copy(newton->model, solution, &newton->secant);
  PetscCall(wl_body_evaluate(newton->system->body, solution));
  PetscCall(wl_jacobian_renew_if_stale(&newton->jacobian));
  PetscCall(newton_loop(newton, constraint, target, solution, iterations));

  for (int round = 0; round < (int)fallback && !(newton->residual <= WL_RESIDUAL_TOLERANCE); round++) {
    PetscCall(secant_loop(newton, constraint, target, &newton->secant, iterations));
    wl_solution_copy(newton->model, &newton->secant, solution);
    PetscCall(newton_loop(newton, constraint, target, solution, iterations));
  }
  *converged = newton->residual <= (fallback >= WL_FALLBACK_TWICE ? STALLED_TOLERANCE : WL_RESIDUAL_TOLERANCE);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_newton_solve_nonsmooth(WlNewton *newton, const WlFunctional *constraint, double target,
                                         WlRelaxing *relaxing, WlSolution *solution, int *iterations, bool *converged)
{
  PetscFunctionBeginUser;
  WlJacobian *jacobian = &newton->jacobian;
  PetscCall(wl_newton_solve(newton, constraint, target, WL_FALLBACK_NONE, solution, iterations, converged));
  if (*converged || relaxing->most_iterations == 0) PetscFunctionReturn(PETSC_SUCCESS);

  const double bearable = relaxing->last_resort ? STALLED_TOLERANCE : WL_RESIDUAL_TOLERANCE;
  double scale;
  double norm;
  wl_solution_copy(newton->model, &newton->secant, solution);
  PetscCall(residual_scale(newton, &newton->start, &scale));
  PetscCall(wl_relax(jacobian, target, fmax(newton->tolerance, RELAXED_TOLERANCE) * scale, bearable * scale, relaxing,
                     solution, &norm, iterations));
  PetscCall(residual_scale(newton, solution, &scale));
  newton->residual = norm / scale;
  *converged       = newton->residual <= bearable;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_newton_path_tangent(WlNewton *newton, const WlFunctional *constraint, double rate,
                                      WlSolution *tangent, bool *converged)
{
  PetscFunctionBeginUser;
  WlJacobian *jacobian = &newton->jacobian;
  WlBody *body         = newton->system->body;
  double norm;
  double scale;
  double left = 0;
  PetscCall(wl_jacobian_set_constraint(jacobian, constraint));
  PetscCall(wl_tangent_evaluate(body, tangent));
  PetscCall(wl_jacobian_form_residual(jacobian, false, rate, tangent, &norm));
  /* At a peak the forces do not change, so they are measured by the secant response that has the same rate. */
  PetscCall(wl_force_norm(newton->model, tangent, &scale));
  scale = fmax(scale, fabs(jacobian->row_scale * rate));
  if (isfinite(norm) && norm > TANGENT_TOLERANCE * scale) {
    PetscCall(wl_jacobian_solve(jacobian, norm, TANGENT_TOLERANCE * scale / norm, &left));
    wl_jacobian_update(&newton->jacobian, tangent, 1, false, tangent);
    PetscCall(wl_tangent_evaluate(body, tangent));
  }
  *converged = isfinite(norm) && left * norm <= TOLERATED_MISS * TANGENT_TOLERANCE * scale;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_newton_adjoint(WlNewton *newton, const WlFunctional *constraint, const WlFunctional *objective,
                                 const double *kappa_weights, double *weights, bool *converged)
{
  PetscFunctionBeginUser;
  double left;
  PetscCall(wl_jacobian_renew_if_stale(&newton->jacobian));
  PetscCall(wl_jacobian_set_constraint(&newton->jacobian, constraint));
  PetscCall(wl_jacobian_solve_adjoint(&newton->jacobian, objective, kappa_weights, ADJOINT_TOLERANCE, weights, &left));
  *converged = left <= TOLERATED_MISS * ADJOINT_TOLERANCE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

double wl_newton_residual(const WlNewton *newton)
{
  return newton->residual;
}

double wl_newton_krylov_count(const WlNewton *newton)
{
  return newton->jacobian.krylov_count;
}
