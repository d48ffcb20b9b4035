/* Takes one step along the path and chooses its size. Sizes are halved and doubled by the shape of the path, never by
   iteration counts, so that they do not depend on the preconditioner or the number of ranks. All functions that can
   fail are collective. */
#pragma once

#include "solver/history.h"
#include "solver/newton.h"

typedef struct WlStepper WlStepper;

/* How the steps are set. */
typedef struct {
  WlFunctional control;  /* the load factor or a gauge, which the steps raise */
  double origin, unit;   /* steps land on origin + a whole number of strides of this unit */
  double cap;            /* and do not pass this value */
  bool free;             /* strides may grow, and follow the dissipated energy, wherever that takes the control */
  double largest_change; /* of the effort and the displacement in a free step, against their largest so far */
} WlPace;

/* Is asked about each step that the stepper would accept. */
typedef struct {
  PetscErrorCode (*consult)(void *context, const WlSolution *solution, WlStep *step, bool *shorten);
  void *context;
} WlAdviser;

PetscErrorCode wl_stepper_create(WlSystem *system, WlStepper **stepper);
PetscErrorCode wl_stepper_destroy(WlStepper **stepper);

/* Starts from the body's settled state, which is that of the last step, or of `start` if there are no steps yet.
   `elastic` is the undamaged body's response to the growing loads. */
PetscErrorCode wl_stepper_start(WlStepper *stepper, WlLoading loading, const WlSolution *elastic, const WlPace *pace,
                                const WlHistory *history, const WlStep *start);

/* Fills in `step`, the one after `last`, and settles the body there; or finds none and leaves it settled at `last`. */
PetscErrorCode wl_stepper_step(WlStepper *stepper, const WlPace *pace, WlAdviser adviser, const WlStep *last,
                               WlStep *step, bool *found);

/* The solution at the last step, and the path's direction there. */
const WlSolution *wl_stepper_solution(const WlStepper *stepper);
const WlSolution *wl_stepper_direction(const WlStepper *stepper);

/* The load factor at which the growing loads alone would first damage a point if there were no averaging. */
double wl_stepper_cracking_load(const WlStepper *stepper);

double wl_stepper_krylov_count(const WlStepper *stepper);
