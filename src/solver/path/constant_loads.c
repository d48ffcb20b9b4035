#include "solver/path/constant_loads.h"

#include <stdio.h>

/* A stage is given up once the body carries only the first share of what it did. A fall to the second is a crack that
   runs unstably. */
static const double BROKEN_RATIO   = 0.03;
static const double UNSTABLE_RATIO = 0.9;

static const double LARGEST_CHANGE = 0.1;
enum { MOST_STEPS = 1000 };

/* A body that slides or tips never loses load, so it is given up at this multiple of the elastic displacement. */
static const double MECHANISM_DISPLACEMENT = 300;

static bool has_become_mechanism(const WlStepper *stepper)
{
  return stepper->continuation.incremental && stepper->unit.displacement > 0 &&
         stepper->range.displacement > MECHANISM_DISPLACEMENT * stepper->unit.displacement;
}

/* The loads may crack the body and even pass a snap-back, so they take arc-length steps up to their full value. */
static PetscErrorCode apply_stage(WlStepper *stepper, const WlStage *stage, WlStepHook hook, WlStep *step,
                                  WlConstantLoading *outcome)
{
  PetscFunctionBeginUser;
  WlStepControl control = {
      .control = {.on_load_factor = 1}, .limit = 1, .arc_length = true, .largest_change = LARGEST_CHANGE};
  PetscCall(wl_stepper_start(stepper, stage, &control, &(WlHistory){0}, step));
  control.unit   = fmin(stepper->cracking_load, 1);
  outcome->share = 0;
  outcome->stage = stage;
  bool found     = true;
  for (int i = 0;
       i < MOST_STEPS && found && step->load_factor < 1 && step->load_factor >= BROKEN_RATIO * outcome->share; i++) {
    PetscCall(wl_stepper_substep(stepper, &control, hook, step, &found));
    found &= !has_become_mechanism(stepper);
    outcome->share = fmax(outcome->share, step->load_factor);
    if (outcome->unstable == 0 && step->load_factor < UNSTABLE_RATIO * outcome->share) {
      outcome->unstable       = outcome->share;
      outcome->unstable_stage = stage;
    }
  }
  outcome->carried = step->load_factor >= 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Restates the end of a stage as the start of the next. */
static PetscErrorCode enter_stage(const WlStepper *stepper, const WlStage *stage, WlStep *step)
{
  PetscFunctionBeginUser;
  WlSolution solution  = stepper->continuation.current.value;
  solution.load_factor = 0;
  if (stage->growing->only_heats) {
    /* The thermal force is now that of another field. */
    wl_body_set_stage(stepper->continuation.system->body, stage);
    PetscCall(wl_body_evaluate(stepper->continuation.system->body, &solution));
  }
  WlMeasures measures;
  PetscCall(wl_stage_measures(stepper->continuation.system->model, stage, &solution, &measures));
  step->load_factor        = 0;
  step->force              = measures.force;
  step->generalised_force  = measures.generalised_force;
  step->displacement       = measures.displacement;
  step->force_trend        = 1;
  step->displacement_trend = 1;
  wl_step_restart_control(step, 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

WlStageText wl_stage_text(const WlStages *stages, const WlStage *stage)
{
  WlStageText words = {"the constant loads"};
  if (stages->count > 2)
    snprintf(words.text, sizeof words.text, "the constant loads of stage %d", stage->growing->stage);
  return words;
}

const char *wl_stage_remedy(const WlDeck *deck, const WlStage *stage)
{
  bool has_weight  = false; /* in this stage or before it */
  bool weighs_late = false;
  bool rises       = false;
  for (const WlLoadSpec *load = deck->loads; load < deck->loads + deck->load_count; load++) {
    const bool acts = wl_weight_stage(load) <= stage->growing->stage;
    has_weight |= load->type == WL_GRAVITY && acts;
    weighs_late |= load->type == WL_GRAVITY && !acts;
    rises |= load->rise != 0 && acts;
  }
  if (weighs_late && !has_weight)
    return "they act before its weight does, so give `gravity` `constant: true` and the first `stage`";
  if (rises) return "they include the water up to its `level`, so let it rise from a lower one";
  return "to see it fail, let them grow under `control: arc-length`";
}

PetscErrorCode wl_apply_constant_loads(WlStepper *stepper, WlStepHook hook, WlStep *step, WlConstantLoading *outcome)
{
  PetscFunctionBeginUser;
  const WlStages *stages = &stepper->continuation.system->stages;
  *outcome               = (WlConstantLoading){.carried = true};
  step->step_size        = 1;
  for (const WlStage *stage = stages->items; stage < wl_last_stage(stages) && outcome->carried; stage++) {
    PetscCall(apply_stage(stepper, stage, hook, step, outcome));
    if (outcome->carried) PetscCall(enter_stage(stepper, stage + 1, step));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
