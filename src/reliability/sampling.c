#include "reliability/sampling.h"

#include <gsl/gsl_cdf.h>

#include "base/memory.h"
#include "input/deck/water_level.h"
#include "reliability/strata.h"

/* The body of uniform strength is followed down by this share of its peak, or further if the deck's steps go there. */
static const double DETERMINISTIC_FALL = 0.7;

/* Plain sampling serves the probabilities from this one to its complement. */
static const double CENTRAL_PROBABILITY = 0.25;

/* Targets that lie closer than this in beta share a stratum. A wider gap than the second gets a stratum in between. */
static const double SAME_LEVEL = 0.3;
static const double LEVEL_GAP  = 1.5;

/* No field is searched for at a greater distance: that is a probability of 1e-15. */
static const double FARTHEST_BETA = 8;

/* The search may take this share of the solutions. */
static const double SEARCH_SHARE = 0.25;

/* An interval is trusted only if this many samples carry it. */
static const double TRUSTED_COUNT = 15;

/* A round adds this share of the samples that an interval seems to lack, since that figure is itself uncertain. */
static const double ROUND_SHARE = 0.7;

/* A stratum with a smaller share of failures moves outwards by a step in beta, up to a limit. */
static const double FEW_FAILURES = 0.25;
static const double PUSH         = 0.6;
static const double MOST_PUSH    = 1.5;

/* A sample with this share of a quantile's tail shows a mode that was missed, once its stratum has enough samples. */
static const double OUTLIER_SHARE = 0.2;

enum {
  SCOUTS                = 16,
  FIRST_PLAIN           = 48,
  FIRST_ROUND           = 24,
  LEAST_ROUND           = 12,
  SAMPLES_BEFORE_REPAIR = 72,
  MOST_REPAIRS          = 8
};

/* A probability that has a stratum. */
typedef struct {
  double probability;
  bool binding; /* its quantile must meet the tolerance */
  int stratum;
  int samples; /* drawn for it, in this and earlier strata */
  double push; /* how much further out than its beta the stratum lies */
} Target;

typedef struct {
  const WlSamplingProblem *problem;
  WlSampling *result;
  WlStrata strata;
  WlDesignSearch search;
  int target_count;
  size_t capacity;
  Target *targets;
  int repair_count, repaired[MOST_REPAIRS]; /* the draws that searches have started from */
} Sampler;

enum { PLAIN };

static double beta_of(double probability)
{
  return gsl_cdf_ugaussian_Qinv(probability);
}

static WlProposal proposal_for(Sampler *sampler, double probability)
{
  WlMode *modes;
  const int count = probability < 0.5 ? wl_design_search_modes(&sampler->search, &modes) : 0;
  WlProposal proposal;
  if (count > 0) {
    proposal                    = wl_proposal_for_tail(count, modes, probability);
    sampler->result->mode_count = PetscMax(sampler->result->mode_count, proposal.count);
  } else {
    /* A body is strong only if all its modes are, which the median field's gradient comes nearest to. */
    double deviation;
    double correlation;
    wl_estimate_mean(&sampler->strata.set, &deviation, &correlation);
    WlSparse shift = wl_sparse_scaled(-beta_of(probability) * correlation, &sampler->strata.control);
    proposal       = wl_proposal_single(&shift);
    wl_sparse_free(&shift);
  }
  if (probability < 0.5) free(modes);
  return proposal;
}

static const Target *nearest_target(const Sampler *sampler, double beta)
{
  const Target *nearest = sampler->targets;
  for (const Target *target = sampler->targets; target < sampler->targets + sampler->target_count; target++)
    if (fabs(beta_of(target->probability) - beta) < fabs(beta_of(nearest->probability) - beta)) nearest = target;
  return nearest;
}

static void add_target(Sampler *sampler, double probability, bool binding)
{
  const double beta     = beta_of(probability);
  const Target *nearest = nearest_target(sampler, beta);
  Target target         = {probability, binding, PLAIN, 0, 0};
  if (nearest && fabs(beta_of(nearest->probability) - beta) < SAME_LEVEL) target.stratum = nearest->stratum;
  else if (fabs(beta) > beta_of(CENTRAL_PROBABILITY)) {
    target.stratum                               = wl_strata_add(&sampler->strata, proposal_for(sampler, probability));
    sampler->strata.items[target.stratum].wanted = binding ? 2 * FIRST_ROUND : FIRST_ROUND;
  }
  WL_RESERVE(sampler->targets, sampler->capacity, sampler->target_count + 1);
  sampler->targets[sampler->target_count++] = target;
}

/* Keeps the distribution known all the way down to a distance. */
static void bridge_gaps(Sampler *sampler, double farthest)
{
  for (int i = 0; i < 2 * FARTHEST_BETA; i++) {
    const double beta = LEVEL_GAP + 0.5 * i;
    if (beta < farthest && fabs(beta_of(nearest_target(sampler, beta)->probability) - beta) > LEVEL_GAP * 0.75)
      add_target(sampler, gsl_cdf_ugaussian_Q(beta), false);
  }
}

/* The half-width against the value. A load of 0 or less stands for failure under the constant loads alone. */
static double relative_width(WlSampledValue estimate, double datum)
{
  if (isnan(estimate.value)) return INFINITY;
  return estimate.high <= 0 ? 0 : (estimate.high - estimate.low) / 2 / fabs(estimate.value - datum);
}

/* Asks a stratum for the samples that an estimate still needs. Returns the forecast of all that it does. */
static int ask_for(Sampler *sampler, int index, int drawn, WlSampledValue estimate)
{
  WlStratum *stratum = &sampler->strata.items[index];
  const double width = relative_width(estimate, sampler->problem->datum);
  const double ratio =
      fmax(pow(width / sampler->problem->spec->tolerance, 2), TRUSTED_COUNT / estimate.effective_count);
  sampler->result->widest_interval = fmax(sampler->result->widest_interval, width);
  if (ratio <= 1) return 0;
  const double lacking = drawn * (isfinite(ratio) ? ratio - 1 : 1);
  const int wanted     = (int)fmax(fmin(ROUND_SHARE * lacking, drawn), LEAST_ROUND);
  const int before     = stratum->wanted;
  stratum->wanted      = PetscMax(before, wanted);
  return (int)fmin(fmax(lacking, wanted), sampler->result->ledger.most_solves) - before;
}

static void renew_stratum(Sampler *sampler, Target *target)
{
  const double probability = gsl_cdf_ugaussian_Q(beta_of(target->probability) + target->push);
  target->samples += sampler->strata.items[target->stratum].count;
  target->stratum = wl_strata_add(&sampler->strata, proposal_for(sampler, probability));
}

/* Searches from a sample that carries too much of a quantile, and gives the target a stratum with the new mode. */
static void repair(Sampler *sampler, Target *target, WlSampledValue estimate)
{
  WlStrata *strata = &sampler->strata;
  if (target->stratum == PLAIN || target->probability > 0.5 || estimate.heaviest_share < OUTLIER_SHARE) return;
  if (target->samples + strata->items[target->stratum].count < SAMPLES_BEFORE_REPAIR ||
      sampler->repair_count == MOST_REPAIRS)
    return;
  const int index = strata->set.samples[estimate.heaviest].index;
  for (int i = 0; i < sampler->repair_count; i++)
    if (sampler->repaired[i] == index) return;
  if (wl_ledger_solves_left(strata->ledger) < FIRST_ROUND) return;

  sampler->repaired[sampler->repair_count++] = index;
  sampler->search.most_solves                = strata->ledger->most_solves;
  wl_design_search_from_sample(&sampler->search, strata->draws[index].stream, strata->draws[index].shift);
  renew_stratum(sampler, target);
}

/* The scatter about a design point may strengthen the body, so that few of a stratum's samples fail. The target then
   gets one further out. */
static void push_outwards(Sampler *sampler, Target *target)
{
  WlStrata *strata = &sampler->strata;
  const int drawn  = strata->items[target->stratum].count;
  if (target->stratum == PLAIN || target->probability > 0.5 || drawn < FIRST_ROUND || target->push >= MOST_PUSH) return;
  int failed   = 0;
  double below = 0;
  for (int i = 0; i < strata->set.count && below < target->probability; i++) {
    below += strata->set.samples[i].weight;
    failed += strata->set.samples[i].stratum == target->stratum;
  }
  if (failed >= FEW_FAILURES * drawn) return;
  target->push += PUSH;
  renew_stratum(sampler, target);
}

/* Sets the samples of the next round. Returns false if every interval is narrow enough. */
static bool plan_round(Sampler *sampler)
{
  WlStrata *strata                 = &sampler->strata;
  sampler->result->widest_interval = 0;
  double deviation;
  double correlation;
  int lacking =
      ask_for(sampler, PLAIN, strata->items[PLAIN].count, wl_estimate_mean(&strata->set, &deviation, &correlation));
  for (Target *target = sampler->targets; target < sampler->targets + sampler->target_count; target++) {
    const WlSampledValue estimate = wl_estimate_quantile(&strata->set, target->probability);
    if (!target->binding) continue;
    const int drawn = target->samples + strata->items[target->stratum].count;
    push_outwards(sampler, target);
    repair(sampler, target, estimate);
    lacking += PetscMax(0, ask_for(sampler, target->stratum, drawn, estimate));
  }
  strata->ledger->expected_solves = strata->ledger->count + PetscMin(lacking, wl_ledger_solves_left(strata->ledger));
  bool wanted                     = false;
  for (int s = 0; s < strata->count; s++) wanted |= strata->items[s].wanted > 0;
  return wanted;
}

/* Returns whether any target is new. */
static bool add_extra_targets(Sampler *sampler)
{
  const WlSamplingProblem *problem = sampler->problem;
  double probabilities[WL_MOST_EXTRA_TARGETS];
  const int count =
      problem->extra_targets ? problem->extra_targets(problem->context, &sampler->strata.set, probabilities) : 0;
  bool added = false;
  for (int i = 0; i < count; i++) {
    const double beta = fmin(beta_of(probabilities[i]), FARTHEST_BETA);
    bool known        = !(beta > -2);
    for (const Target *target = sampler->targets; target < sampler->targets + sampler->target_count; target++)
      known |= target->binding && fabs(beta_of(target->probability) - beta) < 2 * SAME_LEVEL;
    if (known) continue;
    add_target(sampler, gsl_cdf_ugaussian_Q(beta), true);
    bridge_gaps(sampler, beta);
    added = true;
  }
  return added;
}

/* The gradient at the median field, and the first plain samples. */
static void scout(Sampler *sampler)
{
  WlStrata *strata = &sampler->strata;
  WlTask median    = {.source = WL_SHIFT_ONLY, .differentiate = true};
  WlOutcome outcome;
  wl_strata_add(strata, wl_proposal_single(&(WlSparse){0}));
  if (wl_ledger_solves_left(strata->ledger) == 0 || !wl_ledger_solve(strata->ledger, true, 1, &median, &outcome))
    return;
  strata->control = outcome.gradient;
  wl_sparse_normalise(&strata->control);
  strata->items[PLAIN].wanted = SCOUTS;
  wl_strata_sample(strata, true);
  strata->items[PLAIN].wanted = FIRST_PLAIN - SCOUTS;
}

static void sample_to_tolerance(Sampler *sampler)
{
  const WlNumbers *wanted = &sampler->problem->spec->probabilities;
  WlLedger *ledger        = &sampler->result->ledger;
  double least            = WL_TAIL_END;
  for (int i = 0; i < wanted->count; i++) least = fmin(least, wanted->values[i]);
  scout(sampler);
  sampler->search.beta        = fmin(beta_of(least), FARTHEST_BETA);
  sampler->search.most_solves = ledger->count + (int)(SEARCH_SHARE * ledger->most_solves);
  wl_design_search_run(&sampler->search, &sampler->strata.control);
  if (ledger->stopped) return;

  for (int i = 0; i < wanted->count; i++) add_target(sampler, wanted->values[i], true);
  add_target(sampler, WL_TAIL_END, false);
  add_target(sampler, WL_TAIL_START, false);
  bridge_gaps(sampler, beta_of(least));
  bool unfinished = true;
  while (unfinished && wl_strata_sample(&sampler->strata, false) > 0) {
    add_extra_targets(sampler);
    unfinished = plan_round(sampler);
  }
  sampler->result->end = unfinished ? WL_BUDGET_SPENT : WL_TOLERANCE_MET;
}

void wl_sampling_run(const WlSamplingProblem *problem, WlSampling *sampling)
{
  const WlFailureSpec *spec = problem->spec;
  const double stop_ratio   = problem->map->deck->steps.stop_at_force_ratio;
  *sampling                 = (WlSampling){.end             = WL_NO_PEAK,
                                           .widest_interval = INFINITY,
                                           .datum           = problem->datum,
                                           .ledger          = {.solver          = problem->solver,
                                                               .most_solves     = spec->max_solves,
                                                               .expected_solves = wl_sampling_forecast(problem->map->deck, spec)}};
  Sampler sampler           = {.problem = problem,
                               .result  = sampling,
                               .strata  = {.ledger = &sampling->ledger, .seed = spec->seed},
                               .search  = {.ledger = &sampling->ledger, .map = problem->map}};
  if (wl_ledger_start(&sampling->ledger, fmax(DETERMINISTIC_FALL, stop_ratio > 0 ? 1 - stop_ratio : 0)))
    sample_to_tolerance(&sampler);
  if (sampling->ledger.stopped) sampling->end = WL_SAMPLING_STOPPED;

  const WlDesignPoint *weakest = wl_weakest_design_point(&sampler.search);
  if (weakest) {
    sampling->design_point           = *weakest;
    sampling->design_point.direction = wl_sparse_scaled(1, &weakest->direction);
  }
  sampling->beta      = sampler.search.beta;
  sampling->all_modes = sampler.search.complete;
  sampling->set       = sampler.strata.set;
  sampler.strata.set  = (WlSampleSet){0};
  for (int i = 0; i < sampling->set.count; i++)
    sampling->set.samples[i].index = sampler.strata.draws[sampling->set.samples[i].index].row;
  wl_strata_free(&sampler.strata);
  wl_design_search_free(&sampler.search);
  free(sampler.targets);
}

void wl_sampling_free(WlSampling *sampling)
{
  free(sampling->ledger.rows);
  free(sampling->set.samples);
  wl_sparse_free(&sampling->design_point.direction);
}

/* From the reference beams, whose peaks have a CoV of 6%: the solutions besides the quantiles', and those of one
   quantile at a tolerance of 1%. */
enum { FIXED_SOLVES = 100, SOLVES_PER_QUANTILE = 120 };

/* The depth at which a dam fails scatters this much less. */
static const double DEPTH_SCATTER = 0.25;

int wl_sampling_forecast(const WlDeck *deck, const WlFailureSpec *spec)
{
  const double scatter = wl_rising_water(deck) ? DEPTH_SCATTER : 1;
  const double each    = fmax(2 * FIRST_ROUND, SOLVES_PER_QUANTILE * pow(0.01 * scatter / spec->tolerance, 2));
  return (int)fmin(FIXED_SOLVES + each * spec->probabilities.count, spec->max_solves);
}
