/* Applies the stages before the last one, each up to its full load. */
#pragma once

#include "solver/path/stepper.h"

typedef struct {
  bool carried;
  double share;    /* the most that the body carried of the stage at which it stopped */
  double unstable; /* the share of a stage at which a crack first ran unstably and stopped again, or 0 */
  const WlStage *stage, *unstable_stage; /* those two stages */
} WlConstantLoading;

typedef struct {
  char text[48];
} WlStageText;

/* "the constant loads", with "of stage 2" if there are several stages. */
WlStageText wl_stage_text(const WlStages *stages, const WlStage *stage);

/* What to change in a deck whose body does not carry this stage. */
const char *wl_stage_remedy(const WlDeck *deck, const WlStage *stage);

/* Collective. Starts from the unloaded body. If the loads are carried, `step` becomes the start of the last stage;
   otherwise it is the last step found. */
PetscErrorCode wl_apply_constant_loads(WlStepper *stepper, WlStepHook hook, WlStep *step, WlConstantLoading *outcome);
