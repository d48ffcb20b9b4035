/* The inside of WlFailure, shared by the files that evaluate its entries and that conclude them. */
#pragma once

#include "failure/elastic_hazard.h"
#include "failure/failure.h"
#include "failure/rising_branch.h"

/* The hazard of one of the deck's failure entries, as the run goes on. */
typedef struct {
  WlEntry entry;
  WlElasticHazard elastic;
  WlHazardIntegral *damaged; /* over the damaged state last evaluated; NULL where the elastic field stands for that */
  double log_hazard;         /* of the state last evaluated */
} WlEvaluation;

struct WlFailure {
  const WlModel *model;
  const WlElasticResponse *response;
  WlWarnings *warnings;
  WlCells *cells; /* made on first use */
  WlSurface surface;
  WlLineRules rules;
  WlStressField elastic;              /* of the undamaged body, for all load factors */
  WlStressField effective, inelastic; /* of the state last evaluated, made on first use */
  WlEvaluation *evaluations;
  double elastic_load; /* of the state last evaluated */
};

/* The elastic field of a nonsmooth deck is that of a body with glued joints and other water, so no entry may use it. */
static inline bool wl_has_elastic_hazard(const WlFailure *failure)
{
  return !wl_deck_is_nonsmooth(failure->model->deck);
}

/* Whether an entry sees the stresses along the path. */
static inline bool wl_follows_softening(const WlFailure *failure, const WlEvaluation *evaluation)
{
  return !wl_has_elastic_hazard(failure) || (failure->model->softens && evaluation->entry.spec->model == WL_NONLOCAL);
}

static inline WlBranchEntry wl_branch_entry(const WlFailure *failure, int index)
{
  WlEvaluation *evaluation = &failure->evaluations[index];
  return (WlBranchEntry){&evaluation->entry, index, wl_has_elastic_hazard(failure) ? &evaluation->elastic : NULL};
}

/* False if all loads are constant, or if the growing ones move the body without straining it. */
static inline bool wl_stress_grows(const WlFailure *failure)
{
  return failure->elastic.magnitude > 0;
}

/* The load factor at which the elastic body carries the generalised force of a step. */
double wl_elastic_load_of_step(const WlFailure *failure, const WlStep *step);

/* The integral that shows how the hazard of the state last evaluated is spread, and its level. */
WlHazardIntegral *wl_current_integral(const WlFailure *failure, const WlEvaluation *evaluation, int *level);

/* Collective. `equivalent_rves` and `weibull_stress`, after the history's last step has been evaluated. */
PetscErrorCode wl_find_equivalents(WlFailure *failure, WlEvaluation *evaluation, const WlHistory *history,
                                   WlFailureAnswers *answers);
