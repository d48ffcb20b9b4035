/* The converged steps of a run, the same on every rank. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* An open crack drives an eigenvalue towards zero from above, so only a value below this is a loss of stability. */
#define WL_UNSTABLE (-1e-4)

/* A step whose residual is larger than this is warned of. */
#define WL_RESIDUAL_TOLERANCE 1e-5

/* NAN marks what does not apply. */
typedef struct {
  int number; /* from 1; step 0 holds the constant loads alone, if there are any */
  int iterations;
  double load_factor, displacement, force;
  /* What peaks: the force; the load factor where the growing loads have no resultant; or, where forces grow beside
     prescribed displacements, the force plus a multiple of the load factor (see wl_stage_weigh_forces). */
  double generalised_force;
  double max_damage, dissipated_energy, stored_energy, external_work;
  double eigenvalue_load_control, eigenvalue_displacement_control;
  double residual;           /* the norm of the unbalanced forces over that of all nodal forces, reactions included */
  double distortion;         /* above 1 the displacements mean nothing; see wl_measure_distortion */
  double crest_displacement; /* see mechanics/crest.h */
  double progress;           /* an estimate of the share of the run that is done */
  double force_trend, displacement_trend; /* +1 or -1: whether the path goes on with a rise or a fall of each */
  double runs_away;                    /* 1 if a part of the body finds no equilibrium beyond this step, otherwise 0 */
  double peak_load_factor, peak_force; /* where the generalised force peaked since the step before, or NAN */
  /* What the step-size control remembers: */
  double dissipating; /* 1 if the step was set by its dissipated energy, otherwise 0 */
  double incremental; /* 1 once a run has been handed over to the steps of solver/path/incremental.h */
  double step_size;   /* to try next: an energy, or a multiple of the nominal step */
  double curvature;   /* of the generalised force against the quantity that set the step */
  double *gauges;
  double *log_hazards;        /* for each failure entry: the largest so far */
  double *integration_errors; /* and its relative error */
} WlStep;

/* What the end of a run has shown of its highest load: no more than the steps do, that a collapse follows it, or that
   the fall after it may be a local snap. */
typedef enum { WL_PEAK_AS_SEEN, WL_PEAK_CERTAIN, WL_PEAK_LOCAL } WlPeakStanding;

typedef struct {
  int gauge_count, failure_count;
  int count;
  size_t capacity;
  WlStep *steps;
  WlPeakStanding standing;
} WlHistory;

/* A step of zeros, with room for the gauges and failure entries. */
WlStep wl_step_create(const WlHistory *history);
void wl_step_free(WlStep *step);

/* A step's numbers and gauges in room of its own, with zeros for the history's failure entries. */
WlStep wl_step_copy(const WlHistory *history, const WlStep *original);

/* Makes the step-size control forget the past, and try this multiple of the nominal step next. */
void wl_step_restart_control(WlStep *step, double step_size);

/* Takes the step over. */
void wl_history_append(WlHistory *history, WlStep step);
void wl_history_free(WlHistory *history);

/* Restates the steps for growing loads that are `factor` times larger. */
void wl_history_rescale(WlHistory *history, double factor);

/* The step's single numbers of type double, by name, for storing them; the name is NULL past the last. */
const char *wl_step_value_name(int index);
double *wl_step_value(WlStep *step, int index);

typedef struct {
  double load_factor, force; /* NAN where not reached */
} WlLoad;

static inline WlLoad wl_step_load(const WlStep *step)
{
  return (WlLoad){step->load_factor, step->force};
}

/* The load at the peak since the step before, if there is one. */
WlLoad wl_step_peak(const WlStep *step);

typedef struct {
  bool passed; /* the force fell after it, or stayed level; but see WlPeakStanding */
  int step;    /* the index of the last step up to it */
  WlLoad load;
  double generalised_force;
} WlPeak;

/* The largest force of the run, which may lie between two steps. */
WlPeak wl_history_peak(const WlHistory *history);

typedef enum { WL_PEAK, WL_SNAP_BACK, WL_BIFURCATION } WlEventKind;

typedef struct {
  WlEventKind kind;
  int step; /* the number of the first step past it */
  WlLoad load;
} WlEvent;

/* Whether a step has lost its stability although the path does not turn, so that another branch leaves it. */
bool wl_step_is_bifurcated(const WlStep *step);

/* The losses of stability along the run, in an array for the caller to free. */
WlEvent *wl_history_events(const WlHistory *history, int *count);
