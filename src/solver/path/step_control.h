/* What the two ways of choosing steps share; see solver/path/stepper.h. */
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

/* The range as it would be with one more point. */
static inline WlMeasures wl_stepper_range_with(const WlStepper *stepper, const WlMeasures *point)
{
  const WlMeasures *origin = &stepper->origin;
  const WlMeasures *range  = &stepper->range;
  return (WlMeasures){.generalised_force =
                          fmax(range->generalised_force, fabs(point->generalised_force - origin->generalised_force)),
                      .displacement = fmax(range->displacement, fabs(point->displacement - origin->displacement))};
}
