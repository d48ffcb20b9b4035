/* Predictor-corrector continuation: holds the last points of the equilibrium path, and solves for the next one at the
   increment that it is given. All functions that can fail are collective. */
#pragma once

#include "solver/history.h"
#include "solver/newton.h"

typedef struct {
  WlSolution value;
  WlSolution tangent; /* points forward, where energy is dissipated, and has any length */
  WlMeasures measures, rates;
  double dissipation_rate;
  double unloading_rate; /* see wl_tangent_unloading */
  bool softening, damaged;
} WlPathPoint;

typedef struct {
  WlSystem *system;
  WlNewton *newton;
  const WlStage *stage;
  WlFunctional control; /* the load factor or a gauge */
  WlPathPoint previous, current, trial;
  bool has_previous;
  bool incremental;     /* the control alone orients the path; see solver/path/incremental.h */
  double *water_forces; /* at the current point; see wl_body_water_forces */
  double *load_rates;   /* d external forces/d load factor there, the water in cracks included; for incremental steps */
  double *half_forces, *half_displacement; /* the terms of the dissipation functional */
} WlContinuation;

/* Where the next point is to lie: at this value of the control, or of the energy dissipated since the current point. */
typedef struct {
  bool dissipating;
  double start, target;
} WlIncrement;

PetscErrorCode wl_continuation_create(WlSystem *system, WlContinuation *continuation);
PetscErrorCode wl_continuation_destroy(WlContinuation *continuation);

/* Makes the body's committed state, that of this step, the current point. */
PetscErrorCode wl_continuation_start(WlContinuation *continuation, const WlStage *stage, WlFunctional control,
                                     const WlStep *step);

/* The energy dissipated from a solution (u0, f0) on, (f0.u - u0.f)/2: since unloading follows the secant, it is the
   area of the triangle between the origin and the two points. The thermal forces count as forces whose
   displacements are 1 and the load factor; a held temperature then makes the value at the solution itself differ from
   0. Valid until the next call. Local. */
WlFunctional wl_dissipation_functional(const WlContinuation *continuation, const WlSolution *solution);

/* The multiple of a point's tangent that covers the increment; negative if the path runs the other way there. */
PetscErrorCode wl_continuation_length(const WlContinuation *continuation, const WlIncrement *increment,
                                      const WlPathPoint *point, double *length);

/* Finds the trial point. The predictor runs along the tangent, or if `curved` along the parabola through the previous
   point. The corrector is wl_newton_solve. */
PetscErrorCode wl_continuation_solve(WlContinuation *continuation, const WlIncrement *increment, bool curved,
                                     WlFallback fallback, int *iterations, bool *found);

/* The same for an incremental step, whose corrector is wl_newton_solve_nonsmooth and may jump over a snap-back. */
PetscErrorCode wl_continuation_jump(WlContinuation *continuation, const WlIncrement *increment, WlRelaxing *relaxing,
                                    int *iterations, bool *found);

/* From a point where no damage grows, the path is straight up to the onset of damage. Makes that the trial point and
   shortens the increment to it. The search starts at the share `first_guess` of the increment. */
PetscErrorCode wl_continuation_solve_onset(WlContinuation *continuation, WlIncrement *increment, double first_guess,
                                           int *iterations, bool *found);

/* A way out of a kink, as in sequentially linear analysis: lets the loading points damage a little further, out of
   equilibrium, and makes the trial point the body so damaged under a slightly lower load. It commits that damage, and
   gives the energy that it took. */
PetscErrorCode wl_continuation_damage_and_unload(WlContinuation *continuation, double *dissipated, int *iterations,
                                                 bool *found);

/* Finds the current point's tangent afresh, so that it depends on the committed state alone. */
PetscErrorCode wl_continuation_renew_tangent(WlContinuation *continuation);

/* Makes the trial point a copy of the current one, with the tangent for the points that load in the body's trial state.
 */
PetscErrorCode wl_continuation_trial_tangent(WlContinuation *continuation, bool *found);

/* Makes the path go on from the current point along that tangent. Local. */
void wl_continuation_adopt_tangent(WlContinuation *continuation);

/* Turns a point's tangent round. Local. */
void wl_continuation_reverse(const WlContinuation *continuation, WlPathPoint *point);

/* Fills in the loads, energies and damage of the trial point as the step after `last`. */
PetscErrorCode wl_continuation_record(const WlContinuation *continuation, const WlStep *last, WlStep *step);

/* Makes the trial point the current one, and commits the body's state there. Local. */
void wl_continuation_accept(WlContinuation *continuation);
