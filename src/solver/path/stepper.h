/* Step-size control. Steps are halved and doubled by the shape of the path, never by iteration counts, so that they do
   not depend on the preconditioner or the number of ranks. All functions are collective. */
#pragma once

#include "solver/path/step_control.h"

/* Starts from the body's committed state, which is that of the last step, or of `start` if there are no steps yet. The
   continuation must exist. */
PetscErrorCode wl_stepper_start(WlStepper *stepper, const WlStage *stage, const WlStepControl *control,
                                const WlHistory *history, const WlStep *start);

/* Fills in `step`, the one after `last`, and commits the body's state there; or finds none, and then cannot go on. */
PetscErrorCode wl_stepper_step(WlStepper *stepper, const WlStepControl *control, WlStepHook hook, const WlStep *last,
                               WlStep *step, bool *found);

/* The same for a step that gets no row in the history: `step` is both the last one and the next. */
PetscErrorCode wl_stepper_substep(WlStepper *stepper, const WlStepControl *control, WlStepHook hook, WlStep *step,
                                  bool *found);
