#include "solver/path/peak.h"

#include "base/memory.h"
#include "solver/path/constant_loads.h"
#include "solver/path/load_scale.h"
#include "solver/path/schedule.h"

/* The attempts at a peak, ever more careful: the residual, and the steps' size against that of the deck's arc-length
   control. A residual of 1e-6 moves the load far less than the steps' error does. */
static const struct {
  double tolerance, step_share;
} attempts[] = {{1e-6, 1}, {1e-8, 0.3}, {1e-8, 0.1}};

/* A body has no peak if its load has not fallen after so many steps, or at this multiple of the displacement that
   first cracks it. */
static const double DISPLACEMENT_LIMIT = 1e5;
enum { MOST_STEPS = 2000 };

/* Past the peak the solver may stop at a bifurcation, or because the body has broken through. The peak is certain then
   if the load has fallen by this share of the wanted fall, or if the dissipated energy has grown by this factor. */
static const double ENOUGH_FALL        = 0.5;
static const double ENOUGH_DISSIPATION = 2;

/* Constant loads may keep the load from falling much. The peak is certain too once the displacement is this many times
   that at the peak, and this share of the one that stores the constant loads' energy. */
static const double DISPLACEMENT_PAST_PEAK = 5;
static const double DISPLACEMENT_OF_HELD   = 0.5;

typedef struct {
  const WlStage *stage;
  double load_factor, generalised_force;
  WlState state;
} KeptStep;

struct WlPeakFinder {
  WlSystem *system;
  WlStepper stepper;
  const WlPeakOptions *options;
  WlLoadScale scale;
  WlHistory history; /* of the growing loads, without gauges or hazards */
  KeptStep *steps;
  int step_count, allocated;
  size_t capacity;
};

PetscErrorCode wl_peak_finder_create(WlSystem *system, WlPeakFinder **created)
{
  PetscFunctionBeginUser;
  *created           = WL_NEW(WlPeakFinder, 1);
  (*created)->system = system;
  PetscCall(wl_system_solve_elastic(system));
  PetscCall(wl_measure_load_scale(system, &(*created)->scale));
  PetscCall(wl_continuation_create(system, &(*created)->stepper.continuation));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_peak_finder_destroy(WlPeakFinder **finder)
{
  PetscFunctionBeginUser;
  WlPeakFinder *old = *finder;
  if (!old) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(wl_continuation_destroy(&old->stepper.continuation));
  for (int i = 0; i < old->allocated; i++) wl_state_free(&old->steps[i].state);
  wl_history_free(&old->history);
  free(old->steps);
  free(old);
  *finder = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode after_step(void *context, const WlSolution *solution, WlStep *step, bool *shorten)
{
  WlPeakFinder *finder = context;
  const WlModel *model = finder->system->model;
  *shorten             = false;
  if (finder->options->between_steps) finder->options->between_steps(finder->options->context);
  if (!finder->options->differentiable) return PETSC_SUCCESS;

  WL_RESERVE(finder->steps, finder->capacity, finder->step_count + 1);
  if (finder->step_count == finder->allocated) finder->steps[finder->allocated++].state = wl_state_create(model);
  KeptStep *kept          = &finder->steps[finder->step_count++];
  kept->stage             = finder->stepper.continuation.stage;
  kept->load_factor       = solution->load_factor;
  kept->generalised_force = step->generalised_force;
  wl_state_copy(model, wl_body_state(finder->system->body), &kept->state);
  return PETSC_SUCCESS;
}

/* Takes in a point of the path. A fall counts against the whole load on the body. */
static void note_load(const WlPeakFinder *finder, WlPeakLoad *peak, WlLoad load, double generalised_force)
{
  const double height = peak->peak.generalised_force - peak->start.generalised_force + finder->scale.held_force;
  if (generalised_force > peak->peak.generalised_force) {
    peak->peak        = (WlMeasures){.force = load.force, .generalised_force = generalised_force};
    peak->load_factor = load.load_factor;
    peak->dip         = fmax(peak->dip, peak->fall);
    peak->fall        = 0;
  } else if (generalised_force < peak->peak.generalised_force)
    peak->fall =
        fmax(peak->fall, fmin(1, finder->scale.rise > 0 ? wl_load_fall(&finder->scale, &finder->history)
                                                        : (peak->peak.generalised_force - generalised_force) / height));
}

static PetscErrorCode raise_load(WlPeakFinder *finder, double step_share, WlStep *step, WlPeakLoad *peak)
{
  PetscFunctionBeginUser;
  WlStepper *stepper    = &finder->stepper;
  WlStepControl control = {.control        = {.on_load_factor = 1},
                           .limit          = INFINITY,
                           .arc_length     = true,
                           .largest_change = step_share * wl_arc_length_change(&finder->system->model->deck->steps)};
  PetscCall(wl_stepper_start(stepper, wl_last_stage(&finder->system->stages), &control, &(WlHistory){0}, step));
  control.unit       = stepper->cracking_load;
  peak->start        = (WlMeasures){.force = step->force, .generalised_force = step->generalised_force};
  peak->peak         = peak->start;
  WlHistory *history = &finder->history;
  history->count     = 0;
  wl_history_append(history, *step);

  const double farthest = DISPLACEMENT_LIMIT * stepper->range.displacement;
  const double wanted   = finder->options->fall;
  double far_past       = INFINITY; /* a range of the displacement */
  double at_peak        = 0;        /* the dissipated energy */
  for (int i = 0; i < MOST_STEPS && !peak->certain && stepper->range.displacement < farthest; i++) {
    bool found;
    const double highest = peak->peak.generalised_force;
    PetscCall(wl_stepper_substep(stepper, &control, (WlStepHook){after_step, finder}, step, &found));
    if (!found) {
      peak->certain = !wl_is_water_load(&finder->scale, history) &&
                      (peak->fall >= ENOUGH_FALL * wanted ||
                       (peak->fall > 0 && step->dissipated_energy > ENOUGH_DISSIPATION * at_peak));
      break;
    }
    wl_history_append(history, *step);
    if (!isnan(step->peak_force)) note_load(finder, peak, wl_step_peak(step), step->peak_force);
    note_load(finder, peak, wl_step_load(step), step->generalised_force);
    if (peak->peak.generalised_force > highest) {
      at_peak  = step->dissipated_energy;
      far_past = fmax(DISPLACEMENT_PAST_PEAK * stepper->range.displacement,
                      DISPLACEMENT_OF_HELD * finder->scale.held_displacement);
    }
    peak->certain = peak->fall >= wanted || (stepper->range.displacement > far_past && step->force_trend < 0);
    if (wl_is_water_load(&finder->scale, history))
      peak->certain = peak->fall >= wanted && peak->peak.generalised_force > finder->options->residual_force &&
                      step->displacement > history->steps[wl_history_peak(history).step].displacement;
    peak->certain |= wl_is_mechanism(&finder->scale, history);
  }
  /* Under water, any smaller fall may be a local snap. */
  if (wl_is_water_load(&finder->scale, history) && !peak->certain) peak->fall = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode attempt_peak(WlPeakFinder *finder, int attempt, WlPeakLoad *peak)
{
  PetscFunctionBeginUser;
  WlSystem *system   = finder->system;
  WlStep step        = {0};
  finder->step_count = 0;
  PetscCall(wl_system_reset(system));
  wl_newton_set_tolerance(finder->stepper.continuation.newton, attempts[attempt].tolerance);
  wl_body_orient_bands_to(system->body, system->stages.items);

  WlConstantLoading constant;
  PetscCall(wl_apply_constant_loads(&finder->stepper, (WlStepHook){after_step, finder}, &step, &constant));
  *peak = (WlPeakLoad){.retried = attempt > 0, .constant_share = constant.carried ? 1 : constant.share};
  if (constant.carried) PetscCall(raise_load(finder, attempts[attempt].step_share, &step, peak));
  else peak->certain = step.load_factor < (1 - finder->options->fall) * constant.share;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_peak_find(WlPeakFinder *finder, const WlPeakOptions *options, WlPeakLoad *peak)
{
  PetscFunctionBeginUser;
  finder->options = options;
  *peak           = (WlPeakLoad){0};
  for (int attempt = 0; attempt < WL_COUNT(attempts) && !peak->certain; attempt++) {
    WlPeakLoad found;
    PetscCall(attempt_peak(finder, attempt, &found));
    const bool higher = found.constant_share > peak->constant_share ||
                        (found.constant_share == 1 && found.peak.generalised_force > peak->peak.generalised_force);
    if (found.certain || higher) *peak = found;
    peak->retried = found.retried;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The step nearest to the peak: the highest of the last stage that was reached. */
static int highest_step(const WlPeakFinder *finder)
{
  const KeptStep *steps = finder->steps;
  const WlStage *stage  = steps[finder->step_count - 1].stage;
  const bool growing    = stage == wl_last_stage(&finder->system->stages);
  int best              = finder->step_count - 1;
  for (int i = best; i >= 0 && steps[i].stage == stage; i--)
    if (growing ? steps[i].generalised_force > steps[best].generalised_force
                : steps[i].load_factor > steps[best].load_factor)
      best = i;
  return best;
}

/* Makes a kept step the trial state again, from the committed state before it. */
static PetscErrorCode revisit(WlPeakFinder *finder, int index, WlSolution *solution)
{
  PetscFunctionBeginUser;
  const WlModel *model = finder->system->model;
  WlBody *body         = finder->system->body;
  const KeptStep *step = &finder->steps[index];
  if (index > 0) wl_state_copy(model, &finder->steps[index - 1].state, wl_body_state(body));
  else wl_state_clear(model, wl_body_state(body));
  wl_body_commit(body);
  wl_state_copy(model, &step->state, wl_body_state(body));
  PetscCall(PetscArraycpy(solution->displacement, step->state.displacement, wl_local_unknowns(model)));
  solution->load_factor = step->load_factor;
  wl_body_set_stage(body, step->stage);
  PetscCall(wl_body_evaluate(body, solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With joints or water, the nodal forces no longer measure the damage. The peak is then held at a fixed
   c = sum of w ln(kappa/xi) over the points that are softening in its step. `on_displacement` gets dc/du, and
   `gradient` the objective's change through the xi in c. Nothing `softens` if the joints alone set the peak. */
static PetscErrorCode hold_softening(WlPeakFinder *finder, int index, const WlFunctional *objective,
                                     double *on_displacement, double *gradient, bool *softens)
{
  PetscFunctionBeginUser;
  const WlModel *model = finder->system->model;
  const WlState *state = &finder->steps[index].state;
  double *weights      = WL_NEW(double, model->point_count); /* w/kappa */
  double total         = 0;
  for (int point = 0; point < model->point_count && model->softens; point++) {
    if (!(state->kappa[point] > (index > 0 ? finder->steps[index - 1].state.kappa[point] : 0))) continue;
    weights[point] =
        model->point_volumes[point] * state->damage[point] * (1 - state->damage[point]) / state->kappa[point];
    total += weights[point];
  }
  PetscCall(wl_sum(model->comm, 1, &total));
  *softens = total > 0;

  WlSolution tangent = wl_solution_create(model);
  double slope       = 0;
  if (*softens) {
    PetscCall(wl_tangent_apply_transpose(finder->system->body, tangent.displacement, weights, on_displacement));
    PetscCall(wl_newton_path_tangent(finder->stepper.continuation.newton,
                                     &(WlFunctional){.on_displacement = on_displacement}, 1, &tangent, softens));
    PetscCall(wl_functional_value(model, objective, &tangent, &slope));
  }
  for (int point = 0; point < model->point_count && *softens; point++)
    gradient[point] = slope * weights[point] * state->kappa[point];
  wl_solution_free(&tangent);
  free(weights);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Points that have unloaded keep the kappa of an earlier step, which depends on xi too, so the sweep goes back through
   the steps. Each is held where it dissipates nothing against itself. That constraint is regular at the peak and does
   not change when all strengths do, so under proportional loads the gradient adds up to the load exactly. The end of a
   stage is held at its load factor. */
PetscErrorCode wl_peak_gradient(WlPeakFinder *finder, double *gradient, bool *converged)
{
  PetscFunctionBeginUser;
  WlSystem *system             = finder->system;
  const WlModel *model         = system->model;
  WlContinuation *continuation = &finder->stepper.continuation;
  PetscCall(PetscArrayzero(gradient, model->point_count));
  *converged = finder->step_count > 0;
  if (!*converged) PetscFunctionReturn(PETSC_SUCCESS);

  int top                = highest_step(finder);
  double *kappa_weights  = WL_NEW(double, model->point_count);
  double *weights        = WL_NEW(double, wl_local_unknowns(model));
  double *reaction       = WL_NEW(double, wl_local_unknowns(model));
  double *softening      = WL_NEW(double, wl_local_unknowns(model));
  WlSolution *solution   = &continuation->trial.value;
  WlFunctional objective = {.on_load_factor = 1};
  if (finder->steps[top].stage == wl_last_stage(&system->stages))
    PetscCall(wl_stage_force_functional(model, finder->steps[top].stage, reaction, &objective));
  for (int i = top; i >= 0; i--) {
    const WlStage *stage = finder->steps[i].stage;
    const bool stage_end = i < top && finder->steps[i + 1].stage != stage;
    bool matters         = i == top;
    PetscCall(revisit(finder, i, solution));
    /* This also renews the preconditioner, which may be that of the broken body. */
    if (i == top || stage_end) PetscCall(wl_newton_set_stage(continuation->newton, stage));
    if (i < top) PetscCall(wl_tangent_loads_any(system->body, kappa_weights, &matters));
    if (!matters) continue;

    /* Any constraint that crosses the path will do, and the adjoint knows none on the thermal forces. */
    const WlFunctional dissipation = wl_dissipation_functional(continuation, solution);
    WlFunctional constraint = {.on_displacement = dissipation.on_displacement, .on_forces = dissipation.on_forces};
    if (stage_end || stage->growing->only_heats) constraint = (WlFunctional){.on_load_factor = 1};
    const bool nonsmooth = wl_deck_is_nonsmooth(model->deck);
    if (nonsmooth) constraint = (WlFunctional){.on_load_factor = 1};
    if (nonsmooth && i == top) {
      bool softens;
      PetscCall(hold_softening(finder, i, &objective, softening, gradient, &softens));
      if (!softens) break;
      constraint = (WlFunctional){.on_displacement = softening};
    }
    bool solved;
    PetscCall(wl_newton_adjoint(continuation->newton, &constraint, &objective, kappa_weights, weights, &solved));
    *converged &= solved;
    if (!solved && i == top) top--; /* at a kink, the step before stands in for the peak */
    if (!solved) continue;
    wl_tangent_pull_back(system->body, weights, kappa_weights, gradient);
    objective = (WlFunctional){0};
  }
  free(kappa_weights);
  free(weights);
  free(reaction);
  free(softening);
  PetscFunctionReturn(PETSC_SUCCESS);
}
