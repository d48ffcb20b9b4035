#include "solver/path/stepper.h"

#include "input/deck/water_level.h"
#include "solver/path/hermite.h"
#include "solver/path/incremental.h"

/* All against the range of the generalised force or the displacement. */
static const double MOST_CHORD_ERROR  = 4e-3; /* keeps the chords' work within 1% */
static const double MOST_PEAK_ERROR   = 3e-4; /* finds the peak to 0.1% */
static const double NEAR_PEAK         = 0.99; /* a lower maximum need not be found so well */
static const double SHORT_CHANGE      = 0.01; /* also the aim of a first step of dissipation */
static const double NEGLIGIBLE_CHANGE = 5e-4; /* a step this short need not be smooth */
static const double VANISHING_CHANGE  = 1e-9; /* an arc-length step this short gets nowhere */
static const double FAR_CHANGE        = 16;   /* a step this long is first searched for the onset of damage */

/* A step onto a branch that comes back is accepted below this chord error: it is then a matter of single cells. */
static const double HIDDEN_TURN_ERROR = MOST_CHORD_ERROR / 20;

/* A point that loads and unloads within one step loses some of its damage, and that lowers the peak. So on the way up
   a step that is not short may miss only this much energy, against the product of the ranges. */
static const double MOST_MISSED_ENERGY = 2e-5;

/* A step that dissipates this share of the energy so far runs along the secant, however its ends point. */
static const double SLIGHT_DISSIPATION = 5e-3;

/* Arc-length steps follow the dissipated energy once it is this share of their work. */
static const double DISSIPATING_SHARE = 0.03;

/* A path is idle if it dissipates less than about this share of the energy that it releases. */
static const double IDLE_DISSIPATION = 1e-3;

/* A step of dissipation lands on the control's limit instead if this multiple of it would pass that. */
static const double LIMIT_LOOKAHEAD = 1.2;

/* In units of the control's step: the rounding allowed at its limit, and the least step to the next whole one. */
static const double LIMIT_ROUNDING  = 1e-6;
static const double LEAST_REMAINDER = 0.1;

/* The shortest step of the control, against its value. */
static const double FINEST_STEP = 1e-4;

/* Of a step of dissipation; and of a step of the control, before dissipation is tried instead. */
enum { MOST_HALVINGS = 24, HALVINGS_BEFORE_DISSIPATION = 3 };

/* The search for one step. */
typedef struct {
  WlStepper *stepper;
  const WlStepControl *control;
  WlStepHook hook;
  const WlStep *last;
  WlStep *step;
  double value, rate; /* of the control, at the current point */
  bool onset_tried, found;
} Search;

typedef struct {
  double change, chord_error;
  bool acceptable;
} StepError;

static void take_in(WlStepper *stepper, const WlStep *step)
{
  const WlMeasures point = {.generalised_force = step->generalised_force, .displacement = step->displacement};
  stepper->range         = wl_stepper_range_with(stepper, &point);
  stepper->highest       = fmax(stepper->highest, step->generalised_force);
}

PetscErrorCode wl_stepper_start(WlStepper *stepper, const WlStage *stage, const WlStepControl *control,
                                const WlHistory *history, const WlStep *start)
{
  PetscFunctionBeginUser;
  WlContinuation *continuation = &stepper->continuation;
  const WlSystem *system       = continuation->system;
  const WlStep *last           = history->count > 0 ? &history->steps[history->count - 1] : start;
  continuation->incremental    = wl_deck_is_nonsmooth(system->model->deck) || last->incremental > 0;
  double utilisation;
  PetscCall(wl_body_utilisation(system->body, stage->elastic.displacement, wl_growing_heating(stage), &utilisation));
  PetscCall(wl_stage_rates(system->model, stage, &stage->elastic, &stepper->unit));
  stepper->cracking_load = utilisation > 0 ? 1 / utilisation : 1;

  double first_range = stepper->cracking_load / 4;
  if (continuation->incremental) PetscCall(wl_incremental_first_range(stepper, stage, utilisation, &first_range));
  stepper->origin  = (WlMeasures){.generalised_force = start->generalised_force, .displacement = start->displacement};
  stepper->range   = (WlMeasures){.generalised_force = fabs(stepper->unit.generalised_force) * first_range,
                                  .displacement      = fabs(stepper->unit.displacement) * first_range};
  stepper->highest = start->generalised_force;
  for (const WlStep *step = history->steps; step < history->steps + history->count; step++) take_in(stepper, step);
  const WlFunctional raised =
      continuation->incremental ? wl_incremental_control(stepper, stage, control) : control->control;
  PetscCall(wl_continuation_start(continuation, stage, raised, last));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The change that this multiple of the current tangent predicts, against the range. */
static double predicted_change(const WlStepper *stepper, double length)
{
  const WlMeasures *rates = &stepper->continuation.current.rates;
  const WlMeasures *range = &stepper->range;
  return fabs(length) * fmax(fabs(rates->generalised_force) / range->generalised_force,
                             fabs(rates->displacement) / range->displacement);
}

/* Notes where the force peaks within the step, and says whether the highest peak is still uncertain. */
static bool locate_peak(const Search *search, const WlIncrement *increment, const WlHermite *force,
                        const WlHermite *load_factor, double range, bool *highest)
{
  const WlStep *last         = search->last;
  WlStep *step               = search->step;
  const double span          = increment->target - increment->start;
  const double position      = wl_hermite_maximum(force);
  const double expected_bend = increment->dissipating == (last->dissipating > 0) ? last->curvature * span * span : NAN;
  step->curvature            = (force->end_slope - force->start_slope) / (span * span);
  step->peak_force           = wl_hermite_at(force, position);
  step->peak_load_factor     = wl_hermite_at(load_factor, position);
  *highest                   = step->peak_force - search->stepper->origin.generalised_force > NEAR_PEAK * range;
  return *highest && wl_hermite_maximum_error(force, expected_bend) > MOST_PEAK_ERROR * range;
}

/* A `straight` step ends at a corner, so the slope beyond it does not count. */
static PetscErrorCode estimate_error(const Search *search, const WlIncrement *increment, bool straight,
                                     StepError *error)
{
  PetscFunctionBeginUser;
  WlContinuation *continuation = &search->stepper->continuation;
  const WlPathPoint *from      = &continuation->current;
  const WlPathPoint *to        = &continuation->trial;
  const WlPathPoint *slope     = straight ? from : to;
  double first;
  double second;
  PetscCall(wl_continuation_length(continuation, increment, from, &first));
  PetscCall(wl_continuation_length(continuation, increment, slope, &second));
  const WlHermite force        = {from->measures.generalised_force, to->measures.generalised_force,
                                  first * from->rates.generalised_force, second * slope->rates.generalised_force};
  const WlHermite displacement = {from->measures.displacement, to->measures.displacement,
                                  first * from->rates.displacement, second * slope->rates.displacement};
  const WlHermite load_factor  = {from->value.load_factor, to->value.load_factor, first * from->tangent.load_factor,
                                  second * slope->tangent.load_factor};
  const WlMeasures range       = wl_stepper_range_with(search->stepper, &to->measures);
  error->change                = fmax(fabs(force.end - force.start) / range.generalised_force,
                                      fabs(displacement.end - displacement.start) / range.displacement);
  error->chord_error           = 0;
  if (to->damaged)
    error->chord_error = fmax(wl_hermite_chord_error(&force) / range.generalised_force,
                              wl_hermite_chord_error(&displacement) / range.displacement);
  const bool rising = force.end - search->stepper->origin.generalised_force >= range.generalised_force;
  if (!straight && rising && error->change > SHORT_CHANGE) {
    const double missed = fabs(second) * to->unloading_rate / (range.generalised_force * range.displacement);
    error->chord_error  = fmax(error->chord_error, MOST_CHORD_ERROR * missed / MOST_MISSED_ENERGY);
  }

  bool highest;
  const bool uncertain =
      locate_peak(search, increment, &force, &load_factor, range.generalised_force, &highest) && to->damaged;
  const bool smooth = error->chord_error <= MOST_CHORD_ERROR && !uncertain;
  const bool slight =
      increment->dissipating && increment->target < SLIGHT_DISSIPATION * search->last->dissipated_energy && !highest;
  const bool negligible = error->change < NEGLIGIBLE_CHANGE;
  if (!smooth || !to->damaged) {
    search->step->peak_force       = NAN;
    search->step->peak_load_factor = NAN;
  }
  error->acceptable = isfinite(second) && (smooth || slight || negligible);
  if (second < 0) {
    error->acceptable = !search->control->arc_length && error->chord_error < HIDDEN_TURN_ERROR && !negligible;
    wl_continuation_reverse(continuation, &continuation->trial);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static WlIncrement choose_increment(const Search *search, bool dissipating, double size)
{
  const WlStepControl *control = search->control;
  const double rise            = search->rate * size / search->stepper->continuation.current.dissipation_rate;
  if (dissipating && search->value + LIMIT_LOOKAHEAD * rise <= control->limit)
    return (WlIncrement){.dissipating = true, .target = size};

  const double spacing = size * control->unit;
  const double next =
      control->origin + spacing * (floor((search->value - control->origin) / spacing + LEAST_REMAINDER) + 1);
  const bool at_limit = dissipating || next > control->limit - LIMIT_ROUNDING * control->unit;
  return (WlIncrement){.start = search->value, .target = at_limit ? control->limit : next};
}

/* For an arc-length step halving is the cheaper cure, until the step is short. Under a control, a cell that snaps by
   itself stops Newton's method however short the step. */
static WlFallback choose_fallback(const Search *search, bool first_attempt, double predicted)
{
  if (!search->stepper->continuation.current.softening) return WL_FALLBACK_NONE;
  if (!search->control->arc_length) return WL_FALLBACK_THRICE;
  if (first_attempt) return WL_FALLBACK_NONE;
  return predicted > SHORT_CHANGE ? WL_FALLBACK_ONCE : WL_FALLBACK_UTMOST;
}

static double change_allowed(const Search *search)
{
  if (!search->stepper->continuation.current.softening) return INFINITY;
  return search->control->arc_length ? 2 * search->control->largest_change : 1;
}

static PetscErrorCode attempt(Search *search, WlIncrement increment, bool first_attempt, StepError *error)
{
  PetscFunctionBeginUser;
  WlContinuation *continuation = &search->stepper->continuation;
  const WlStepControl *control = search->control;
  const bool softening         = continuation->current.softening;
  int *iterations              = &search->step->iterations;
  double length;
  PetscCall(wl_continuation_length(continuation, &increment, &continuation->current, &length));
  const double predicted = predicted_change(search->stepper, length);
  const bool vanishing   = control->arc_length && softening && predicted < VANISHING_CHANGE;
  if (!(length > 0) || !isfinite(length) || predicted > change_allowed(search) || vanishing)
    PetscFunctionReturn(PETSC_SUCCESS);

  const bool may_crack = !softening && continuation->system->model->softens && !search->onset_tried;
  bool solved          = false;
  if (!may_crack || !(predicted > FAR_CHANGE)) {
    PetscCall(wl_continuation_solve(continuation, &increment, first_attempt,
                                    choose_fallback(search, first_attempt, predicted), iterations, &solved));
    if (solved) PetscCall(estimate_error(search, &increment, false, error));
  }
  if (may_crack && !error->acceptable) {
    search->onset_tried = true;
    PetscCall(wl_continuation_solve_onset(continuation, &increment, fmin(1, 1 / predicted), iterations, &solved));
    if (solved) PetscCall(estimate_error(search, &increment, true, error));
    if (continuation->trial.softening) error->chord_error = INFINITY; /* the step must not grow at a corner */
  }
  PetscCall(PetscInfo(NULL, "%s step of %g: solved %d, accepted %d, change %.2g, chord error %.2g\n",
                      increment.dissipating ? "Dissipating" : "Control", increment.target - increment.start, solved,
                      error->acceptable, error->change, error->chord_error));
  double value;
  PetscCall(wl_functional_value(continuation->system->model, &control->control, &continuation->trial.value, &value));
  if (value > control->limit + LIMIT_ROUNDING * control->unit || error->change > change_allowed(search))
    error->acceptable = false;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The factor on the step size after a step that was good at the first attempt. The chord error goes as its square. */
static double growth_factor(const Search *search, const StepError *error, double size)
{
  const WlStepControl *control = search->control;
  if (error->chord_error > MOST_CHORD_ERROR / 4) return 1;
  if (!control->arc_length) return size < 1 ? 2 : 1;
  if (error->change < NEGLIGIBLE_CHANGE) return 8;
  return error->change < control->largest_change / 2 || !search->stepper->continuation.trial.softening ? 2 : 1;
}

static PetscErrorCode call_hook(const Search *search, bool *shorten)
{
  *shorten = false;
  if (!search->hook.call) return PETSC_SUCCESS;
  return search->hook.call(search->hook.context, &search->stepper->continuation.trial.value, search->step, shorten);
}

/* Halves the step until one is good. */
static PetscErrorCode cut_back(Search *search, bool dissipating, double size, int most_halvings)
{
  PetscFunctionBeginUser;
  WlStep *step = search->step;
  for (int halving = 0; halving <= most_halvings && !search->found; halving++, size /= 2) {
    StepError error = {0};
    bool shorten;
    PetscCall(attempt(search, choose_increment(search, dissipating, size), halving == 0, &error));
    if (!error.acceptable) continue;

    PetscCall(wl_continuation_record(&search->stepper->continuation, search->last, step));
    step->dissipating = dissipating;
    step->step_size   = halving == 0 ? size * growth_factor(search, &error, size) : size;
    PetscCall(call_hook(search, &shorten));
    search->found = !shorten || error.change <= 2 * NEGLIGIBLE_CHANGE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where a crack is arrested, nothing may be left to dissipate until the body has been reloaded. */
static PetscErrorCode leave_kink(Search *search)
{
  PetscFunctionBeginUser;
  WlContinuation *continuation = &search->stepper->continuation;
  WlStep *step                 = search->step;
  double dissipated;
  bool shorten;
  PetscCall(wl_continuation_damage_and_unload(continuation, &dissipated, &step->iterations, &search->found));
  /* A body that has broken through finds an equilibrium far away, on the stiffness that the solver leaves it. */
  const double slip = fabs(continuation->trial.measures.displacement - continuation->current.measures.displacement);
  search->found &= slip < search->control->largest_change * search->stepper->range.displacement;
  if (!search->found) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(wl_continuation_record(continuation, search->last, step));
  step->dissipated_energy += dissipated;
  wl_step_restart_control(step, 1);
  PetscCall(call_hook(search, &shorten));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A first step of dissipation: the power of two, against the stored energy, that makes a short step. */
static double first_dissipation(const WlStepper *stepper, const WlStep *last)
{
  const double wanted = SHORT_CHANGE * stepper->continuation.current.dissipation_rate / predicted_change(stepper, 1);
  return last->stored_energy * exp2(floor(log2(wanted / last->stored_energy)));
}

/* Where the dissipated energy leads a dam no further, steps of the displacement may still jump across. */
static bool may_hand_over(const WlStepper *stepper, const WlStepControl *control)
{
  const WlSystem *system = stepper->continuation.system;
  const WlStage *stage   = stepper->continuation.stage;
  return control->arc_length && stage == wl_last_stage(&system->stages) && stage->growing->max_displacement == 0 &&
         wl_holds_reservoir(system->model->deck);
}

/* Whether the path has taken off all the growing load and goes on backwards, with next to nothing dissipated. Loose
   nodes drive it then, and nothing that follows would be of use. */
static bool unloads_idly(const WlPathPoint *point, const WlStep *last)
{
  const double work_rate = last->stored_energy * fabs(point->rates.displacement);
  return point->value.load_factor < 0 && point->rates.displacement < 0 &&
         point->dissipation_rate * fabs(last->displacement) < IDLE_DISSIPATION * work_rate;
}

static PetscErrorCode hand_over(WlStepper *stepper, const WlStepControl *control, WlStepHook hook, const WlStep *last,
                                WlStep *step, bool *found)
{
  PetscFunctionBeginUser;
  WlContinuation *continuation = &stepper->continuation;
  WlStep restart               = *last;
  wl_step_restart_control(&restart, SHORT_CHANGE);
  continuation->incremental = true;
  /* The search that failed has left its last trial in the body. */
  PetscCall(wl_body_evaluate(continuation->system->body, &continuation->current.value));
  PetscCall(wl_continuation_start(continuation, continuation->stage,
                                  wl_incremental_control(stepper, continuation->stage, control), &restart));
  PetscCall(wl_incremental_step(stepper, control, hook, &restart, step, found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Follows the dissipated energy where that grows, and the control elsewhere. */
static PetscErrorCode secant_step(WlStepper *stepper, const WlStepControl *control, WlStepHook hook, const WlStep *last,
                                  WlStep *step, bool *found)
{
  PetscFunctionBeginUser;
  const WlModel *model       = stepper->continuation.system->model;
  const WlPathPoint *current = &stepper->continuation.current;
  const bool may_jump        = may_hand_over(stepper, control);
  *found                     = false;
  if (may_jump && unloads_idly(current, last)) PetscFunctionReturn(PETSC_SUCCESS);
  Search search = {.stepper = stepper, .control = control, .hook = hook, .last = last, .step = step};
  PetscCall(wl_functional_value(model, &control->control, &current->value, &search.value));
  PetscCall(wl_functional_value(model, &control->control, &current->tangent, &search.rate));

  const bool dissipated = last->dissipating > 0;
  double size           = dissipated ? 1 : last->step_size;
  if (!control->arc_length) size = fmin(size, 1);
  const double finest     = FINEST_STEP * fmax(fabs(search.value - control->origin), LIMIT_ROUNDING * control->unit);
  const int most_halvings = (int)fmax(0, log2(size * control->unit / finest));
  if (control->arc_length && current->dissipation_rate > 0) {
    const double force     = current->measures.generalised_force - stepper->origin.generalised_force;
    const double work_rate = fabs(force * current->rates.displacement);
    if (!dissipated && current->dissipation_rate <= DISSIPATING_SHARE * work_rate)
      PetscCall(cut_back(&search, false, size, HALVINGS_BEFORE_DISSIPATION));
    PetscCall(cut_back(&search, true, dissipated ? last->step_size : first_dissipation(stepper, last), MOST_HALVINGS));
  }
  PetscCall(cut_back(&search, false, size, most_halvings));
  if (!search.found && may_jump) PetscFunctionReturn(hand_over(stepper, control, hook, last, step, found));
  if (!search.found && control->arc_length && current->softening) PetscCall(leave_kink(&search));

  *found = search.found;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_stepper_step(WlStepper *stepper, const WlStepControl *control, WlStepHook hook, const WlStep *last,
                               WlStep *step, bool *found)
{
  PetscFunctionBeginUser;
  WlContinuation *continuation = &stepper->continuation;
  PetscCall((continuation->incremental ? wl_incremental_step : secant_step)(stepper, control, hook, last, step, found));
  if (!*found) PetscFunctionReturn(PETSC_SUCCESS);
  step->incremental = continuation->incremental;
  wl_continuation_accept(continuation);
  take_in(stepper, step);
  if (continuation->incremental) PetscCall(wl_continuation_renew_tangent(continuation));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_stepper_substep(WlStepper *stepper, const WlStepControl *control, WlStepHook hook, WlStep *step,
                                  bool *found)
{
  PetscFunctionBeginUser;
  WlStep next = *step;
  PetscCall(wl_stepper_step(stepper, control, hook, step, &next, found));
  next.residual = fmax(next.residual, step->residual);
  if (*found) *step = next;
  PetscFunctionReturn(PETSC_SUCCESS);
}
