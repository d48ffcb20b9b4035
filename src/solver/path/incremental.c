#include "solver/path/incremental.h"

#include "base/memory.h"
#include "solver/path/load_scale.h"

/* All against the range of the generalised force or the displacement. A step's error is how far it ends from the
   tangent at its start. */
static const double MOST_ERROR      = 0.016;
static const double STRAIGHT_ERROR  = 2e-4;   /* below it, steps may be longer than the control asks */
static const double MOST_PEAK_ERROR = 1.5e-3; /* also the longest step that may jump from the highest load */
static const double JUMP_CHANGE     = 0.012;  /* the longest that may jump from a lower one */
static const double RELAXING_CHANGE = 0.03;   /* a longer step is halved rather than relaxed */
static const double NEAR_PEAK       = 0.99;

/* Steps may also be longer than the control asks if they dissipate less than this share of their work, unless the
   largest damage grows by this much. */
static const double SLIGHT_DISSIPATION = 0.01;
static const double SLIGHT_DAMAGE      = 0.02;

/* A smaller fall of the load is the noise of a plateau. */
static const double LEAST_FALL = 1e-5;

/* The range at the start: as a share of a stage of constant loads, and of the load that would store their energy. */
static const double STAGE_RANGE = 0.5;
static const double HELD_RANGE  = 0.1;

/* The load counts this much in the control beside the displacement, which may hardly grow while water is shallow. */
static const double LOAD_WEIGHT = 0.1;

/* A step lands on the control's limit if this multiple of it would pass that. */
static const double LIMIT_LOOKAHEAD = 1.2;
static const double LIMIT_ROUNDING  = 1e-6;

/* Under prescribed forces, a jump of more than this many ranges is a fall, and no equilibrium. */
static const double LONGEST_FORCED_JUMP = 0.25;

/* Iterations of relaxation: for an ordinary step, for a jump, and for the shortest jump, in which a crack may have to
   run through the whole body. If that fails, longer ones are tried. */
enum { STEP_EFFORT = 40, JUMP_EFFORT = 300, UTMOST_EFFORT = 3000, MOST_HALVINGS = 60 };
static const double other_jumps[] = {4, 16};

typedef struct {
  WlStepper *stepper;
  WlContinuation *continuation;
  const WlStepControl *control;
  WlStepHook hook;
  const WlStep *last;
  WlStep *step;
  bool found, ran_away;
} Search;

/* One attempt. */
typedef struct {
  WlIncrement increment;
  bool by_displacement;
  double length;        /* of the current tangent */
  WlMeasures predicted; /* at its end */
  double change;        /* predicted */
  bool near_peak, may_jump;
} Plan;

static bool is_driven_by_forces(const WlStage *stage)
{
  return stage->growing->max_displacement == 0 && !stage->growing->only_heats;
}

static bool follows_displacement(const WlStepper *stepper, const WlStage *stage, const WlStepControl *control)
{
  return control->arc_length && is_driven_by_forces(stage) && !stage->growing->thermal &&
         stepper->unit.displacement > 0;
}

WlFunctional wl_incremental_control(WlStepper *stepper, const WlStage *stage, const WlStepControl *control)
{
  if (!follows_displacement(stepper, stage, control)) return control->control;
  /* The work of one more unit of load factor. For water that is the volume it takes up, that of the cracks included. */
  const double unit_force = stepper->unit.generalised_force;
  return (WlFunctional){.on_displacement = stepper->continuation.load_rates,
                        .on_load_factor  = LOAD_WEIGHT * unit_force * unit_force * stepper->range.displacement /
                                          stepper->range.generalised_force};
}

PetscErrorCode wl_incremental_first_range(const WlStepper *stepper, const WlStage *stage, double utilisation,
                                          double *load_factor)
{
  PetscFunctionBeginUser;
  const WlSystem *system = stepper->continuation.system;
  *load_factor           = stepper->cracking_load / 4;
  if (stage != wl_last_stage(&system->stages)) {
    *load_factor = is_driven_by_forces(stage) ? STAGE_RANGE : fmin(*load_factor, STAGE_RANGE);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  /* A body that its weight holds on a joint may fail long before anything cracks. */
  WlLoadScale scale;
  PetscCall(wl_measure_load_scale(system, &scale));
  const double held = HELD_RANGE * scale.held_force / fabs(stepper->unit.generalised_force);
  if (held > 0 && (utilisation == 0 || held < *load_factor)) *load_factor = held;
  /* The first crack may be that of a singular point, and mean nothing. */
  if (is_driven_by_forces(stage)) *load_factor = fmax(*load_factor, held / 4);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double distance(const WlMeasures *range, const WlMeasures *from, const WlMeasures *to)
{
  return fmax(fabs(to->generalised_force - from->generalised_force) / range->generalised_force,
              fabs(to->displacement - from->displacement) / range->displacement);
}

/* Sets the continuation's control, and the increment of `size` units of it. */
static PetscErrorCode choose_increment(const Search *search, const WlFunctional *functional, double step, Plan *plan)
{
  PetscFunctionBeginUser;
  WlContinuation *continuation = search->continuation;
  continuation->control        = *functional;
  PetscCall(wl_functional_value(continuation->system->model, functional, &continuation->current.value,
                                &plan->increment.start));
  plan->increment.target = plan->increment.start + step;
  PetscCall(wl_continuation_length(continuation, &plan->increment, &continuation->current, &plan->length));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode plan_step(const Search *search, double size, Plan *plan)
{
  PetscFunctionBeginUser;
  WlStepper *stepper           = search->stepper;
  const WlStepControl *control = search->control;
  const WlModel *model         = search->continuation->system->model;
  const WlPathPoint *current   = &search->continuation->current;
  const WlStage *stage         = search->continuation->stage;
  const WlFunctional raised    = wl_incremental_control(stepper, stage, control);
  *plan                        = (Plan){.by_displacement = follows_displacement(stepper, stage, control)};
  const double unit =
      plan->by_displacement ? stepper->unit.generalised_force * stepper->range.displacement : control->unit;
  PetscCall(choose_increment(search, &raised, size * unit, plan));

  double value;
  double rate;
  PetscCall(wl_functional_value(model, &control->control, &current->value, &value));
  PetscCall(wl_functional_value(model, &control->control, &current->tangent, &rate));
  if (value + LIMIT_LOOKAHEAD * plan->length * rate > control->limit) {
    PetscCall(choose_increment(search, &control->control, control->limit - value, plan));
    plan->increment.target = control->limit;
    plan->by_displacement  = false;
  }

  const WlMeasures *from = &current->measures;
  plan->predicted =
      (WlMeasures){.generalised_force = from->generalised_force + plan->length * current->rates.generalised_force,
                   .displacement      = from->displacement + plan->length * current->rates.displacement};
  plan->change        = distance(&stepper->range, from, &plan->predicted);
  const double origin = stepper->origin.generalised_force;
  plan->near_peak     = stage->growing->stage == WL_GROWING_STAGE &&
                    plan->predicted.generalised_force > from->generalised_force &&
                    plan->predicted.generalised_force - origin > NEAR_PEAK * (stepper->highest - origin);
  plan->may_jump = plan->change <= (plan->near_peak ? MOST_PEAK_ERROR : JUMP_CHANGE);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the highest load may lie inside the step, well above both of its ends. */
static bool may_hide_peak(const Search *search, const Plan *plan, const WlMeasures *range)
{
  const WlPathPoint *trial = &search->continuation->trial;
  const double from        = search->continuation->current.measures.generalised_force;
  const double to          = trial->measures.generalised_force;
  const double predicted   = plan->predicted.generalised_force;
  const bool levels_off    = trial->rates.generalised_force <= 0 || to - from < (predicted - from) / 2;
  return plan->near_peak && levels_off && predicted - fmax(from, to) > MOST_PEAK_ERROR * range->generalised_force;
}

/* Whether the step just recorded is to be no longer than the control asks. Cracks depend on the way that they grow. */
static bool is_inelastic(const Search *search, double error)
{
  const WlStep *step    = search->step;
  const WlStep *last    = search->last;
  const bool dissipates = step->dissipated_energy - last->dissipated_energy >
                          SLIGHT_DISSIPATION * fabs(step->external_work - last->external_work);
  return search->control->arc_length &&
         (step->max_damage > last->max_damage + SLIGHT_DAMAGE || (dissipates && error > STRAIGHT_ERROR));
}

static double next_size(const Search *search, const Plan *plan, double error, double size)
{
  const double longest = is_inelastic(search, error) ? search->control->largest_change : 1;
  if (plan->change > longest) return size / 2;
  if (error > MOST_ERROR / 4 || 2 * plan->change > longest) return size;
  return search->control->arc_length ? 2 * size : fmin(2 * size, 1);
}

/* A part that runs away under a load that the body has already carried is a collapse. There is no equilibrium to show
   for it, so the step repeats the last one. */
static PetscErrorCode record_runaway(Search *search)
{
  PetscFunctionBeginUser;
  WlContinuation *continuation = search->continuation;
  WlIncrement none             = {0};
  PetscCall(wl_functional_value(continuation->system->model, &continuation->control, &continuation->current.value,
                                &none.start));
  none.target = none.start;
  PetscCall(wl_continuation_jump(continuation, &none, &(WlRelaxing){0}, &search->step->iterations, &search->found));
  if (!search->found) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(wl_continuation_record(continuation, search->last, search->step));
  wl_step_restart_control(search->step, search->last->step_size);
  search->step->force_trend = -1;
  search->step->runs_away   = 1;
  bool shorten;
  if (search->hook.call)
    PetscCall(search->hook.call(search->hook.context, &continuation->trial.value, search->step, &shorten));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int relaxing_effort(const Plan *plan, bool forced)
{
  if (!plan->may_jump || forced) return plan->change <= RELAXING_CHANGE ? STEP_EFFORT : 0;
  return plan->change <= MOST_PEAK_ERROR ? UTMOST_EFFORT : JUMP_EFFORT;
}

static PetscErrorCode solve_and_judge(Search *search, const Plan *plan, double size, bool first)
{
  PetscFunctionBeginUser;
  WlContinuation *continuation = search->continuation;
  const WlPathPoint *trial     = &continuation->trial;
  WlStep *step                 = search->step;
  const bool forced            = is_driven_by_forces(continuation->stage) && !continuation->control.on_displacement;
  const int effort             = relaxing_effort(plan, forced);
  WlRelaxing relaxing          = {.most_iterations = effort, .last_resort = effort >= JUMP_EFFORT};
  bool solved;
  PetscCall(wl_continuation_jump(continuation, &plan->increment, &relaxing, &step->iterations, &solved));
  const WlMeasures range = wl_stepper_range_with(search->stepper, &trial->measures);
  const double error     = solved ? distance(&range, &plan->predicted, &trial->measures) : INFINITY;
  PetscCall(PetscInfo(NULL, "Incremental step of %g from load factor %g: change %.2g, error %.2g, %d iterations\n",
                      size, continuation->current.value.load_factor, plan->change, error, step->iterations));
  const double load = trial->value.load_factor * search->stepper->unit.generalised_force;
  search->ran_away  = !solved && relaxing.ran_away && plan->may_jump && plan->by_displacement &&
                     continuation->stage->growing->stage == WL_GROWING_STAGE &&
                     load <= search->stepper->highest + MOST_ERROR * range.generalised_force;
  if (!solved) PetscFunctionReturn(PETSC_SUCCESS);

  double value;
  PetscCall(wl_functional_value(continuation->system->model, &search->control->control, &trial->value, &value));
  const bool smooth = error <= MOST_ERROR && !may_hide_peak(search, plan, &range);
  const bool jumps  = plan->may_jump && (!forced || error <= LONGEST_FORCED_JUMP);
  if (value > search->control->limit + LIMIT_ROUNDING * search->control->unit || !(smooth || jumps))
    PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(wl_continuation_record(continuation, search->last, step));
  step->dissipated_energy += relaxing.dissipated;
  if (!jumps && is_inelastic(search, error) && plan->change > 2 * search->control->largest_change)
    PetscFunctionReturn(PETSC_SUCCESS);
  const double fall = continuation->current.measures.generalised_force - trial->measures.generalised_force;
  if (fall > LEAST_FALL * range.generalised_force) step->force_trend = -1;
  if (fall > 0 && !smooth) step->displacement_trend = -1;
  wl_step_restart_control(step, first ? next_size(search, plan, error, size) : size);
  bool shorten = false;
  if (search->hook.call) PetscCall(search->hook.call(search->hook.context, &trial->value, step, &shorten));
  search->found = !shorten || plan->change <= MOST_PEAK_ERROR;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A jump may commit its damage on the way, so one that is not accepted must be taken back. */
static PetscErrorCode attempt(Search *search, const Plan *plan, double size, bool first)
{
  PetscFunctionBeginUser;
  if (!plan->may_jump) PetscFunctionReturn(solve_and_judge(search, plan, size, first));
  const WlModel *model = search->continuation->system->model;
  WlBody *body         = search->continuation->system->body;
  WlSolution *current  = &search->continuation->current.value;
  WlState committed    = wl_state_create(model);
  PetscCall(wl_body_evaluate(body, current));
  wl_state_copy(model, wl_body_state(body), &committed);
  PetscCall(solve_and_judge(search, plan, size, first));
  if (!search->found) {
    wl_state_copy(model, &committed, wl_body_state(body));
    wl_body_commit(body);
    PetscCall(wl_body_evaluate(body, current));
    wl_body_commit(body);
  }
  wl_state_free(&committed);
  if (search->ran_away) PetscCall(record_runaway(search));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_incremental_step(WlStepper *stepper, const WlStepControl *control, WlStepHook hook,
                                   const WlStep *last, WlStep *step, bool *found)
{
  PetscFunctionBeginUser;
  Search search = {stepper, &stepper->continuation, control, hook, last, step, false, false};
  double size   = last->step_size;
  Plan plan;
  PetscCall(plan_step(&search, size, &plan));
  if (plan.length < 0 && plan.by_displacement)
    wl_continuation_reverse(search.continuation, &search.continuation->current);

  bool first    = true;
  double failed = INFINITY; /* steps that land on the limit are all the same */
  for (int halving = 0; halving < MOST_HALVINGS && !search.found; halving++) {
    size = ldexp(last->step_size, -halving);
    PetscCall(plan_step(&search, size, &plan));
    if (plan.change > 2 || plan.change == failed) continue;
    if (!(plan.change > MOST_PEAK_ERROR / 64) && !first) break;
    PetscCall(attempt(&search, &plan, size, first));
    first  = false;
    failed = plan.change;
    if (plan.may_jump && plan.change <= MOST_PEAK_ERROR && (plan.by_displacement || !control->arc_length)) break;
  }
  for (int k = 0; k < WL_COUNT(other_jumps) && !search.found; k++) {
    PetscCall(plan_step(&search, other_jumps[k] * size, &plan));
    plan.may_jump = true;
    PetscCall(attempt(&search, &plan, other_jumps[k] * size, false));
  }
  *found = search.found;
  PetscFunctionReturn(PETSC_SUCCESS);
}
