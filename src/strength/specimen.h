/* A test specimen, reduced to the stresses that its RVEs carry. */
#pragma once

#include "strength/graft.h"

enum { WL_STRESS_BINS = 32 };

/* Any number of weighted stresses, in a fixed space. All of `moments` adds up across ranks. */
typedef struct {
  double largest;                    /* the largest stress that will be added, which the caller sets first */
  double moments[WL_STRESS_BINS][4]; /* of ln(largest/stress), by rising power */
} WlStressHistogram;

/* Adds a stress that `rves` RVEs carry; compression is passed over. */
void wl_stress_histogram_add(WlStressHistogram *histogram, double stress, double rves);

/* The specimen under one load. */
typedef struct {
  double load;
  int count;
  double stresses[2 * WL_STRESS_BINS], rves[2 * WL_STRESS_BINS];
} WlLoadLevel;

/* Two stresses for each bin, with the bin's moments. */
WlLoadLevel wl_load_level(const WlStressHistogram *histogram, double load);

/* Beyond its levels, stresses are proportional to the load: one level is enough for an elastic specimen. */
typedef struct {
  int count;
  WlLoadLevel *levels; /* by rising load */
} WlSpecimen;

/* The logarithm of the specimen's hazard. */
double wl_specimen_log_hazard(const WlSpecimen *specimen, const WlGraft *material, double load);
