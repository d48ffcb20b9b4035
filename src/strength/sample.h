/* Measured strengths or lifetimes. */
#pragma once

#include <stdbool.h>

typedef struct {
  int count, failures;
  struct WlObservation {
    double value, logarithm;
    bool censored;      /* the specimen survived the value */
    double probability; /* of a failure, for plots: the middle of its step in the Kaplan-Meier cdf */
    double step;        /* the height of that step */
  } * observations;     /* by rising value */
} WlSample;

/* `censored` may be NULL. Free `observations`. */
WlSample wl_sample_create(int count, const double *values, const bool *censored);

/* The Weibull law of greatest likelihood. The modulus is NAN if the failures do not differ. */
void wl_sample_weibull(const WlSample *sample, double *modulus, double *scale);
