/* What a history says of the load that the body can carry: whether it has collapsed or only snapped locally, and where
   it first peaked. */
#pragma once

#include "solver/history.h"

/* How a fall of the growing loads compares with all that the body carries. */
typedef struct {
  /* The generalised force and the displacement of growing loads that would store as much energy as the constant ones.
   */
  double held_force, held_displacement;
  bool holds_water;   /* see wl_holds_reservoir */
  double depth, rise; /* of rising water, above the lowest point of its face at load factor 0; else both 0 */
} WlLoadScale;

/* The load factor from which a relative scatter or tolerance counts: that at which rising water has no depth, or else
 * 0. */
static inline double wl_load_datum(const WlLoadScale *scale)
{
  return scale->rise > 0 ? -scale->depth / scale->rise : 0;
}

/* Whether the load is that of rising water, or grows beside a reservoir that outweighs it. */
bool wl_is_water_load(const WlLoadScale *scale, const WlHistory *history);

/* The share by which the load has fallen from its peak at the last step. Under rising water the load is the thrust,
   which goes as the square of the depth. Where a reservoir outweighs the growing loads, it counts too. */
double wl_load_fall(const WlLoadScale *scale, const WlHistory *history);

/* Whether the load is down to this share of its peak, and not in a local snap or on the way up from one. */
bool wl_has_fallen_to(const WlLoadScale *scale, const WlHistory *history, double ratio);

/* Whether the growing loads alone were down to this share of their peak at any step. */
bool wl_ever_fell_to(const WlLoadScale *scale, const WlHistory *history, double ratio);

/* Whether the displacement has grown many times while the load gained next to nothing, and nothing more is to be
   learnt: the load is level, or it is that of water, which cannot fall far. */
bool wl_is_mechanism(const WlLoadScale *scale, const WlHistory *history);

typedef enum {
  WL_END_UNFINISHED, /* interrupted, or no step was made */
  WL_END_TARGET,
  WL_END_FORCE_RATIO,
  WL_END_MECHANISM,
  WL_END_STEP_LIMIT,
  WL_END_NO_CONVERGENCE
} WlEndCause;

typedef struct {
  WlEndCause cause;
  bool collapsed; /* otherwise the body carries at least the highest load */
  double datum;   /* see wl_load_datum */
  WlPeakStanding standing;
  bool has_first_peak; /* that is more than the ripple of single cells */
  WlLoad first_peak;   /* if it has one */
  bool distorted;      /* the displacements have become meaningless, */
  int first_distorted; /* from the step with this number on */
} WlCapacity;

/* The history must have a step. */
WlCapacity wl_judge_capacity(const WlLoadScale *scale, const WlHistory *history, WlEndCause cause);
