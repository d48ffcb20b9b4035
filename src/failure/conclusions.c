#include "failure/conclusions.h"

#include "base/memory.h"
#include "strength/hazard_table.h"
#include "strength/lifetime.h"

/* A curve has four points a decade from 1e-12 to 1e-2, one at each 0.02, and three more towards 1. */
enum { TAIL_POINTS = 41, BULK_POINTS = 49, CURVE_POINTS = TAIL_POINTS + BULK_POINTS + 3 };

/* If the constant loads alone are this likely to break the body, a mean of the growing load says nothing. */
static const double FAILS_UNLOADED = 0.5;

static double curve_probability(int point)
{
  if (point < TAIL_POINTS) return pow(10, point / 4.0 - 12);
  if (point < TAIL_POINTS + BULK_POINTS) return (point - TAIL_POINTS + 1) / 50.0;
  return 1 - pow(10, TAIL_POINTS + BULK_POINTS - point - 2);
}

static void explain_gaps(const WlFailureSpec *spec, const WlDistribution *strength, const WlFailureAnswers *answers,
                         WlWarnings *warnings)
{
  const double start = wl_distribution_cdf(strength, 0);
  double exceeded = 0, missed = isnan(answers->mean.force) ? 1 : INFINITY;
  for (const WlQuantile *quantile = answers->quantiles; quantile < answers->quantiles + answers->quantile_count;
       quantile++) {
    if (!isnan(quantile->load.force)) continue;
    if (quantile->probability <= start) exceeded = fmax(exceeded, quantile->probability);
    else missed = fmin(missed, quantile->probability);
  }
  if (exceeded > 0)
    wl_warn(warnings,
            "failure.%s: the constant loads alone give a failure probability of %.3g, which exceeds %g, so no growing "
            "load belongs to that quantile or any lower one",
            spec->name, start, exceeded);
  if (isinf(missed) || start > FAILS_UNLOADED) return;
  if (strength->unfinished)
    wl_warn(
        warnings,
        "failure.%s: the run ended before its peak, at a failure probability of %.3g; higher quantiles and the mean "
        "are not known, so load further",
        spec->name, wl_probability_from_log_hazard(strength->log_hazard(strength->context, strength->peak)));
  else
    wl_warn(
        warnings,
        "failure.%s: the growing loads cause no tension where hazard is counted, so they never make failure certain",
        spec->name);
}

void wl_conclude_strength(const WlFailureSpec *spec, const WlDistribution *strength, WlBranch *branch, double offset,
                          WlWarnings *warnings, WlFailureAnswers *answers)
{
  answers->quantile_count = spec->probabilities.count;
  answers->quantiles      = WL_NEW(WlQuantile, answers->quantile_count);
  for (int i = 0; i < answers->quantile_count; i++) {
    const double probability = spec->probabilities.values[i];
    answers->quantiles[i] =
        (WlQuantile){probability, wl_branch_load(branch, offset + wl_distribution_quantile(strength, probability))};
  }

  WlHazardTable *table = wl_hazard_table_create(strength);
  WlMoments moments    = wl_distribution_moments(&table->distribution);
  if (wl_distribution_cdf(strength, 0) > FAILS_UNLOADED) moments.mean = moments.cov = NAN;
  answers->mean  = wl_branch_load(branch, offset + moments.mean);
  answers->cov   = moments.cov;
  answers->curve = WL_NEW(WlQuantile, CURVE_POINTS);
  for (int point = 0; point < CURVE_POINTS; point++) {
    const double load = wl_distribution_quantile(&table->distribution, curve_probability(point));
    if (!isnan(load))
      answers->curve[answers->curve_count++] =
          (WlQuantile){curve_probability(point), wl_branch_load(branch, offset + load)};
    if (load == strength->peak) break;
  }
  wl_hazard_table_free(table);
  answers->probability_at_peak = strength->peak > 0 && !strength->unfinished ? wl_distribution_rest(strength) : NAN;
  explain_gaps(spec, strength, answers, warnings);
}

/* The strength used up is a power of the stress times a power of the time. */
typedef struct {
  WlCrackGrowth growth;
  const WlSpectrum *used; /* after unit time */
} Ageing;

static double log_hazard_by_time(void *context, double time)
{
  const Ageing *ageing = context;
  return wl_spectrum_log_hazard(ageing->used,
                                wl_strength_used(&ageing->growth, 1, time) / wl_strength_used(&ageing->growth, 1, 1));
}

/* Turns the stresses into the strength used after unit time. Returns when the first RVE reaches its scale. */
static double age(const WlCrackGrowth *growth, WlSpectrum *spectrum)
{
  double typical = INFINITY;
  for (size_t i = 0; i < spectrum->count; i++)
    spectrum->classes[i].stress = wl_strength_used(growth, spectrum->classes[i].stress, 1);
  for (int m = 0; m < spectrum->entry->cells->model->deck->material_count; m++) {
    const WlGraft *law = &spectrum->entry->links[m].law;
    if (!(spectrum->largest[m] > 0)) continue;
    typical              = fmin(typical, wl_time_to_use(growth, spectrum->largest[m], law->threshold + law->scale));
    spectrum->largest[m] = wl_strength_used(growth, spectrum->largest[m], 1);
  }
  return fmin(typical, 1e200);
}

WlLifetimeAnswers wl_conclude_lifetime(const WlLifetimeSpec *spec, WlSpectrum *sustained, WlWarnings *warnings)
{
  Ageing ageing                 = {{spec->exponent, spec->loading_rate, spec->temperature, spec->reference_temperature,
                                    spec->activation_temperature},
                                   sustained};
  const WlDistribution lifetime = {
      .log_hazard = log_hazard_by_time, .context = &ageing, .typical = age(&ageing.growth, sustained)};
  WlHazardTable *table      = wl_hazard_table_create(&lifetime);
  WlLifetimeAnswers answers = {.mean           = wl_distribution_moments(&table->distribution).mean,
                               .quantile_count = spec->probabilities.count,
                               .time_count     = spec->times.count,
                               .quantiles      = WL_NEW(WlLifetimePoint, spec->probabilities.count),
                               .times          = WL_NEW(WlLifetimePoint, spec->times.count),
                               .curve          = WL_NEW(WlLifetimePoint, CURVE_POINTS)};
  for (int i = 0; i < answers.quantile_count; i++) {
    const double probability = spec->probabilities.values[i];
    answers.quantiles[i]     = (WlLifetimePoint){wl_distribution_quantile(&lifetime, probability), probability};
  }
  for (int i = 0; i < answers.time_count; i++)
    answers.times[i] = (WlLifetimePoint){spec->times.values[i], wl_distribution_cdf(&lifetime, spec->times.values[i])};
  for (int point = 0; point < CURVE_POINTS; point++) {
    const double time = wl_distribution_quantile(&table->distribution, curve_probability(point));
    if (!isnan(time)) answers.curve[answers.curve_count++] = (WlLifetimePoint){time, curve_probability(point)};
  }
  if (isnan(answers.mean))
    wl_warn(warnings, "lifetime: the sustained load causes too little tension for any finite lifetime");
  wl_hazard_table_free(table);
  wl_spectrum_free(sustained);
  return answers;
}
