/* Viscous relaxation, also known as pseudo-transient continuation, for a state with no equilibrium nearby. Where a
   crack snaps, Newton's method circles round the equilibrium that has just vanished. With a viscosity the body creeps
   on instead, until it comes to rest in a stable one. Collective. */
#pragma once

#include "solver/jacobian.h"

typedef struct {
  int most_iterations;
  /* The last resort may commit the body's state on the way, so that a crack does not run and heal in turn. It also
     accepts a residual that stalls, as WL_FALLBACK_TWICE does. */
  bool last_resort;
  double dissipated; /* the outcome: the energy of what it has committed */
  bool ran_away;     /* and whether a part of the body found nothing to stop it */
} WlRelaxing;

/* Improves a solution that meets the constraint, which must not depend on the forces, until the residual's norm is
   below `enough`, or has stalled below `bearable`, or the iterations have run out. Leaves it as the body's trial state,
   and gives that norm. */
PetscErrorCode wl_relax(WlJacobian *jacobian, double target, double enough, double bearable, WlRelaxing *relaxing,
                        WlSolution *solution, double *norm, int *iterations);
