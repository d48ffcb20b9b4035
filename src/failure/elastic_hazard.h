/* The hazard of an entry on the elastic stress field as a function of the load factor, from one hazard integral. */
#pragma once

#include "failure/spline.h"
#include "hazard/spectrum.h"
#include "strength/distribution.h"

typedef struct {
  WlHazardIntegral *integral;
  double error;   /* the largest at any level */
  double typical; /* a load factor in the range of the strengths */

  /* Under proportional loading one spectrum serves every load. */
  WlSpectrum unit;

  /* With constant loads, the samples are kept and the hazard's root (see wl_hazard_root) is tabulated. */
  WlSamples samples;
  WlSpline roots;
} WlElasticHazard;

/* H^(1/m), with m the Weibull modulus. It is nearly linear in the load, and so good to interpolate. */
static inline double wl_hazard_root(const WlEntry *entry, double log_hazard)
{
  return exp(log_hazard / entry->modulus);
}

/* Collective. The entry, the field and the rules must outlive the result. */
PetscErrorCode wl_elastic_hazard_create(const WlEntry *entry, const WlStressField *field, WlLineRules *rules,
                                        WlElasticHazard *elastic);
void wl_elastic_hazard_free(WlElasticHazard *elastic);

/* Collective. The merged spectrum at a load factor, for the caller to free. */
PetscErrorCode wl_elastic_hazard_spectrum(const WlElasticHazard *elastic, double load, WlSpectrum *spectrum);

/* Whether the integral resolves the Weibull power of the stress at a load factor, given the spectrum there. */
bool wl_elastic_hazard_resolves(const WlElasticHazard *elastic, double load, const WlSpectrum *spectrum);

/* Collective. The log hazard of the field at a load factor. */
PetscErrorCode wl_elastic_hazard_log(const WlElasticHazard *elastic, double load, double *log_hazard);

/* The distribution of the load factor at failure, valid while the elastic hazard is. */
WlDistribution wl_elastic_hazard_distribution(WlElasticHazard *elastic);

/* The level of the integral whose hazard is spread most like that at a load factor. */
int wl_elastic_hazard_level(const WlElasticHazard *elastic, double load);
