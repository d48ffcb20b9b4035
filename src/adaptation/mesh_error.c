#include "adaptation/mesh_error.h"

#include "base/memory.h"
#include "base/text.h"
#include "mesh/order.h"

/* An error below this is found only roughly, and one above WARNED_ERROR earns a warning. */
static const double SMALL_ERROR  = 0.01;
static const double WARNED_ERROR = 0.03;

/* The estimate alone spends no more on a mesh than this multiple of the first quadratic one, or SMALL_BUDGET. */
enum { BUDGET_OVER_QUADRATIC = 10, SMALL_BUDGET = 60000 };

/* Quadratic cells have at least and at most about this many times the nodes of linear ones. */
enum { LEAST_QUADRATIC_GROWTH = 3, MOST_QUADRATIC_GROWTH = 7 };

/* A mesh with less room than this to grow would be no reference. */
static const double LEAST_GROWTH = 1.5;

/* Of a finer mesh with its solution and its hazard integral. */
static const double BYTES_PER_UNKNOWN = 2500;

bool wl_wants_mesh_errors(const WlDeck *deck)
{
  bool surveyed = false;
  for (int i = 0; i < deck->failure_count; i++) surveyed |= !wl_is_sampled(&deck->failures[i]);
  return surveyed && !wl_deck_is_nonsmooth(deck) && (deck->mesh.estimate_error || deck->mesh.adapt.given);
}

int64_t wl_reference_budget(const WlDeck *deck)
{
  const int adapting = deck->mesh.adapt.given ? deck->mesh.adapt.max_unknowns : 0;
  return PetscMax(deck->mesh.estimate_unknowns, adapting);
}

bool wl_affords_mesh_errors(const WlDeck *deck, const WlMesh *whole)
{
  const double growth = wl_mesh_order(whole) == 1 ? LEAST_QUADRATIC_GROWTH : LEAST_GROWTH;
  return whole->awaited.count == 0 &&
         growth * whole->node_count * whole->dimension <= (double)wl_reference_budget(deck);
}

static void name_singularity(const WlMeshSequence *sequence, int mesh, int entry, WlMeshError *estimate,
                             WlWarnings *warnings)
{
  int first = mesh;
  while (first < sequence->count - 1 && sequence->meshes[first].surveys[entry].singularity == WL_REGULAR) first++;
  /* The finest mesh has told the true singularity from the false ones. */
  int last = sequence->count - 1;
  while (sequence->meshes[last].surveys[entry].singularity == WL_REGULAR) last--;
  const WlMeshSurvey *finest = &sequence->meshes[last].surveys[entry];
  const char *kind           = wl_singularity_name(finest->singularity);
  const WlPointText place    = wl_point_text(wl_deck_dimension(&sequence->deck), 8, finest->singular_place);
  estimate->reason = wl_format("the strengths have no limit as the mesh is refined, for %s at %s", kind, place.text);
  wl_warn(warnings,
          "failure.%s: %s%.0f%% of the hazard sits at a stress singularity, %s at %s, where a local stress does not "
          "converge as the mesh is refined; average it (model: nonlocal with averaging: strain, or the chain with its "
          "boundary layer), or leave the place out with `exclude`",
          sequence->deck.failures[entry].name, first > mesh ? "on a finer mesh, " : "",
          100 * sequence->meshes[PetscMin(first, last)].surveys[entry].singular_share, kind, place.text);
}

void wl_take_mesh_errors(const WlMeshSequence *sequence, int mesh, WlAccuracy *accuracy, WlWarnings *warnings)
{
  for (int entry = 0; entry < sequence->deck.failure_count; entry++) {
    WlMeshError *estimate = &accuracy->entries[sequence->entries[entry]];
    const bool compared   = mesh < sequence->count - 1 || wl_sequence_is_settled(sequence, mesh, entry, SMALL_ERROR);
    const double error    = wl_sequence_error(sequence, mesh, entry);
    if (wl_sequence_is_singular(sequence, entry)) name_singularity(sequence, mesh, entry, estimate, warnings);
    else if (isnan(error)) estimate->reason = wl_format("the loads cause no hazard");
    else if (compared) estimate->error = error;
    else if (!wl_wants_mesh_errors(&sequence->deck)) estimate->reason = wl_format("mesh.estimate_error is false");
    else if (sequence->over_budget)
      estimate->reason = wl_format("%s; mesh.estimate_unknowns sets that limit", sequence->end.message);
    else estimate->reason = wl_format("%s", sequence->end.message);
  }
}

static void warn_of_error(const WlMeshSequence *sequence, int entry, double error, WlWarnings *warnings)
{
  const WlSolvedMesh *own = sequence->meshes;
  const bool settled      = wl_sequence_is_settled(sequence, 0, entry, SMALL_ERROR);
  const bool order_serves =
      settled && own->order == 1 && sequence->count > 2 && fabs(wl_sequence_error(sequence, 1, entry)) < SMALL_ERROR;
  /* Where the mesh has lost a hot spot, only a finer one shows its place. */
  const double *place = sequence->meshes[sequence->count > 2 ? sequence->count - 2 : 0].surveys[entry].place;
  wl_warn(warnings,
          "failure.%s: the mesh makes the strengths %s %s too %s, with most of the error near %s; set `mesh.adapt: "
          "{tolerance: 0.01}`%s",
          sequence->deck.failures[entry].name, settled ? "about" : "at least", wl_percent_text(error).text,
          error > 0 ? "high, which is unsafe" : "low", wl_point_text(wl_deck_dimension(&sequence->deck), 4, place).text,
          order_serves ? " or `mesh.order: 2`" : "");
}

static int64_t budget_of_estimate(const WlModel *model, int order)
{
  const int64_t quadratic = model->part.total_nodes * model->dimension * (order == 1 ? MOST_QUADRATIC_GROWTH : 1);
  return PetscMin(wl_reference_budget(model->deck), PetscMax(SMALL_BUDGET, BUDGET_OVER_QUADRATIC * quadratic));
}

double wl_mesh_error_memory_forecast(const WlModel *model)
{
  const double unknowns = (double)model->part.total_nodes * model->dimension;
  const bool fits       = LEAST_GROWTH * unknowns <= (double)wl_reference_budget(model->deck);
  return wl_wants_mesh_errors(model->deck) && fits ? BYTES_PER_UNKNOWN * (double)budget_of_estimate(model, 1) : 0;
}

static PetscErrorCode compare_with_finer(const WlModel *model, const WlMeshSurvey *surveys, WlMesh *whole,
                                         WlMeshSequence *sequence, WlAccuracy *accuracy, WlWarnings *warnings)
{
  PetscFunctionBeginUser;
  PetscCall(wl_sequence_start_solved(sequence, whole, model, surveys));
  sequence->max_unknowns = budget_of_estimate(model, sequence->meshes->order);
  PetscCall(wl_sequence_extend(sequence, 0, SMALL_ERROR));
  wl_take_mesh_errors(sequence, 0, accuracy, warnings);
  const WlAdaptSpec *adapt = &model->deck->mesh.adapt;
  for (int entry = 0; entry < sequence->deck.failure_count; entry++) {
    const double error = accuracy->entries[sequence->entries[entry]].error;
    if (fabs(error) > fmax(WARNED_ERROR, adapt->given ? adapt->tolerance : 0))
      warn_of_error(sequence, entry, error, warnings);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The indicators say where the error comes from, and the comparison how large it is. */
static void complete_estimate(const WlModel *model, const WlFailureSpec *spec, const WlMeshSurvey *survey,
                              double peak_error, WlMeshError *estimate)
{
  if (wl_is_sampled(spec) && !estimate->reason)
    estimate->reason = wl_format("it would take all the solutions again on a finer mesh; mesh.adapt settles the peak");
  if (isnan(estimate->error)) return;
  const bool softening   = model->softens && spec->model == WL_NONLOCAL;
  estimate->elastic_only = softening && isnan(peak_error);
  if (softening && fabs(peak_error) > fabs(estimate->error)) estimate->error = peak_error;
  estimate->cell_parts = WL_NEW(double, model->part.mesh.cell_count);
  for (int cell = 0; cell < model->part.mesh.cell_count && survey->indicator > 0; cell++)
    estimate->cell_parts[cell] = fabs(estimate->error) * survey->indicators[cell] / survey->indicator;
}

static void decline_estimates(const WlDeck *deck, WlAccuracy *accuracy)
{
  for (WlMeshError *estimate = accuracy->entries; estimate < accuracy->entries + deck->failure_count; estimate++)
    if (!estimate->reason)
      estimate->reason = wl_format("the estimate compares linear solutions, and joints, `closure` or the water make "
                                   "this body nonlinear; run it on a finer mesh too");
}

PetscErrorCode wl_estimate_mesh_errors(const WlModel *model, WlFailure *failure, WlMesh *whole, WlAccuracy *accuracy,
                                       WlWarnings *warnings)
{
  PetscFunctionBeginUser;
  const WlDeck *deck = model->deck;
  if (wl_deck_is_nonsmooth(deck)) {
    decline_estimates(deck, accuracy);
    wl_mesh_free(whole);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  WlMeshSurvey *surveys = WL_NEW(WlMeshSurvey, deck->failure_count);
  bool known            = true;
  for (int i = 0; i < deck->failure_count; i++) {
    if (wl_is_sampled(&deck->failures[i])) continue;
    PetscCall(wl_mesh_survey_create(failure, i, false, &surveys[i]));
    known &= accuracy->entries[i].reason || !isnan(accuracy->entries[i].error);
  }
  WlMeshSequence sequence = wl_sequence_create(model->comm, deck, wl_reference_budget(deck), false);
  if (!known) PetscCall(compare_with_finer(model, surveys, whole, &sequence, accuracy, warnings));
  for (int i = 0; i < deck->failure_count; i++) {
    complete_estimate(model, &deck->failures[i], &surveys[i], accuracy->peak_error, &accuracy->entries[i]);
    wl_mesh_survey_free(&surveys[i]);
  }
  free(surveys);
  wl_sequence_free(&sequence);
  wl_mesh_free(whole);
  PetscFunctionReturn(PETSC_SUCCESS);
}
