/* A stress field reduced to what the statistics need: how many RVEs carry which stress. */
#pragma once

#include "hazard/hazard_integral.h"
#include "strength/distribution.h"

typedef struct {
  int material;
  double stress, rves;
} WlStressClass;

typedef struct {
  const WlEntry *entry;
  size_t count, capacity;
  WlStressClass *classes;
  double *largest; /* once merged: the largest stress in each material */
} WlSpectrum;

/* Samples of a field with two parts, stored for vector instructions. */
typedef struct {
  size_t count, capacity;
  struct WlSampleGroup *groups;
} WlSamples;

void wl_samples_add(WlSamples *samples, const WlEntry *entry, const WlStressSample *sample);

/* Adds a class for each principal stress of the samples under a load. */
void wl_spectrum_add(WlSpectrum *spectrum, const WlSamples *samples, double load);

/* This rank's samples of an integral, under a load. */
WlSpectrum wl_spectrum_of(WlHazardIntegral *integral, double load);

/* Collective. Merges the classes of all ranks into at most a thousand for each material, the same on every rank. */
PetscErrorCode wl_spectrum_merge(WlSpectrum *spectrum);

void wl_spectrum_free(WlSpectrum *spectrum);

/* The log hazard of a merged spectrum whose stresses are multiplied by `factor`. */
double wl_spectrum_log_hazard(const WlSpectrum *spectrum, double factor);

/* The distribution of that factor at failure, valid while the spectrum is. Searches start at `typical`. */
WlDistribution wl_spectrum_distribution(WlSpectrum *spectrum, double typical);

/* Multiplies the stresses of a merged spectrum so that it has the given log hazard, if that is more than its own. */
void wl_spectrum_raise_to(WlSpectrum *spectrum, double log_hazard);

/* The number of RVEs at the `nominal` stress that have the Weibull hazard of the spectrum, and the stress at which a
   single one has it. */
void wl_spectrum_equivalents(const WlSpectrum *spectrum, double nominal, double *rves, double *weibull_stress);
