/* What a run has found. All but the warnings and timings is the same on every rank. */
#pragma once

#include "failure/answers.h"
#include "fem/model.h"
#include "input/data/load_curve.h"
#include "output/accuracy.h"
#include "solver/capacity.h"
#include "solver/work.h"

/* The failure probability that reports single out: one in a million. */
#define WL_DESIGN_PROBABILITY 1e-6

typedef struct {
  double total, mesh, equilibrium, stability, failure, mesh_error, output; /* seconds, since the run was last started */
} WlTimings;

typedef struct {
  const WlDeck *deck;
  WlError outcome; /* WL_OK if the loading is complete; otherwise why not */
  int ranks;
  int64_t nodes, cells, unknowns;
  double whole_force_factor; /* the model's */
  double *failure_strains;   /* by material; NAN unless its damage is nonlocal */
  WlAccuracy accuracy;
  WlMeasuredCurve *tests; /* by the deck's tests; NULL until they are read */
  WlHistory history;
  WlCapacity capacity;
  WlAnswers answers;           /* has no failure entries until a step has converged */
  WlWarnings warnings;         /* at the end: all of them */
  WlWarnings failure_warnings; /* those of the statistics, kept apart because `post` replaces them */
  WlTimings timings;
  WlWork work;
} WlResults;

void wl_results_free(WlResults *results);

/* The probability of failure up to a step. */
static inline double wl_step_probability(const WlStep *step, int entry)
{
  return wl_probability_from_log_hazard(step->log_hazards[entry]);
}

/* For a force on the mesh: that on the whole structure, and the nominal stress, which is NAN without `nominal`. */
static inline double wl_results_whole_force(const WlResults *results, double force)
{
  return results->whole_force_factor * force;
}

static inline double wl_results_nominal_stress(const WlResults *results, double force)
{
  return wl_nominal_stress(results->deck, wl_nominal_force(results->deck, force, results->whole_force_factor));
}

/* Whether a load was found at all. */
static inline bool wl_load_is_known(WlLoad load)
{
  return !isnan(load.load_factor) || !isnan(load.force);
}

/* The peak of the history, or NANs if the force has not fallen yet, or only in what may be a local snap. */
WlLoad wl_results_peak(const WlResults *results);

/* The highest load so far, whatever follows it; NANs if no step converged. */
WlLoad wl_results_highest_load(const WlResults *results);

/* "peak", "snap-back" or "bifurcation". */
const char *wl_event_name(WlEventKind kind);
