#include "strength/sample.h"

#include <math.h>

#include "base/memory.h"
#include "strength/numerics.h"

typedef struct WlObservation Observation;

/* Among equal values, failures come first. */
static int compare_observations(const void *first, const void *second)
{
  const Observation *a = first, *b = second;
  return a->value != b->value ? (a->value > b->value) - (a->value < b->value) : a->censored - b->censored;
}

WlSample wl_sample_create(int count, const double *values, const bool *censored)
{
  WlSample sample = {.count = count, .observations = WL_NEW(Observation, count)};
  for (int i = 0; i < count; i++)
    sample.observations[i] = (Observation){values[i], log(values[i]), censored && censored[i], NAN, 0};
  qsort(sample.observations, (size_t)count, sizeof(Observation), compare_observations);
  double survival = 1;
  for (int i = 0; i < count; i++) {
    Observation *observation = sample.observations + i;
    if (observation->censored) continue;
    sample.failures++;
    observation->step        = survival / (count - i);
    observation->probability = 1 - survival + observation->step / 2;
    survival -= observation->step;
  }
  return sample;
}

/* Values are taken over the largest one, so that no power overflows. */
typedef struct {
  const WlSample *sample;
  double power_sum; /* at the modulus last tried */
} Likelihood;

static double falling_likelihood(double log_modulus, void *context)
{
  Likelihood *likelihood = context;
  const WlSample *sample = likelihood->sample;
  const double modulus = exp(log_modulus), largest = sample->observations[sample->count - 1].logarithm;
  double weighted = 0, failed = 0;
  likelihood->power_sum = 0;
  for (int i = 0; i < sample->count; i++) {
    const double logarithm = sample->observations[i].logarithm - largest, power = exp(modulus * logarithm);
    likelihood->power_sum += power;
    weighted += power * logarithm;
    if (!sample->observations[i].censored) failed += logarithm;
  }
  return modulus * (weighted / likelihood->power_sum - failed / sample->failures) - 1;
}

void wl_sample_weibull(const WlSample *sample, double *modulus, double *scale)
{
  Likelihood likelihood = {.sample = sample};
  *modulus              = exp(wl_rising_root(falling_likelihood, &likelihood, 1, log(1e-3), log(1e6)));
  falling_likelihood(log(*modulus), &likelihood);
  *scale = sample->observations[sample->count - 1].value * pow(likelihood.power_sum / sample->failures, 1 / *modulus);
}
