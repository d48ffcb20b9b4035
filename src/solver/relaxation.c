#include "solver/relaxation.h"

#include "mechanics/viscosity.h"

static const double FORCING_TERM = 1e-2;

/* The viscosity starts here, falls after an easy step of pseudo-time, and rises after one that fails. */
static const double FIRST_VISCOSITY = 0.02;
static const double MOST_VISCOSITY  = 1e3;
static const double VISCOSITY_RATIO = 4;

/* A step of pseudo-time is solved once its residual is down to this share. */
static const double STEP_TOLERANCE = 0.2;
enum { EASY_ITERATIONS = 2, FAIR_ITERATIONS = 6, MOST_ITERATIONS = 14 };

/* So many steps may fail at a bearable residual before it is taken as the best there is. */
enum { MOST_STALLS = 12 };

/* Most snaps come to rest within so many iterations, and need nothing committed. */
enum { REVERSIBLE_ITERATIONS = 60 };

/* A line search ends once the residual's work on the step is down to this share. */
static const double SLOPE_LEFT   = 0.4;
static const double LONGEST_STEP = 64;
enum { MOST_SEARCHES = 10 };

/* A part runs away if this share of the cells, all uncracked, has moved so many times farther than any point had, and
   the residual is still so many times too large. */
static const double RUNAWAY_CELLS    = 0.01;
static const double RUNAWAY_GROWTH   = 10;
static const double RUNAWAY_RESIDUAL = 1e3;

typedef struct {
  WlJacobian *jacobian;
  double target;
  WlSolution anchor, start, *solution;
  double norm;
  int iterations;
} Relaxation;

/* A point of the line search. Its slope is the work of the residual on the step, which is positive downhill. */
typedef struct {
  double length, slope;
} Probe;

static PetscErrorCode evaluate(Relaxation *self)
{
  PetscFunctionBeginUser;
  PetscCall(wl_body_evaluate(self->jacobian->system->body, self->solution));
  PetscCall(wl_jacobian_form_residual(self->jacobian, true, self->target, self->solution, &self->norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode probe(Relaxation *self, double length, Probe *result)
{
  PetscFunctionBeginUser;
  result->length = length;
  wl_jacobian_update(self->jacobian, &self->start, length, true, self->solution);
  PetscCall(evaluate(self));
  PetscCall(VecDot(self->jacobian->solution, self->jacobian->right_side, &result->slope));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Closes in on the zero of the slope, by regula falsi and bisection in turn. A search on the residual's norm would stop
   short of every point that comes into contact or sticks. */
static PetscErrorCode search_line(Relaxation *self, double first_slope, bool secant)
{
  PetscFunctionBeginUser;
  const double before = self->norm;
  Probe low           = {0, first_slope};
  Probe high;
  wl_solution_copy(self->jacobian->system->model, self->solution, &self->start);
  PetscCall(probe(self, 1, &high));
  if ((self->norm < before && !secant) || !(first_slope > 0)) PetscFunctionReturn(PETSC_SUCCESS);
  while (secant && high.slope > SLOPE_LEFT * first_slope && high.length < LONGEST_STEP) {
    low = high;
    PetscCall(probe(self, 2 * low.length, &high));
  }
  Probe last = high;
  for (int i = 0; i < MOST_SEARCHES && high.slope < 0 && fabs(last.slope) > SLOPE_LEFT * first_slope; i++) {
    const double share = i % 2 == 0 ? fmax(low.slope / (low.slope - high.slope), 0.1) : 0.5;
    PetscCall(probe(self, low.length + share * (high.length - low.length), &last));
    *(last.slope < 0 ? &high : &low) = last;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode find_direction(Relaxation *self, double *slope)
{
  PetscFunctionBeginUser;
  double left;
  PetscCall(wl_jacobian_solve(self->jacobian, self->norm, FORCING_TERM, &left));
  PetscCall(VecDot(self->jacobian->solution, self->jacobian->right_side, slope));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Newton's method for one step of pseudo-time, from the anchor. Gives its iterations, or 0 if it fails. */
static PetscErrorCode creep(Relaxation *self, double viscosity, double enough, int *iterations)
{
  PetscFunctionBeginUser;
  WlJacobian *jacobian = self->jacobian;
  const double aim     = fmax(STEP_TOLERANCE * self->norm, enough / 2);
  bool downhill        = true;
  wl_body_set_viscosity(jacobian->system->body, viscosity, self->anchor.displacement);
  for (*iterations = 0; *iterations < MOST_ITERATIONS && self->norm > aim && downhill; ++*iterations) {
    const double before = self->norm;
    double slope;
    PetscCall(wl_jacobian_renew_if_stale(jacobian));
    PetscCall(find_direction(self, &slope));
    /* Where softening outweighs the viscosity, Newton's step points uphill, and the secant's does not. */
    const bool secant = !(slope > 0);
    if (secant) wl_tangent_damp(jacobian->system->body, 0);
    if (secant) PetscCall(find_direction(self, &slope));
    PetscCall(search_line(self, slope, secant));
    downhill = slope > 0 || self->norm < before;
    self->iterations++;
  }
  if (!(self->norm <= aim)) *iterations = 0;
  wl_body_set_viscosity(jacobian->system->body, 0, NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode largest_motion(const WlModel *model, const WlSolution *solution, double *largest)
{
  *largest = 0;
  for (int i = 0; i < wl_owned_unknowns(model); i++) *largest = fmax(*largest, fabs(solution->displacement[i]));
  return wl_max(model->comm, 1, largest);
}

/* Whether a whole part has moved this far, and not just the loose nodes of a crack. */
static PetscErrorCode has_run_away(const WlSystem *system, double far, bool *away)
{
  PetscFunctionBeginUser;
  const WlModel *model = system->model;
  const WlState *state = wl_body_state(system->body);
  double cells         = 0;
  for (int cell = 0; cell < model->part.mesh.cell_count; cell++) {
    const double *motion = state->displacement + (size_t)model->dimension * wl_cell_nodes(&model->part.mesh, cell)[0];
    bool moved           = false;
    for (int i = 0; i < model->dimension; i++) moved |= fabs(motion[i]) > far;
    cells += moved && state->damage[model->point_start[cell]] == 0;
  }
  PetscCall(wl_sum(model->comm, 1, &cells));
  *away = cells > RUNAWAY_CELLS * (double)model->part.total_cells;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether anything can break. To commit friction alone only makes a joint stick and slip in turn. */
static bool has_bonds(const WlModel *model)
{
  bool bonded = model->softens;
  for (int j = 0; j < model->deck->joint_count; j++)
    bonded |= model->deck->joints[j].tensile_strength > 0 || model->deck->joints[j].cohesion > 0;
  return bonded;
}

static PetscErrorCode commit(Relaxation *self, double *dissipated)
{
  PetscFunctionBeginUser;
  WlBody *body = self->jacobian->system->body;
  double energy;
  PetscCall(wl_body_dissipation(body, &energy));
  *dissipated += energy;
  wl_body_commit(body);
  wl_body_orient_bands(body, self->solution->displacement);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double next_viscosity(double viscosity, int iterations, bool after_failure)
{
  if (iterations == 0) return viscosity * VISCOSITY_RATIO;
  if (iterations > FAIR_ITERATIONS) return viscosity;
  return viscosity / (iterations <= EASY_ITERATIONS && !after_failure ? VISCOSITY_RATIO : sqrt(VISCOSITY_RATIO));
}

PetscErrorCode wl_relax(WlJacobian *jacobian, double target, double enough, double bearable, WlRelaxing *relaxing,
                        WlSolution *solution, double *norm, int *iterations)
{
  PetscFunctionBeginUser;
  const WlModel *model = jacobian->system->model;
  Relaxation self      = {.jacobian = jacobian,
                          .target   = target,
                          .anchor   = wl_solution_create(model),
                          .start    = wl_solution_create(model),
                          .solution = solution};
  double viscosity     = FIRST_VISCOSITY;
  double motion;
  bool failed        = false;
  int stalls         = 0;
  relaxing->ran_away = false;
  PetscCall(largest_motion(model, solution, &motion));
  PetscCall(evaluate(&self));
  while (self.iterations < relaxing->most_iterations && isfinite(self.norm) && self.norm > enough &&
         viscosity < MOST_VISCOSITY) {
    int taken;
    wl_solution_copy(model, solution, &self.anchor);
    PetscCall(creep(&self, viscosity, enough, &taken));
    if (taken == 0) wl_solution_copy(model, &self.anchor, solution);
    else if (relaxing->last_resort && has_bonds(model) && self.iterations > REVERSIBLE_ITERATIONS)
      PetscCall(commit(&self, &relaxing->dissipated));
    PetscCall(evaluate(&self));
    PetscCall(PetscInfo(NULL, "Relaxation: viscosity/iterations/residual %.0e/%d/%.0e\n", viscosity, taken,
                        self.norm / enough));
    if (taken > 0 && self.norm > RUNAWAY_RESIDUAL * enough)
      PetscCall(has_run_away(jacobian->system, RUNAWAY_GROWTH * motion, &relaxing->ran_away));
    stalls += taken == 0 && self.norm < bearable;
    if (relaxing->ran_away || (stalls > MOST_STALLS && self.norm < bearable)) break;
    viscosity = next_viscosity(viscosity, taken, failed);
    failed    = taken == 0;
  }
  *norm = self.norm;
  *iterations += self.iterations;
  wl_solution_free(&self.anchor);
  wl_solution_free(&self.start);
  PetscFunctionReturn(PETSC_SUCCESS);
}
