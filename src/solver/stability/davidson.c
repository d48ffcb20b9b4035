#include "solver/stability/davidson.h"

#include "base/memory.h"

/* The error allowed in a Ritz value. One that is not the lowest may also be off by a share of its distance from that.
 */
static const double RELATIVE_ERROR = 1e-3;
static const double ABSOLUTE_ERROR = 2e-6;
static const double SHARE_OF_GAP   = 0.05;

/* See estimate_error. */
static const double FIRST_ORDER_SHARE = 0.15;

/* Two values count as different if they are this many times the allowed error apart. */
static const double CLEARLY_APART = 5;

/* Counts of one Ritz value's corrections. Those beyond the first count are put down to the preconditioner. A shifted
   one is renewed at the second count whatever it costs, and tried from the third on even for a positive value. */
enum { FAIR = 4, SLOW = 12, STALLED = 40, MOST_CORRECTIONS = 240 };

/* The corrections of one Ritz value. */
typedef struct {
  int count;
  double value, earlier_error; /* before the last one */
  double energy;               /* r.M^-1 r, of the residual r that it met */
} Corrections;

typedef struct {
  WlDavidson *davidson;
  const WlStep *step;
  bool thorough;
  Corrections lowest[WL_EIGENPROBLEMS], second[WL_EIGENPROBLEMS];
  int count; /* of all */
} Search;

PetscErrorCode wl_davidson_create(WlEigenproblem *problem, WlDavidson *self)
{
  const int count = wl_owned_unknowns(problem->model);
  *self = (WlDavidson){.problem = problem, .residual = WL_NEW(double, count), .correction = WL_NEW(double, count)};
  return wl_subspace_create(problem, &self->subspace);
}

PetscErrorCode wl_davidson_destroy(WlDavidson *self)
{
  PetscFunctionBeginUser;
  PetscCall(wl_subspace_destroy(&self->subspace));
  PetscCall(wl_preconditioner_destroy(&self->shifted));
  free(self->residual);
  free(self->correction);
  *self = (WlDavidson){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double lowest_value(const Search *search, WlTestControl control)
{
  return search->davidson->ritz[control].real[0];
}

/* The eigenvalue to precondition for. The many modes of an open crack, just above zero, can hide a negative one. That
   is likely during a snap-back, or if the search stalls. */
static double expected_value(const Search *search, WlTestControl control, const Corrections *corrections)
{
  const double value = lowest_value(search, control);
  if (value < WL_UNSTABLE) return value;
  if (search->step->displacement_trend < 0) return lowest_value(search, WL_UNDER_LOAD);
  return corrections->count >= STALLED ? WL_UNSTABLE : value;
}

/* A negative eigenvalue needs K_t - lambda K_0 inverted, which an open crack makes very unlike the secant stiffness. A
   preconditioner with that shift is built, or renewed, once doing without has cost as much. */
static PetscErrorCode choose_preconditioner(const Search *search, WlTestControl control, const Corrections *corrections,
                                            WlPreconditioner **chosen)
{
  PetscFunctionBeginUser;
  WlDavidson *self       = search->davidson;
  const WlSystem *system = self->problem->system;
  const double expected  = expected_value(search, control, corrections);
  *chosen                = system->preconditioner;
  if (!(-expected > 2 * (1 - search->step->max_damage))) PetscFunctionReturn(PETSC_SUCCESS);

  self->waste += corrections->count >= FAIR;
  const bool is_due = self->waste > wl_preconditioner_renewal_cost(system->preconditioner);
  if (corrections->count == SLOW || corrections->count == STALLED || (is_due && corrections->count < SLOW)) {
    if (!self->shifted)
      PetscCall(wl_preconditioner_create(&system->batches, system->loads.fixed, "stability_", &self->shifted));
    PetscCall(wl_system_renew(system, self->shifted, -expected / (1 - expected)));
    self->waste = 0;
  }
  if (self->shifted) *chosen = self->shifted;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The largest of three estimates. One is how far the last correction has moved the value. The residual's energy would
   be the error for a symmetric tangent. An unsymmetric one adds a term of first order: a share of the geometric mean of
   that energy and the mode's own, for which the two eigenvalues give the scale. */
static double estimate_error(const Search *search, double value, const Corrections *corrections)
{
  if (corrections->count == 0) return INFINITY;
  const double energy = fabs(corrections->energy);
  const double scale  = fabs(lowest_value(search, WL_UNDER_LOAD)) + fabs(lowest_value(search, WL_UNDER_DISPLACEMENT));
  return fmax(fabs(value - corrections->value), fmax(energy, FIRST_ORDER_SHARE * sqrt(energy * scale)));
}

/* Adds the preconditioned residual of the Ritz value at this place. The two vectors of a complex pair take turns. */
static PetscErrorCode correct(Search *search, WlTestControl control, int place, Corrections *corrections)
{
  PetscFunctionBeginUser;
  WlDavidson *self     = search->davidson;
  const WlModel *model = self->problem->model;
  const WlRitz *ritz   = &self->ritz[control];
  const int column     = place + (ritz->imaginary[place] > 0 && corrections->count % 2 == 1);
  WlPreconditioner *preconditioner;
  PetscCall(choose_preconditioner(search, control, corrections, &preconditioner));
  PetscCall(wl_subspace_residual(self->subspace, control, ritz->vectors[column], self->residual));
  PetscCall(wl_eigenproblem_invert(self->problem, preconditioner, self->residual, self->correction));
  corrections->earlier_error = estimate_error(search, ritz->real[place], corrections);
  corrections->count++;
  corrections->value  = ritz->real[place];
  corrections->energy = wl_owned_dot(model, self->residual, self->correction);
  PetscCall(wl_sum(model->comm, 1, &corrections->energy));
  PetscCall(wl_subspace_extend(self->subspace, self->correction));
  search->count++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double allowed_error(double value)
{
  return RELATIVE_ERROR * fabs(value) + ABSOLUTE_ERROR;
}

/* A thorough search wants two small errors in a row, and so does a complex pair. */
static bool has_converged(const Search *search, WlTestControl control, int place, const Corrections *corrections)
{
  const WlRitz *ritz = &search->davidson->ritz[control];
  const double value = ritz->real[place];
  double error       = estimate_error(search, value, corrections);
  if (search->thorough || ritz->imaginary[place] != 0) error = fmax(error, corrections->earlier_error);
  return error < allowed_error(value) + SHARE_OF_GAP * (value - ritz->real[0]);
}

/* The lowest Ritz value may be an exact eigenvalue and yet not the lowest. So the second one is corrected too, until it
   moves far less than it would have to in order to pass. One constraint can raise the lowest eigenvalue no higher than
   the second. So under load control, a value clearly below that of displacement control is known to be the lowest. */
static bool is_separated(const Search *search, WlTestControl control, int second)
{
  const double value = lowest_value(search, control);
  if (second >= search->davidson->ritz[control].count || search->second[control].count == MOST_CORRECTIONS) return true;
  return lowest_value(search, WL_UNDER_DISPLACEMENT) - value > CLEARLY_APART * allowed_error(value) ||
         has_converged(search, control, second, &search->second[control]);
}

static PetscErrorCode iterate(Search *search, WlTestControl control)
{
  PetscFunctionBeginUser;
  WlDavidson *self    = search->davidson;
  WlRitz *ritz        = &self->ritz[control];
  Corrections *lowest = &search->lowest[control];
  for (;;) {
    PetscCall(wl_subspace_solve(self->subspace, control, ritz));
    const bool converged  = ritz->count > 0 && has_converged(search, control, 0, lowest);
    const int second      = ritz->imaginary[0] != 0 ? 2 : 1;
    self->values[control] = converged ? ritz->real[0] : NAN;
    if (converged ? is_separated(search, control, second) : ritz->count == 0 || lowest->count == MOST_CORRECTIONS)
      break;
    PetscCall(converged ? correct(search, control, second, &search->second[control])
                        : correct(search, control, 0, lowest));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_davidson_solve(WlDavidson *self, const WlStep *step, bool thorough)
{
  PetscFunctionBeginUser;
  Search search = {.davidson = self, .step = step, .thorough = thorough};
  PetscCall(wl_subspace_solve(self->subspace, WL_UNDER_LOAD, &self->ritz[WL_UNDER_LOAD]));
  /* The corrections for one control may bring out a lower mode under the other. */
  PetscCall(iterate(&search, WL_UNDER_DISPLACEMENT));
  int before;
  do {
    PetscCall(iterate(&search, WL_UNDER_LOAD));
    before = search.count;
    PetscCall(iterate(&search, WL_UNDER_DISPLACEMENT));
  } while (search.count > before);
  PetscCall(PetscInfo(NULL, "Eigenvalues %g and %g after %d corrections%s\n", self->values[WL_UNDER_LOAD],
                      self->values[WL_UNDER_DISPLACEMENT], search.count, thorough ? " in a thorough search" : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}
