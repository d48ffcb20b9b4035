#include "solver/path/path.h"

#include "base/clock.h"
#include "base/memory.h"
#include "input/deck/section_values.h"
#include "mechanics/coarse_cells.h"
#include "mechanics/coarse_joints.h"
#include "mechanics/crest.h"
#include "mechanics/sections/sections.h"
#include "solver/path/branch.h"
#include "solver/path/constant_loads.h"
#include "solver/path/diagnostics.h"
#include "solver/path/distortion.h"
#include "solver/path/load_scale.h"
#include "solver/path/schedule.h"
#include "solver/path/turning_point.h"
#include "solver/stability/stability.h"

/* A step that passes a bifurcation may dissipate this share of the energy so far, stored and dissipated. */
static const double BIFURCATION_OVERSHOOT = 2e-3;

/* Past the peak, a mode is nearly neutral above this share of the eigenvalue under load control. */
static const double NEUTRAL_SHARE = 0.05;

/* Just past a bifurcation two branches may differ too little to be told apart, so a warning waits for so many steps. */
enum { MOST_UNSTABLE_STEPS = 3 };

/* A load that is down to this share of its peak has passed more than a ripple. */
static const double CLEAR_FALL_RATIO = 0.9;

struct WlPath {
  const WlModel *model;
  WlSystem *system;
  WlWarnings *warnings;
  WlGauges gauges;
  WlSections *sections;
  WlStepper stepper;
  WlStability *stability;
  WlSchedule schedule;
  WlLoadScale scale;
  WlStep rest; /* the unloaded body */
  WlState state;
  WlStepMonitor monitor;
  double stability_time;
  double tolerated_dissipation; /* in all, at the end of a step that passes a bifurcation */
  int unstable_steps;           /* in a row, that were bifurcated and offered no stable branch */
};

/* With friction, or water in a crack, the forces have no potential, and the eigenvalues say nothing of stability. */
static bool has_eigenvalues(const WlDeck *deck)
{
  return deck->joint_count == 0 && !wl_water_enters_cracks(deck);
}

static bool follows_stable_branch(const WlPath *path)
{
  return has_eigenvalues(path->model->deck) && path->model->deck->steps.branch == WL_STABLE_BRANCH &&
         path->model->softens;
}

PetscErrorCode wl_path_create(WlSystem *system, WlWarnings *warnings, WlPath **created)
{
  PetscFunctionBeginUser;
  const WlModel *model = system->model;
  WlPath *path         = WL_NEW(WlPath, 1);
  *created             = path;
  *path                = (WlPath){.model    = model,
                                  .system   = system,
                                  .warnings = warnings,
                                  .state    = wl_state_create(model),
                                  .rest     = wl_step_create(&(WlHistory){.gauge_count = wl_reading_count(model->deck)})};
  path->rest.step_size = 1;
  PetscCall(wl_gauges_create(&system->batches, &system->loads, &path->gauges));
  PetscCall(wl_sections_create(&system->batches, warnings, &path->sections));
  if (has_eigenvalues(model->deck) && (model->deck->stability || follows_stable_branch(path)))
    PetscCall(wl_stability_create(system, &path->stability));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_path_destroy(WlPath **path)
{
  PetscFunctionBeginUser;
  WlPath *old = *path;
  if (!old) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(wl_stability_destroy(&old->stability));
  PetscCall(wl_continuation_destroy(&old->stepper.continuation));
  wl_gauges_free(&old->gauges);
  wl_sections_free(old->sections);
  wl_schedule_free(&old->schedule);
  wl_step_free(&old->rest);
  wl_state_free(&old->state);
  free(old);
  *path = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const WlStage *growing_stage(const WlPath *path)
{
  return wl_last_stage(&path->system->stages);
}

static PetscErrorCode check_gauge_control(const WlPath *path, const WlSchedule *schedule)
{
  PetscFunctionBeginUser;
  const WlDeck *deck = path->model->deck;
  double rate;
  if (schedule->gauge < 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(wl_functional_value(path->model, &schedule->steps.control, &growing_stage(path)->elastic, &rate));
  if (!(rate * schedule->steps.unit > 0))
    WL_RAISE(path->model->comm, WL_BAD_INPUT,
             "%s.target: the gauge \"%s\" starts at %g and changes by %g for each unit of load factor, so the loads do "
             "not take it to %g; check the sign, or the order of `from` and `to`",
             deck->steps.place, deck->gauges[schedule->gauge].name, schedule->gauge_sign * schedule->steps.origin + 0,
             schedule->gauge_sign * rate, deck->steps.target);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_path_prepare(WlPath *path)
{
  PetscFunctionBeginUser;
  PetscCall(wl_system_solve_elastic(path->system));
  PetscCall(wl_measure_load_scale(path->system, &path->scale));
  if (!growing_stage(path)->held.empty) PetscFunctionReturn(PETSC_SUCCESS);

  /* The gauge's start is known already, so a bad target can be refused before any result is overwritten. */
  WlSchedule schedule       = wl_schedule_create(&path->gauges, &path->scale, &path->rest);
  const PetscErrorCode code = check_gauge_control(path, &schedule);
  wl_schedule_free(&schedule);
  PetscFunctionReturn(code);
}

WlState *wl_path_state(WlPath *path)
{
  return &path->state;
}

static PetscErrorCode create_stepper(WlPath *path)
{
  PetscFunctionBeginUser;
  PetscCall(wl_system_solve_elastic(path->system));
  PetscCall(wl_continuation_create(path->system, &path->stepper.continuation));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The step before the growing loads. */
static const WlStep *starting_step(const WlPath *path, const WlHistory *history)
{
  return history->count > 0 && history->steps[0].number == 0 ? &history->steps[0] : &path->rest;
}

/* Readies the stepper for the growing loads, from the body's state. */
static PetscErrorCode start_growing(WlPath *path, const WlHistory *history)
{
  PetscFunctionBeginUser;
  const WlStage *stage = growing_stage(path);
  if (stage->growing->empty) PetscFunctionReturn(PETSC_SUCCESS);
  const WlStep *start = starting_step(path, history);
  path->schedule      = wl_schedule_create(&path->gauges, &path->scale, start);
  PetscCall(check_gauge_control(path, &path->schedule));
  PetscCall(wl_stepper_start(&path->stepper, stage, &path->schedule.steps, history, start));

  WlMeasures unit;
  const double cracking_load = path->stepper.cracking_load;
  PetscCall(wl_stage_rates(path->model, stage, &stage->elastic, &unit));
  /* A joint may have no strength to give a scale, and then holds by the constant loads alone. */
  const double held = path->model->deck->joint_count > 0 ? fabs(path->scale.held_displacement) : 0;
  wl_schedule_scale(&path->schedule, cracking_load, fmax(fabs(cracking_load * unit.displacement), held));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Fills in a step's eigenvalues for the body's trial state, which is that of this point of the path. */
static PetscErrorCode find_eigenvalues(WlPath *path, const WlPathPoint *point, WlStep *step)
{
  PetscFunctionBeginUser;
  const double started = wl_clock();
  PetscCall(wl_push_stage("stability"));
  PetscCall(wl_stability_evaluate(path->stability, point->tangent.displacement, step));
  PetscCall(PetscLogStagePop());
  path->stability_time += wl_clock() - started;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A band in a uniform bar can shift at almost no cost, so its eigenvalue hovers around zero. That is no bifurcation to
   shorten a step for, or to warn of. */
static bool is_clearly_bifurcated(const WlStep *step)
{
  return wl_step_is_bifurcated(step) && (step->force_trend > 0 || step->eigenvalue_displacement_control <
                                                                      NEUTRAL_SHARE * step->eigenvalue_load_control);
}

/* Turns the path onto a stable branch, if the step just committed is unstable. Its eigenvalues must be known. */
static PetscErrorCode choose_branch(WlPath *path, WlStep *step)
{
  PetscFunctionBeginUser;
  const bool bifurcated = wl_step_is_bifurcated(step);
  bool switched         = false;
  if (step->number > 0 && (bifurcated || step->eigenvalue_displacement_control < WL_UNSTABLE))
    PetscCall(
        wl_switch_branch(&path->stepper.continuation, wl_stability_mode(path->stability), !bifurcated, &switched));
  if (switched) wl_step_restart_control(step, step->dissipating > 0 ? 1 : step->step_size);
  path->unstable_steps = is_clearly_bifurcated(step) && !switched ? path->unstable_steps + 1 : 0;
  if (path->unstable_steps == MOST_UNSTABLE_STEPS)
    wl_warn(path->warnings,
            "`steps.branch: stable` found no stable branch for %d steps in a row, so the run may overstate the force "
            "and the "
            "energy past the bifurcation; under `imperfections`, weaken the place where `critical_mode` strains most",
            MOST_UNSTABLE_STEPS);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_path_restore(WlPath *path, const WlHistory *history)
{
  PetscFunctionBeginUser;
  PetscCall(create_stepper(path));
  const double load_factor = history->count > 0 ? history->steps[history->count - 1].load_factor : 0;
  path->state.heating      = wl_stage_heating(growing_stage(path), load_factor);
  wl_state_copy(path->model, &path->state, wl_body_state(path->system->body));
  wl_body_commit(path->system->body);
  PetscCall(start_growing(path, history));
  if (!follows_stable_branch(path) || history->count == 0 || growing_stage(path)->growing->empty)
    PetscFunctionReturn(PETSC_SUCCESS);

  /* A stored state does not say along which branch the path leaves it. */
  WlStep last = history->steps[history->count - 1];
  PetscCall(find_eigenvalues(path, &path->stepper.continuation.current, &last));
  PetscCall(choose_branch(path, &last));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_path_read_sections(WlPath *path, WlStep *step)
{
  PetscFunctionBeginUser;
  WlBody *body         = path->system->body;
  WlSolution solution  = wl_solution_create(path->model);
  solution.load_factor = step->load_factor;
  PetscCall(PetscArraycpy(solution.displacement, path->state.displacement, wl_local_unknowns(path->model)));
  wl_state_copy(path->model, &path->state, wl_body_state(body));
  wl_body_commit(body);
  wl_body_set_stage(body, growing_stage(path));
  PetscCall(wl_body_evaluate(body, &solution));
  wl_solution_free(&solution);
  PetscCall(wl_sections_read(path->sections, body, step->load_factor, step->gauges));
  PetscFunctionReturn(PETSC_SUCCESS);
}

bool wl_path_finished(const WlPath *path, const WlHistory *history)
{
  return history->count > 0 &&
         (growing_stage(path)->growing->empty || wl_schedule_progress(&path->schedule, history) == 1);
}

WlPeak wl_path_peak(const WlPath *path, const WlHistory *history, bool has_ended)
{
  WlHistory judged = *history;
  judged.standing  = wl_judge_capacity(&path->scale, history, wl_schedule_end(&path->schedule, history)).standing;
  WlPeak peak      = wl_history_peak(&judged);
  if (!has_ended && judged.standing != WL_PEAK_CERTAIN)
    peak.passed &= wl_has_fallen_to(&path->scale, history, CLEAR_FALL_RATIO);
  return peak;
}

/* Reads the gauges of the body's trial state, and lets the monitor see it. */
static PetscErrorCode observe(void *context, const WlSolution *solution, WlStep *step, bool *shorten)
{
  PetscFunctionBeginUser;
  WlPath *path         = context;
  const WlState *state = wl_body_state(path->system->body);
  PetscCall(wl_gauges_read(&path->gauges, solution->load_factor, state, solution->forces, step->gauges));
  PetscCall(wl_sections_read(path->sections, path->system->body, solution->load_factor, step->gauges));
  if (path->monitor.call) PetscCall(path->monitor.call(path->monitor.context, state, step, shorten));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Also shortens a step that passes a bifurcation, so that little energy is dissipated on the unstable branch. */
static PetscErrorCode observe_trial(void *context, const WlSolution *solution, WlStep *step, bool *shorten)
{
  PetscFunctionBeginUser;
  WlPath *path = context;
  PetscCall(observe(path, solution, step, shorten));
  if (!follows_stable_branch(path) || path->unstable_steps > 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(find_eigenvalues(path, &path->stepper.continuation.trial, step));
  *shorten |= is_clearly_bifurcated(step) && step->dissipated_energy > path->tolerated_dissipation;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For a step that is committed already. */
static PetscErrorCode observe_current(WlPath *path, WlStep *step)
{
  WlSolution solution  = path->stepper.continuation.current.value;
  solution.load_factor = step->load_factor;
  bool shorten         = false;
  return observe(path, &solution, step, &shorten);
}

/* Step 0. */
static PetscErrorCode apply_constant_loads(WlPath *path, WlStep *step, WlError *stuck)
{
  PetscFunctionBeginUser;
  WlConstantLoading outcome;
  PetscCall(wl_apply_constant_loads(&path->stepper, (WlStepHook){0}, step, &outcome));
  if (!outcome.carried) {
    wl_fail(stuck, WL_NO_CONVERGENCE, "the body does not carry %s: no equilibrium was found beyond %.4g%% of them; %s",
            wl_stage_text(&path->system->stages, outcome.stage).text, 100 * outcome.share,
            wl_stage_remedy(path->model->deck, outcome.stage));
    PetscFunctionReturn(wl_warn_of_loose_loads(path->system, wl_body_state(path->system->body)->damage, outcome.stage,
                                               step->load_factor, step->dissipated_energy, path->warnings));
  }
  if (outcome.unstable > 0)
    wl_warn(path->warnings,
            "a crack runs unstably at %.3g%% of %s, and stops again; the run leaves out "
            "the momentum that could drive it further",
            100 * outcome.unstable, wl_stage_text(&path->system->stages, outcome.unstable_stage).text);
  PetscCall(observe_current(path, step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode find_step(WlPath *path, WlHistory *history, WlStep *step, WlError *stuck)
{
  PetscFunctionBeginUser;
  if (history->count == 0) {
    PetscCall(create_stepper(path));
    wl_body_orient_bands_to(path->system->body, path->system->stages.items);
    if (path->system->stages.count > 1) PetscFunctionReturn(apply_constant_loads(path, step, stuck));
    PetscCall(start_growing(path, history));
  }

  WlStep *last                = history->count > 0 ? &history->steps[history->count - 1] : &path->rest;
  const WlStepControl control = wl_schedule_next(&path->schedule, last);
  bool found;
  step->number = last->number + 1;
  path->tolerated_dissipation =
      (1 + BIFURCATION_OVERSHOOT) * last->dissipated_energy + BIFURCATION_OVERSHOOT * last->stored_energy;
  PetscCall(wl_stepper_step(&path->stepper, &control, (WlStepHook){observe_trial, path}, last, step, &found));
  if (found) PetscFunctionReturn(PETSC_SUCCESS);
  const WlTurningPoint turn = {&path->stepper, &path->schedule, starting_step(path, history), path->warnings};
  PetscCall(wl_cross_turning_point(&turn, control, last, step, stuck));
  if (stuck->status == WL_OK) PetscCall(observe_current(path, step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode check_stability(WlPath *path, WlStep *step)
{
  PetscFunctionBeginUser;
  step->eigenvalue_load_control         = NAN;
  step->eigenvalue_displacement_control = NAN;
  if (!path->stability) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(find_eigenvalues(path, &path->stepper.continuation.current, step));
  if (isnan(step->eigenvalue_load_control + step->eigenvalue_displacement_control))
    wl_warn(path->warnings, "an eigenvalue did not converge in some steps and is left empty there");
  if (follows_stable_branch(path)) PetscCall(choose_branch(path, step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_path_advance(WlPath *path, WlStepMonitor monitor, WlHistory *history, WlError *stuck)
{
  PetscFunctionBeginUser;
  WlStep step   = wl_step_create(history);
  path->monitor = monitor;
  PetscCall(find_step(path, history, &step, stuck));
  if (stuck->status != WL_OK) {
    wl_step_free(&step);
    PetscFunctionReturn(PETSC_SUCCESS);
  }

  PetscCall(check_stability(path, &step));
  wl_state_copy(path->model, wl_body_state(path->system->body), &path->state);
  PetscCall(wl_measure_distortion(path->model, &path->state, &step.distortion));
  PetscCall(
      wl_crest_displacement(path->model, &path->system->loads, path->state.displacement, &step.crest_displacement));
  wl_history_append(history, step);
  if (step.number == 0) PetscCall(start_growing(path, history));
  history->steps[history->count - 1].progress =
      wl_path_finished(path, history) ? 1 : wl_schedule_progress(&path->schedule, history);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Works on a stored history too, for which no schedule has been made. */
static WlEndCause find_end_cause(const WlPath *path, const WlHistory *history, const WlError *outcome)
{
  if (outcome->status == WL_NO_CONVERGENCE) return WL_END_NO_CONVERGENCE;
  if (history->steps[history->count - 1].progress < 1 && !(path->schedule.count > 0 && wl_path_finished(path, history)))
    return WL_END_UNFINISHED;
  if (growing_stage(path)->growing->empty) return WL_END_TARGET;
  WlSchedule schedule    = wl_schedule_create(&path->gauges, &path->scale, starting_step(path, history));
  const WlEndCause cause = wl_schedule_end(&schedule, history);
  wl_schedule_free(&schedule);
  return cause == WL_END_UNFINISHED ? WL_END_STEP_LIMIT : cause;
}

/* A run that goes on through a local snap has done what the deck asked for, even if it gets stuck later. */
static void excuse_late_failure(const WlPath *path, const WlHistory *history, const WlCapacity *capacity,
                                WlError *outcome)
{
  const double ratio = path->schedule.stop_ratio;
  if (outcome->status != WL_NO_CONVERGENCE || !(ratio > 0) || !wl_ever_fell_to(&path->scale, history, ratio)) return;
  if (!capacity->collapsed)
    wl_warn(path->warnings, "the run ended before collapse, so its peak is only a lower bound: %s", outcome->message);
  *outcome = (WlError){0};
}

PetscErrorCode wl_path_conclude(WlPath *path, WlHistory *history, WlError *outcome, WlCapacity *capacity)
{
  PetscFunctionBeginUser;
  if (history->count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  *capacity         = wl_judge_capacity(&path->scale, history, find_end_cause(path, history, outcome));
  history->standing = capacity->standing;
  excuse_late_failure(path, history, capacity, outcome);
  if (!wl_deck_can_collapse(path->model->deck)) PetscFunctionReturn(PETSC_SUCCESS);
  const WlStep *last = &history->steps[history->count - 1];
  if (path->model->softens) {
    PetscCall(wl_warn_of_coarse_cells(path->model, path->state.damage, path->state.band_width, path->warnings));
    PetscCall(wl_warn_of_loose_loads(path->system, path->state.damage, growing_stage(path), last->load_factor,
                                     last->dissipated_energy, path->warnings));
  }
  PetscCall(wl_warn_of_coarse_joints(path->model, &path->state, path->warnings));
  wl_warn_of_residuals(history, path->schedule.steps.arc_length, path->warnings);
  /* A body on joints under given loads is being checked in service, and no peak is expected of it. */
  if (path->model->softens || path->model->deck->steps.control == WL_ARC_LENGTH_CONTROL)
    wl_warn_of_path(history, capacity->cause, path->model->deck->steps.branch, path->warnings);
  if (capacity->cause == WL_END_STEP_LIMIT && path->schedule.count > 0)
    wl_warn(
        path->warnings,
        "arc-length control gave up after %d steps, at displacement %g, before the force had fallen to %g of a peak",
        last->number, last->displacement, path->schedule.stop_ratio);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const double *wl_path_critical_mode(const WlPath *path)
{
  return path->stability ? wl_stability_mode(path->stability) : NULL;
}

double wl_path_stability_time(const WlPath *path)
{
  return path->stability_time;
}

double wl_path_krylov_count(const WlPath *path)
{
  const WlNewton *newton = path->stepper.continuation.newton;
  return newton ? wl_newton_krylov_count(newton) : 0;
}
