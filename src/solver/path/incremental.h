/* Steps for a body with contact, friction or water in it. Its forces have kinks everywhere, and it does not unload
   along a secant, so the dissipated energy cannot steer it. Arc-length steps raise the displacement under the growing
   loads instead. That passes peaks and follows a plateau; at a snap-back the load drops, as in a stiff testing machine.
   Collective. */
#pragma once

#include "solver/path/step_control.h"

/* As wl_stepper_step, but leaves the step as the trial point. */
PetscErrorCode wl_incremental_step(WlStepper *stepper, const WlStepControl *control, WlStepHook hook,
                                   const WlStep *last, WlStep *step, bool *found);

/* The load factor against which the first steps of a stage are measured; see wl_body_utilisation. */
PetscErrorCode wl_incremental_first_range(const WlStepper *stepper, const WlStage *stage, double utilisation,
                                          double *load_factor);

/* The functional that steps under this control raise. Valid until the stepper's range changes. Local. */
WlFunctional wl_incremental_control(WlStepper *stepper, const WlStage *stage, const WlStepControl *control);
