#include "reliability/conclusions.h"

#include <gsl/gsl_cdf.h>

#include "base/memory.h"
#include "failure/spline.h"
#include "failure/strength_statistics.h"
#include "strength/numerics.h"

/* The curve goes as far as this many samples carry it. */
static const double CURVE_COUNT = 4;

/* The distribution is a smooth curve through knots this far apart in the normal score of their probability. Beyond its
   ends it goes on straight, with the slope over this many knots. */
static const double KNOT_SPACING = 0.5;
enum { MOST_KNOTS = 25, UPPER_KNOTS = 6, END_SLOPE_KNOTS = 3 };

/* Below this score the hazard is the probability itself, which may underflow. */
static const double UNDERFLOW_SCORE = -8;

/* No samples are spent on a smaller probability of failure under the random load. */
static const double NEGLIGIBLE_PF = 1e-12;

/* A quantile that fewer samples carry, or one sample by more than this share, draws a warning. */
static const double FEW_SAMPLES = 10;
static const double HEAVY_SHARE = 0.3;

/* The normal score against the load, as far as the samples reach. */
static WlSpline score_curve(const WlSampleSet *set)
{
  WlSpline curve = {0};
  for (int knot = UPPER_KNOTS - MOST_KNOTS; knot <= UPPER_KNOTS; knot++) {
    const double score            = knot * KNOT_SPACING;
    const WlSampledValue estimate = wl_estimate_quantile(set, gsl_cdf_ugaussian_P(score));
    if (estimate.effective_count >= CURVE_COUNT) wl_spline_add(&curve, estimate.value, score);
  }
  return curve;
}

static double least_probability(const WlSpline *curve)
{
  return gsl_cdf_ugaussian_P(curve->y[0]);
}

static double curve_log_hazard(void *context, double load)
{
  WlSpline *curve   = context;
  const size_t last = curve->count - 1;
  const size_t span = PetscMin(END_SLOPE_KNOTS, last);
  const size_t end  = load < curve->x[0] ? 0 : last;
  const size_t near = end == 0 ? span : last - span;
  double score      = wl_spline_at(curve, load);
  if (load < curve->x[0] || load > curve->x[last])
    score += (load - curve->x[end]) * (curve->y[near] - curve->y[end]) / (curve->x[near] - curve->x[end]);
  return score < UNDERFLOW_SCORE ? wl_log_normal_survival(-score) : log(-wl_log_normal_survival(score));
}

static bool has_distribution(const WlSpline *curve)
{
  return curve->count >= 2 && curve->x[curve->count - 1] > 0;
}

static WlDistribution distribution_of(WlSpline *curve)
{
  return (WlDistribution){.log_hazard = curve_log_hazard, .context = curve, .typical = curve->x[curve->count - 1]};
}

int wl_reliability_targets(void *context, const WlSampleSet *set, double probabilities[WL_MOST_EXTRA_TARGETS])
{
  const WlReliabilitySpec *spec = context;
  WlSpline curve                = score_curve(set);
  int count                     = 0;
  if (has_distribution(&curve)) {
    const WlDistribution strength = distribution_of(&curve);
    const WlReliability found = wl_reliability(&strength, spec->load, spec->factor_count, spec->factors, spec->target);
    WlRandomVariable design   = spec->load;
    design.mean               = found.mean_resistance / found.safety_factor;
    if (found.pf > NEGLIGIBLE_PF) probabilities[count++] = found.design_probability;
    if (design.mean > 0) wl_hasofer_lind(&strength, design, spec->factor_count, spec->factors, &probabilities[count++]);
  }
  wl_spline_free(&curve);
  return count;
}

static WlLoad load_of(const WlSampling *sampling, double load)
{
  return (WlLoad){load, wl_load_force(&sampling->ledger.deterministic, load)};
}

/* A load of 0 or less is no growing load. */
static WlQuantile quantile_of(const WlSampling *sampling, double probability, WlSampledValue estimate)
{
  if (!(estimate.value > 0)) return (WlQuantile){probability, {NAN, NAN}, {{NAN, NAN}, {NAN, NAN}}};
  return (WlQuantile){probability,
                      load_of(sampling, estimate.value),
                      {load_of(sampling, fmax(estimate.low, 0)), load_of(sampling, estimate.high)}};
}

static const char *why_unsampled(const WlSampling *sampling)
{
  if (sampling->end == WL_SAMPLING_STOPPED) return "the sampling was stopped; --resume continues it";
  if (sampling->end != WL_NO_PEAK) return "too few samples reach there; raise `max_solves`";
  if (sampling->ledger.deterministic.constant_share < 1)
    return "the body does not carry its constant loads even at its mean strength";
  return "the body of uniform strength shows no peak under the growing loads, so there is no collapse load";
}

static void conclude_quantiles(const WlFailureSpec *spec, const WlSampling *sampling, WlWarnings *warnings,
                               WlFailureAnswers *answers)
{
  double exceeded         = 0;
  bool unreached          = false;
  answers->quantile_count = spec->probabilities.count;
  answers->quantiles      = WL_NEW(WlQuantile, answers->quantile_count);
  for (int i = 0; i < answers->quantile_count; i++) {
    const double probability      = spec->probabilities.values[i];
    const WlSampledValue estimate = wl_estimate_quantile(&sampling->set, probability);
    answers->quantiles[i]         = quantile_of(sampling, probability, estimate);
    unreached |= isnan(estimate.value);
    if (estimate.value <= 0) exceeded = fmax(exceeded, probability);
    if (estimate.value > 0 && (estimate.effective_count < FEW_SAMPLES || estimate.heaviest_share > HEAVY_SHARE))
      wl_warn(warnings,
              "failure.%s: a few weights carry the load at probability %g: its effective sample size is %.1f, so its "
              "interval may be too narrow; %s",
              spec->name, probability, estimate.effective_count,
              sampling->end == WL_TOLERANCE_MET ? "lower `tolerance`" : "raise `max_solves`");
  }
  if (unreached) wl_reasons_add(&answers->reasons, "quantiles", "%s", why_unsampled(sampling));
  if (exceeded == 0) return;
  wl_reasons_add(
      &answers->reasons, "quantiles",
      "the constant loads alone give a probability of collapse of %.3g, which exceeds %g, so no growing load "
      "belongs to that quantile or any lower one",
      wl_estimate_probability(&sampling->set, 0), exceeded);
  wl_warn(warnings, "failure.%s: %s", spec->name, wl_reason_for(&answers->reasons, "quantiles"));
}

static void conclude_moments(const WlSampling *sampling, WlFailureAnswers *answers)
{
  double deviation;
  double correlation;
  const WlSampledValue mean = wl_estimate_mean(&sampling->set, &deviation, &correlation);
  const WlQuantile as_loads = quantile_of(sampling, NAN, mean);
  answers->mean             = as_loads.load;
  answers->cov              = mean.value > 0 ? deviation / (mean.value - sampling->datum) : NAN;
  memcpy(answers->sampled.mean_interval, as_loads.interval, sizeof as_loads.interval);
  if (mean.value > 0) return;
  wl_reasons_add(&answers->reasons, "mean", "%s",
                 isnan(mean.value) ? why_unsampled(sampling) : "the constant loads alone break most of the bodies");
  wl_reasons_add(&answers->reasons, "cov", "there is no mean");
}

/* The slope of ln H against ln load. */
static void conclude_tail_modulus(const WlSampling *sampling, WlFailureAnswers *answers)
{
  const double upper = wl_estimate_quantile(&sampling->set, WL_TAIL_START).value;
  const double lower = wl_estimate_quantile(&sampling->set, WL_TAIL_END).value;
  const double rise  = wl_log_hazard_from_probability(WL_TAIL_START) - wl_log_hazard_from_probability(WL_TAIL_END);
  answers->sampled.tail_modulus =
      lower > 0 && upper > lower ? rise / log((upper - sampling->datum) / (lower - sampling->datum)) : NAN;
  if (isnan(answers->sampled.tail_modulus))
    wl_reasons_add(&answers->reasons, "tail_modulus", "%s",
                   isnan(upper + lower) ? why_unsampled(sampling) : "the constant loads alone exceed the tail");
}

static void list_samples(const WlSampling *sampling, WlSampledAnswers *sampled)
{
  const WlLedger *ledger = &sampling->ledger;
  sampled->solves        = ledger->count;
  sampled->samples       = WL_NEW(WlPeakSample, ledger->count);
  for (int i = 0; i < ledger->count; i++) {
    sampled->samples[i] = (WlPeakSample){0, load_of(sampling, ledger->rows[i].load), ledger->rows[i].certain};
    sampled->retried += ledger->rows[i].retried;
  }
  for (const WlWeightedSample *sample = sampling->set.samples; sample < sampling->set.samples + sampling->set.count;
       sample++) {
    sampled->samples[sample->index].weight = sample->weight;
    sampled->unconverged += !sample->certain;
  }
}

static void warn_of_sampling(const WlFailureSpec *spec, const WlSampling *sampling, const WlSampledAnswers *sampled,
                             WlWarnings *warnings)
{
  if (sampling->end == WL_NO_PEAK) wl_warn(warnings, "failure.%s: %s", spec->name, why_unsampled(sampling));
  if (sampling->end == WL_NO_PEAK || sampling->end == WL_SAMPLING_STOPPED) return;
  if (sampling->end == WL_BUDGET_SPENT)
    wl_warn(warnings,
            "failure.%s: max_solves (%d) was spent before the tolerance of %g was met; raise it, and --resume keeps "
            "the samples that it would draw again",
            spec->name, spec->max_solves, spec->tolerance);
  if (sampled->unconverged > 0)
    wl_warn(
        warnings,
        "failure.%s: %d of %d samples did not converge past their peak, even with shorter steps; each counts at the "
        "highest load that it reached, and widens the intervals upwards; a finer mesh where it cracks may help",
        spec->name, sampled->unconverged, sampling->set.count);
  if (!sampling->all_modes)
    wl_warn(warnings,
            "failure.%s: more places could start the collapse than the sampling covers, so the loads at small "
            "probabilities may be too high; a body this large against its correlation length suits `chain`",
            spec->name);
}

static bool grows_a_displacement(const WlDeck *deck)
{
  for (int i = 0; i < deck->load_count; i++)
    if (deck->loads[i].type == WL_DISPLACEMENT && !deck->loads[i].constant) return true;
  return false;
}

static double sampled_log_hazard(WlSpline *curve, double load)
{
  return curve->count >= 2 && load >= curve->x[0] ? curve_log_hazard(curve, load) : NAN;
}

/* The probability that the peak lies below the highest load so far, where the samples reach that. Past the
   deterministic peak a prescribed displacement goes on rising, and forces that the steps did not reach are still the
   deck's load. */
static void fill_history(const WlDeck *deck, int entry, const WlSampling *sampling, WlSpline *curve, WlHistory *history,
                         WlFailureAnswers *answers)
{
  const WlOutcome *unit = &sampling->ledger.deterministic;
  const double scale    = unit->load_factor / (unit->generalised_force - unit->start_generalised_force);
  double highest        = 0;
  for (WlStep *step = history->steps; step < history->steps + history->count; step++) {
    const double force       = fmax(step->generalised_force, step->peak_force) - unit->start_generalised_force;
    highest                  = fmax(highest, fmax(scale * force, step->load_factor));
    step->log_hazards[entry] = sampled_log_hazard(curve, highest);
  }
  if (!grows_a_displacement(deck) && wl_history_peak(history).passed) highest = fmax(highest, 1);
  const double log_hazard = sampled_log_hazard(curve, highest);
  answers->pf             = isnan(log_hazard) ? NAN : wl_probability_from_log_hazard(log_hazard);
  if (!isnan(log_hazard)) return;
  if (curve->count < 2) wl_reasons_add(&answers->reasons, "pf", "%s", why_unsampled(sampling));
  else
    wl_reasons_add(&answers->reasons, "pf", "it is below %.2g, the smallest probability that the samples reach",
                   least_probability(curve));
}

static void conclude_reliability(const WlDeck *deck, const WlSampling *sampling, WlSpline *curve, WlWarnings *warnings,
                                 WlAnswers *answers)
{
  static const char *const keys[] = {"pf", "beta", "pf_gaussian", "theta", "safety_factor", "hasofer_lind"};
  const char *cause               = why_unsampled(sampling);
  if (has_distribution(curve)) {
    const WlDistribution strength = distribution_of(curve);
    wl_conclude_reliability(&deck->reliability, &strength, warnings, answers);
    if (answers->reliability.design_probability < least_probability(curve))
      wl_warn(warnings,
              "reliability: pf comes mostly from strengths rarer than %.2g, which the samples do not reach, so it is "
              "an extrapolation; read it as \"very small\"",
              least_probability(curve));
    return;
  }
  answers->reliability = wl_unknown_reliability();
  for (int i = 0; i < WL_COUNT(keys); i++) wl_reasons_add(&answers->reliability_reasons, keys[i], "%s", cause);
}

void wl_conclude_sampling(const WlDeck *deck, int entry, const WlSampling *sampling, WlHistory *history,
                          WlWarnings *warnings, WlAnswers *answers)
{
  static const char *const unused[] = {"integration_error", "equivalent_rves", "weibull_stress", "probability_at_peak"};
  const WlFailureSpec *spec         = &deck->failures[entry];
  WlFailureAnswers *own             = &answers->failures[entry];
  own->integration_error            = NAN;
  own->equivalent_rves              = NAN;
  own->weibull_stress               = NAN;
  own->probability_at_peak          = NAN;
  for (int i = 0; i < WL_COUNT(unused); i++) wl_reasons_add(&own->reasons, unused[i], WL_NOT_SAMPLED);

  const bool designed = sampling->design_point.direction.count > 0;
  own->sampled        = (WlSampledAnswers){.given           = true,
                                           .tolerance_met   = sampling->end == WL_TOLERANCE_MET,
                                           .widest_interval = sampling->widest_interval,
                                           .design_beta     = designed ? sampling->beta : NAN,
                                           .design_load     = load_of(sampling, designed ? sampling->design_point.load : NAN),
                                           .modes           = sampling->mode_count};
  memcpy(own->sampled.design_position, sampling->design_point.centre, sizeof own->sampled.design_position);
  if (!designed) wl_reasons_add(&own->reasons, "design_point", "%s", why_unsampled(sampling));
  list_samples(sampling, &own->sampled);
  conclude_quantiles(spec, sampling, warnings, own);
  conclude_moments(sampling, own);
  conclude_tail_modulus(sampling, own);
  warn_of_sampling(spec, sampling, &own->sampled, warnings);

  own->curve = WL_NEW(WlQuantile, WL_CURVE_POINTS);
  for (int point = 0; point < WL_CURVE_POINTS; point++) {
    const WlSampledValue estimate = wl_estimate_quantile(&sampling->set, wl_curve_probability(point));
    if (estimate.effective_count >= CURVE_COUNT && estimate.value > 0)
      own->curve[own->curve_count++] = quantile_of(sampling, wl_curve_probability(point), estimate);
  }
  WlSpline curve = score_curve(&sampling->set);
  fill_history(deck, entry, sampling, &curve, history, own);
  if (deck->reliability.given && deck->reliability.failure == entry)
    conclude_reliability(deck, sampling, &curve, warnings, answers);
  wl_spline_free(&curve);
}
