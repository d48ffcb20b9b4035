#include "solver/descent.h"

static const double FORCING_TERM = 1e-2;

/* A line search ends once the residual's work on the step is down to this share. It may stretch the step so far. */
static const double SLOPE_LEFT   = 0.4;
static const double LONGEST_STEP = 64;
enum { MOST_SEARCHES = 12 };

/* After a Newton step that points uphill, so many steps leave out the softening. */
enum { SECANT_STEPS = 2 };

typedef struct {
  WlJacobian *jacobian;
  double target;
  WlSolution start, *solution;
  double norm;
} Descent;

/* A point of the line search. Its slope is the work of the residual on the step, and positive while it goes downhill.
 */
typedef struct {
  double length, slope;
} Probe;

static PetscErrorCode probe(Descent *self, double length, Probe *result)
{
  PetscFunctionBeginUser;
  WlJacobian *jacobian = self->jacobian;
  result->length       = length;
  wl_jacobian_update(jacobian, &self->start, length, true, self->solution);
  PetscCall(wl_body_evaluate(jacobian->system->body, self->solution));
  PetscCall(wl_jacobian_form_residual(jacobian, true, self->target, self->solution, &self->norm));
  PetscCall(VecDot(jacobian->solution, jacobian->right_side, &result->slope));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Brackets the zero of the slope, and closes in on it by the Illinois form of regula falsi. */
static PetscErrorCode search_line(Descent *self, double first_slope)
{
  PetscFunctionBeginUser;
  const double before = self->norm;
  Probe low           = {0, first_slope};
  Probe high;
  PetscCall(probe(self, 1, &high));
  if (!(first_slope > 0) || self->norm < SLOPE_LEFT * before * 0.25) PetscFunctionReturn(PETSC_SUCCESS);
  while (high.slope > SLOPE_LEFT * first_slope && high.length < LONGEST_STEP) {
    low = high;
    PetscCall(probe(self, 2 * low.length, &high));
  }
  Probe last = high;
  for (int i = 0; i < MOST_SEARCHES && high.slope < 0 && fabs(last.slope) > SLOPE_LEFT * first_slope; i++) {
    /* Contact makes the slope plunge, so that regula falsi alone would creep. */
    const double share = fmax(low.slope / (low.slope - high.slope), 0.1);
    const bool was_low = last.slope > 0;
    PetscCall(probe(self, low.length + share * (high.length - low.length), &last));
    *(last.slope > 0 ? &low : &high) = last;
    if (was_low && last.slope > 0) high.slope /= 2;
    if (!was_low && last.slope <= 0 && i > 0) low.slope /= 2;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode find_direction(Descent *self, double *slope)
{
  PetscFunctionBeginUser;
  double left;
  PetscCall(wl_jacobian_solve(self->jacobian, self->norm, FORCING_TERM, &left));
  PetscCall(VecDot(self->jacobian->solution, self->jacobian->right_side, slope));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_descend(WlJacobian *jacobian, double target, double enough, int most_iterations, WlSolution *solution,
                          double *norm, int *iterations)
{
  PetscFunctionBeginUser;
  WlSystem *system = jacobian->system;
  Descent self     = {
          .jacobian = jacobian, .target = target, .start = wl_solution_create(system->model), .solution = solution};
  PetscCall(wl_body_evaluate(system->body, solution));
  PetscCall(wl_jacobian_form_residual(jacobian, true, target, solution, &self.norm));
  for (int i = 0, secant_steps = 0; i < most_iterations && isfinite(self.norm) && self.norm > enough; i++) {
    double slope = 0;
    PetscCall(wl_jacobian_renew_if_stale(jacobian));
    if (secant_steps == 0) PetscCall(find_direction(&self, &slope));
    if (!(slope > 0)) {
      secant_steps = secant_steps > 0 ? secant_steps - 1 : SECANT_STEPS - 1;
      wl_tangent_damp(system->body, 0);
      PetscCall(find_direction(&self, &slope));
    }
    wl_solution_copy(system->model, solution, &self.start);
    PetscCall(search_line(&self, slope));
    PetscCall(PetscInfo(NULL, "Relaxation: residual over that sought %.1e\n", self.norm / enough));
    ++*iterations;
  }
  *norm = self.norm;
  wl_solution_free(&self.start);
  PetscFunctionReturn(PETSC_SUCCESS);
}
