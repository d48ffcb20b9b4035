/* The distribution of the peak load of a body whose strength is a random field. It runs on one rank, and hands its
   solutions to a WlTaskSolver. What it asks for follows from the seed and the earlier answers alone.

   1. The body of uniform strength sets the scale, and a few plain samples the scatter.
   2. A search finds the design points at the smallest probability, and weak spots stand for all the others.
   3. Each quantile has a stratum that samples about those modes. Rounds of samples go to the strata whose intervals are
      still too wide. A sample that carries too much weight starts a new search. */
#pragma once

#include "reliability/design_points.h"
#include "reliability/estimates.h"

/* The slope on Weibull paper between these is the `tail_modulus`. */
#define WL_TAIL_START 1e-2
#define WL_TAIL_END 1e-6

enum { WL_MOST_EXTRA_TARGETS = 2 };

typedef struct {
  const WlFailureSpec *spec;
  const WlStrainMap *map;
  WlTaskSolver solver;
  /* Names further probabilities whose quantiles must meet the tolerance, and returns their number. May be NULL. */
  int (*extra_targets)(void *context, const WlSampleSet *set, double probabilities[WL_MOST_EXTRA_TARGETS]);
  void *context;
  double datum; /* see wl_load_datum */
} WlSamplingProblem;

typedef enum { WL_TOLERANCE_MET, WL_BUDGET_SPENT, WL_NO_PEAK, WL_SAMPLING_STOPPED } WlSamplingEnd;

typedef struct {
  WlSamplingEnd end;
  WlLedger ledger;
  WlSampleSet set;        /* an index is a row of the ledger */
  double widest_interval; /* the largest half-width, against its value, of the mean and the wanted quantiles */
  bool all_modes;         /* see WlDesignSearch */
  int mode_count;
  double beta;
  WlDesignPoint design_point; /* the weakest; its direction is empty if there is none */
  double datum;
} WlSampling;

void wl_sampling_run(const WlSamplingProblem *problem, WlSampling *sampling);
void wl_sampling_free(WlSampling *sampling);

/* A rough number of solutions, before any is made. */
int wl_sampling_forecast(const WlDeck *deck, const WlFailureSpec *spec);
