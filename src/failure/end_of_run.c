/* The results of each failure entry at the end of a run: its distribution of strength, and the lifetime and reliability
 * that rest on it. */
#include "base/memory.h"
#include "failure/failure_private.h"
#include "failure/origins.h"
#include "failure/strength_statistics.h"
#include "failure/time_to_failure.h"

static void warn_of_errors(const WlFailure *failure, const WlHistory *history, int index)
{
  const WlEvaluation *evaluation = &failure->evaluations[index];
  double worst                   = evaluation->elastic.error;
  for (int s = 0; s < history->count; s++) worst = fmax(worst, history->steps[s].integration_errors[index]);
  if (worst > evaluation->entry.spec->tolerance)
    wl_warn(failure->warnings,
            "failure.%s: the hazard integral stopped at a relative error of %.2g, short of the tolerance %g, at its "
            "limit of refinement",
            evaluation->entry.spec->name, worst, evaluation->entry.spec->tolerance);
}

/* A weakest link fails with the first crack, and a body that carries this many times that load does not. */
static const double RESERVE_AFTER_CRACKING = 1.75;

/* Under a law that damages from the start, a crack starts at this damage. */
static const double SMOOTH_LAW_CRACK = 0.5;

static void warn_of_onset(const WlFailure *failure, const WlHistory *history, int index)
{
  const WlModel *model = failure->model;
  double cracked       = 0;
  for (const WlMaterial *material = model->materials; material < model->materials + model->deck->material_count;
       material++)
    if (wl_material_softens(material) && material->curve.law->damages_from_start) cracked = SMOOTH_LAW_CRACK;
  const WlPeak peak   = wl_history_peak(history);
  const WlStep *first = history->steps;
  while (first < history->steps + peak.step && !(first->max_damage > cracked)) first++;
  const double start = history->steps[0].number == 0 ? history->steps[0].generalised_force : 0;
  if (first->max_damage > cracked &&
      peak.generalised_force - start > RESERVE_AFTER_CRACKING * (first->generalised_force - start))
    wl_warn(failure->warnings,
            "failure.%s: this model gives the onset of cracking, not collapse: the body is cracked at %s %.4g and "
            "carries more load up to %.4g; for the probability of collapse use `model: random-field`",
            model->deck->failures[index].name, wl_load_factor_name(model->deck), first->load_factor,
            peak.load.load_factor);
}

/* Whether the steps show the body free of cracks at a load factor. */
static bool is_uncracked_at(const WlFailure *failure, const WlHistory *history, double load_factor)
{
  if (!wl_stress_grows(failure)) return history->steps[history->count - 1].max_damage == 0;
  for (int s = 0; s < history->count && history->steps[s].max_damage == 0; s++)
    if (history->steps[s].load_factor >= load_factor) return true;
  return false;
}

/* The log hazard of a strength test up to a load factor; beyond an unfinished run, the least that it can be. */
static double short_term_hazard(const WlDistribution *strength, double load_factor)
{
  if (strength->unfinished && load_factor >= strength->peak)
    return strength->log_hazard(strength->context, strength->peak);
  return wl_distribution_log_hazard(strength, load_factor);
}

static void warn_of_cracks(const WlFailure *failure, double load_factor)
{
  wl_warn(failure->warnings,
          "lifetime: no step shows the body uncracked at the load factor %.4g, so it is estimated on the elastic "
          "field, raised to the hazard of the cracked one; the chain model suits such loads better",
          load_factor);
}

static void warn_of_peak(const WlFailure *failure, const WlHistory *history, double load_factor)
{
  const WlPeak peak = wl_history_peak(history);
  if (!wl_stress_grows(failure) || !failure->model->softens || !peak.passed) return;
  const double carried = wl_elastic_load(failure->response, peak.generalised_force);
  if (load_factor > carried)
    wl_warn(failure->warnings,
            "lifetime: it is that of the elastic body; the softening one cannot hold the load factor %g at all, as its "
            "peak matches an elastic load factor of %.4g",
            load_factor, carried);
}

static PetscErrorCode conclude_lifetime(WlFailure *failure, WlEvaluation *evaluation, const WlHistory *history,
                                        const WlDistribution *strength, WlLifetimeAnswers *answers)
{
  PetscFunctionBeginUser;
  const WlLifetimeSpec *spec = &failure->model->deck->lifetime;
  const bool softening       = wl_follows_softening(failure, evaluation);
  const bool cracked         = softening && !is_uncracked_at(failure, history, spec->load_factor);
  WlSpectrum sustained;
  PetscCall(wl_elastic_hazard_spectrum(&evaluation->elastic, spec->load_factor, &sustained));
  const double elastic    = wl_spectrum_log_hazard(&sustained, 1);
  const double short_term = fmax(short_term_hazard(strength, spec->load_factor), cracked ? -INFINITY : elastic);
  if (cracked && isfinite(short_term)) {
    warn_of_cracks(failure, spec->load_factor);
    wl_spectrum_raise_to(&sustained, short_term);
  }
  if (!softening) warn_of_peak(failure, history, spec->load_factor);
  *answers = wl_conclude_lifetime(spec, &sustained, short_term, failure->warnings);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `strength` is the distribution of the load factor at failure. */
static PetscErrorCode conclude_reliability_and_lifetime(WlFailure *failure, const WlHistory *history, int index,
                                                        const WlDistribution *strength, WlAnswers *answers)
{
  PetscFunctionBeginUser;
  const WlDeck *deck = failure->model->deck;
  if (deck->reliability.given && deck->reliability.failure == index)
    wl_conclude_reliability(&deck->reliability, strength, failure->warnings, answers);
  if (deck->lifetime.given && deck->lifetime.failure == index)
    PetscCall(conclude_lifetime(failure, &failure->evaluations[index], history, strength, &answers->lifetime));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double constant_hazard(void *log_hazard, double load)
{
  (void)load;
  return *(const double *)log_hazard;
}

static PetscErrorCode conclude_constant_stress(WlFailure *failure, const WlHistory *history, int index,
                                               WlAnswers *answers)
{
  const WlDeck *deck = failure->model->deck;
  const char *cause  = "all loads are constant";
  for (int i = 0; i < deck->load_count; i++)
    if (!deck->loads[i].constant) cause = "the growing loads cause no stress";
  wl_conclude_no_strength(&deck->failures[index], cause, failure->warnings, &answers->failures[index]);
  const WlDistribution strength = {
      .log_hazard = constant_hazard, .context = &history->steps[history->count - 1].log_hazards[index], .typical = 1};
  return conclude_reliability_and_lifetime(failure, history, index, &strength, answers);
}

static PetscErrorCode conclude_growing_stress(WlFailure *failure, const WlHistory *history, int index,
                                              WlAnswers *answers)
{
  WlEvaluation *evaluation = &failure->evaluations[index];
  const bool softening     = wl_follows_softening(failure, evaluation);
  WlBranch branch          = wl_branch_create(failure->model, failure->response, history);
  WlBranchHazard hazard = softening ? wl_branch_hazard(&branch, wl_branch_entry(failure, index)) : (WlBranchHazard){0};
  WlDistribution strength =
      softening ? wl_branch_distribution(&hazard, false) : wl_elastic_hazard_distribution(&evaluation->elastic);
  const double offset = softening ? wl_elastic_load(failure->response, branch.start) : 0;
  wl_conclude_strength(evaluation->entry.spec, &strength, &branch, offset, failure->warnings,
                       &answers->failures[index]);

  if (softening) strength = wl_branch_distribution(&hazard, true);
  const PetscErrorCode code = conclude_reliability_and_lifetime(failure, history, index, &strength, answers);
  wl_spline_free(&hazard.roots);
  wl_branch_free(&branch);
  return code;
}

static PetscErrorCode conclude_entry(WlFailure *failure, const WlHistory *history, int index, WlAnswers *answers)
{
  PetscFunctionBeginUser;
  WlEvaluation *evaluation = &failure->evaluations[index];
  WlFailureAnswers *own    = &answers->failures[index];
  if (failure->model->deck->nominal.size == 0)
    wl_reasons_add(&own->reasons, "nominal_stress", "the deck has no `nominal`");
  if (wl_is_sampled(&failure->model->deck->failures[index])) PetscFunctionReturn(PETSC_SUCCESS);

  const WlStep *last     = &history->steps[history->count - 1];
  own->pf                = wl_probability_from_log_hazard(last->log_hazards[index]);
  own->integration_error = last->integration_errors[index];
  if (wl_stress_grows(failure)) PetscCall(conclude_growing_stress(failure, history, index, answers));
  else PetscCall(conclude_constant_stress(failure, history, index, answers));

  int level;
  WlHazardIntegral *integral = wl_current_integral(failure, evaluation, &level);
  PetscCall(wl_draw_origins(integral, level, own));
  PetscCall(wl_find_equivalents(failure, evaluation, history, own));
  warn_of_errors(failure, history, index);
  warn_of_onset(failure, history, index);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_failure_conclude(WlFailure *failure, const WlHistory *history, WlAnswers *answers)
{
  PetscFunctionBeginUser;
  const int count = failure->model->deck->failure_count;
  *answers        = (WlAnswers){.failure_count = count, .failures = WL_NEW(WlFailureAnswers, count)};
  for (int i = 0; i < count; i++) PetscCall(conclude_entry(failure, history, i, answers));
  PetscFunctionReturn(PETSC_SUCCESS);
}
