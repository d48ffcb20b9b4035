/* What happens where the control of the steps cannot be raised any further. */
#pragma once

#include "solver/path/schedule.h"

typedef struct {
  WlStepper *stepper;
  const WlSchedule *schedule;
  const WlStep *origin; /* the step before the growing loads */
  WlWarnings *warnings;
} WlTurningPoint;

/* Collective. Takes arc-length steps to see whether the path turns, and how far. A small turn is crossed, and `step` is
   then committed beyond it, with its gauges still to be read. Otherwise `stuck` says why the run ends. */
PetscErrorCode wl_cross_turning_point(const WlTurningPoint *turn, WlStepControl control, WlStep *last, WlStep *step,
                                      WlError *stuck);
