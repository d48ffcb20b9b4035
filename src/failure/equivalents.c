/* The equivalent number of RVEs and the Weibull stress of an entry. With V0 the volume of an RVE,

     N_eq = integral of (stress/nominal stress)^m dV/V0,   Weibull stress = (integral of stress^m dV/V0)^(1/m). */
#include "base/memory.h"
#include "failure/failure_private.h"
#include "failure/solution_stress.h"

/* Without a nominal stress the largest one serves. */
static PetscErrorCode refer_to_stress(WlHazardIntegral *integral, double load, const WlSpectrum *spectrum,
                                      double nominal, WlFailureAnswers *answers)
{
  PetscFunctionBeginUser;
  if (!(nominal > 0)) PetscCall(wl_hazard_integral_largest_stress(integral, load, &nominal));
  wl_spectrum_equivalents(spectrum, nominal, &answers->equivalent_rves, &answers->weibull_stress);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The entry with the Weibull tail alone for each law, which is all that these numbers ask. With one modulus its
   integral needs no search for the loads. Free only its `links`. */
static WlEntry weibull_entry(const WlEntry *entry)
{
  const int count = entry->cells->model->deck->material_count;
  WlEntry tails   = *entry;
  tails.links     = wl_duplicate(entry->links, (size_t)count, sizeof(WlLink));
  tails.weibull   = true;
  for (WlLink *link = tails.links; link < tails.links + count; link++) {
    if (link->density == 0) continue;
    link->law = wl_graft_tail(link->law.modulus, link->law.scale, 0);
    tails.weibull &= link->law.modulus == entry->modulus;
  }
  return tails;
}

/* Beside constant loads the hot spot moves with the load. Where the entry's own integral has not resolved it, the
   largest stress needs an integral of the sum. */
static PetscErrorCode of_elastic_sum(WlFailure *failure, WlEvaluation *evaluation, double load,
                                     WlFailureAnswers *answers)
{
  PetscFunctionBeginUser;
  WlStressField field;
  WlElasticHazard elastic;
  double *displacement = WL_NEW(double, wl_local_unknowns(failure->model));
  wl_elastic_displacement(failure->model, failure->response, load, displacement);
  PetscCall(
      wl_effective_stress_field(failure->cells, displacement, wl_elastic_heating(failure->response, load), &field));
  free(displacement);
  const WlEntry entry = weibull_entry(&evaluation->entry);
  PetscCall(wl_elastic_hazard_create(&entry, &field, &failure->rules, &elastic));
  evaluation->elastic.error = fmax(evaluation->elastic.error, elastic.error);
  PetscCall(refer_to_stress(elastic.integral, 1, &elastic.unit, NAN, answers));
  wl_elastic_hazard_free(&elastic);
  free(entry.links);
  wl_field_free(&field);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode of_elastic_field(WlFailure *failure, WlEvaluation *evaluation, const WlStep *step,
                                       WlFailureAnswers *answers)
{
  PetscFunctionBeginUser;
  const double load    = wl_stress_grows(failure) ? wl_elastic_load_of_step(failure, step) : 0;
  const double nominal = wl_stress_grows(failure) ? wl_model_nominal_stress(failure->model, step->force) : NAN;
  WlSpectrum spectrum;
  PetscCall(wl_elastic_hazard_spectrum(&evaluation->elastic, load, &spectrum));
  if (nominal > 0 || failure->elastic.part_count == 1 ||
      wl_elastic_hazard_resolves(&evaluation->elastic, load, &spectrum))
    PetscCall(refer_to_stress(evaluation->elastic.integral, load, &spectrum, nominal, answers));
  else PetscCall(of_elastic_sum(failure, evaluation, load, answers));
  wl_spectrum_free(&spectrum);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The most that any field can give at its largest stress: each RVE once for each principal stress that counts. */
static PetscErrorCode count_links(const WlEntry *entry, double *count)
{
  *count = 0;
  for (int cell = 0; cell < entry->cells->halo.owned; cell++) {
    const WlLink *link = wl_link_of(entry, cell);
    *count += link->principal_count * link->density * entry->cells->cells[cell].volume;
  }
  return wl_sum(entry->cells->model->comm, 1, count);
}

static void omit_count(const char *reason, WlFailureAnswers *answers)
{
  answers->equivalent_rves = NAN;
  wl_reasons_add(&answers->reasons, "equivalent_rves", "%s", reason);
}

static void omit_both(const char *reason, WlFailureAnswers *answers)
{
  omit_count(reason, answers);
  answers->weibull_stress = NAN;
  wl_reasons_add(&answers->reasons, "weibull_stress", "%s", reason);
}

static PetscErrorCode of_cracked_field(WlFailure *failure, WlEvaluation *evaluation, const WlStep *step,
                                       WlFailureAnswers *answers)
{
  PetscFunctionBeginUser;
  const double nominal = wl_stress_grows(failure) ? wl_model_nominal_stress(failure->model, step->force) : NAN;
  WlSpectrum spectrum  = wl_spectrum_of(evaluation->damaged, 1);
  PetscCall(wl_spectrum_merge(&spectrum));
  PetscCall(refer_to_stress(evaluation->damaged, 1, &spectrum, nominal, answers));
  wl_spectrum_free(&spectrum);
  double links = 0;
  PetscCall(count_links(&evaluation->entry, &links));
  if (answers->equivalent_rves > links)
    omit_count("the strain in the cracks would count for more RVEs than the body has", answers);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const WlStep *highest_step(const WlHistory *history)
{
  const WlStep *highest = history->steps;
  for (int i = 1; i < history->count; i++)
    if (history->steps[i].generalised_force > highest->generalised_force) highest = &history->steps[i];
  return highest;
}

PetscErrorCode wl_find_equivalents(WlFailure *failure, WlEvaluation *evaluation, const WlHistory *history,
                                   WlFailureAnswers *answers)
{
  PetscFunctionBeginUser;
  const WlStep *last   = &history->steps[history->count - 1];
  const bool past_peak = wl_stress_grows(failure) && last->max_damage > 0 && wl_history_peak(history).passed;
  if (evaluation->damaged && past_peak) {
    omit_both("the last step is past the peak, where the strain of an open crack stands for no stress; an entry "
              "on the elastic field gives this number",
              answers);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  /* Like `pf`, the numbers of an elastic entry belong to the highest load so far. */
  if (evaluation->damaged) PetscCall(of_cracked_field(failure, evaluation, last, answers));
  else PetscCall(of_elastic_field(failure, evaluation, past_peak ? highest_step(history) : last, answers));

  if (isnan(answers->weibull_stress)) omit_both("there is no tension where hazard is counted", answers);
  else if (isinf(answers->equivalent_rves) || answers->equivalent_rves == 0)
    omit_count("the stress is so far from the nominal one that the number is out of range; without `nominal` it "
               "refers to the largest stress",
               answers);
  PetscFunctionReturn(PETSC_SUCCESS);
}
