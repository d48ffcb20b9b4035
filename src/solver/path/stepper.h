/* Step-size control. Steps are halved and doubled by the shape of the path, never by iteration counts, so that they do
   not depend on the preconditioner or the number of ranks. All functions are collective. */
#pragma once

#include "solver/path/continuation.h"

typedef struct {
  WlFunctional control;  /* the load factor or a gauge, which the steps raise */
  double origin, unit;   /* steps land on origin + a whole number of step sizes times this unit */
  double limit;          /* and do not pass this value */
  bool arc_length;       /* steps may grow, and follow the dissipated energy, wherever that takes the control */
  double largest_change; /* of the force and the displacement in an arc-length step, against their range */
} WlStepControl;

typedef struct {
  WlContinuation continuation;
  double cracking_load;     /* the load factor at which the growing loads alone would damage a point, unaveraged */
  WlMeasures origin, range; /* at the start of the stage, and the farthest from it so far */
  WlMeasures unit;          /* of the elastic response to the growing loads */
  double highest;           /* generalised force so far */
} WlStepper;

/* Sees each step that the stepper would accept, while it is the body's trial state, and may ask for a shorter one. */
typedef struct {
  PetscErrorCode (*call)(void *context, const WlSolution *solution, WlStep *step, bool *shorten);
  void *context;
} WlStepHook;

/* Starts from the body's committed state, which is that of the last step, or of `start` if there are no steps yet. The
   continuation must exist. */
PetscErrorCode wl_stepper_start(WlStepper *stepper, const WlStage *stage, const WlStepControl *control,
                                const WlHistory *history, const WlStep *start);

/* The range as it would be with one more point. Local. */
WlMeasures wl_stepper_range_with(const WlStepper *stepper, const WlMeasures *point);

/* Fills in `step`, the one after `last`, and commits the body's state there; or finds none, and then cannot go on. */
PetscErrorCode wl_stepper_step(WlStepper *stepper, const WlStepControl *control, WlStepHook hook, const WlStep *last,
                               WlStep *step, bool *found);

/* The same for a step that gets no row in the history: `step` is both the last one and the next. */
PetscErrorCode wl_stepper_substep(WlStepper *stepper, const WlStepControl *control, WlStepHook hook, WlStep *step,
                                  bool *found);
