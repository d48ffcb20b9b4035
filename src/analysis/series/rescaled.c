#include "analysis/series/rescaled.h"

#include "adaptation/mesh_error.h"
#include "base/clock.h"
#include "base/memory.h"
#include "input/deck/resizing.h"
#include "output/report/run_report.h"

typedef struct {
  WlModel model; /* shares all with the original but its lengths */
  WlElasticResponse elastic;
  WlState state;
  double ratio;
  WlBatches batches;
} ScaledBody;

PetscErrorCode wl_rescaled_solve_original(WlAnalysis *original)
{
  PetscFunctionBeginUser;
  WlResults *results = original->results;
  PetscCall(wl_analysis_create_model(original));
  PetscCall(wl_analysis_prepare(original));
  while (results->outcome.status == WL_OK && !wl_path_finished(original->path, &results->history))
    PetscCall(wl_analysis_advance(original));
  PetscCall(wl_raise_together(original->comm, &results->outcome));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void *scaled_copy(const void *values, size_t count, double factor)
{
  if (!values) return NULL;
  double *copy = wl_duplicate(values, count, sizeof(double));
  for (size_t i = 0; i < count; i++) copy[i] *= factor;
  return copy;
}

static WlModel scaled_model(const WlModel *original, const WlDeck *deck, double ratio)
{
  WlModel model         = *original;
  WlMesh *mesh          = &model.part.mesh;
  model.deck            = deck;
  model.point_positions = scaled_copy(model.point_positions, 3 * (size_t)model.point_count, ratio);
  model.point_volumes   = scaled_copy(model.point_volumes, (size_t)model.point_count, pow(ratio, model.dimension));
  mesh->coordinates     = scaled_copy(mesh->coordinates, 3 * (size_t)mesh->node_count, ratio);
  mesh->plane_z *= ratio;
  for (int i = 0; i < mesh->mirror_count; i++) mesh->mirrors[i].position *= ratio;
  for (int axis = 0; axis < 3; axis++) {
    model.part.bounds.low[axis] *= ratio;
    model.part.bounds.high[axis] *= ratio;
  }
  return model;
}

/* The generalised force is a force, except where the loads have no resultant. */
static double generalised_force_factor(const WlElasticResponse *elastic, double force_factor)
{
  return elastic->growing_force == 0 && elastic->growing_generalised_force != 0 ? 1 : force_factor;
}

static WlElasticResponse scaled_response(const WlAnalysis *original, double ratio)
{
  WlElasticResponse elastic = *original->elastic;
  const size_t count        = (size_t)wl_local_unknowns(original->model);
  const double force        = wl_force_factor(original->model->deck, ratio);
  const double generalised  = generalised_force_factor(&elastic, force);
  elastic.constant          = scaled_copy(elastic.constant, count, ratio);
  elastic.growing           = scaled_copy(elastic.growing, count, ratio);
  elastic.constant_force *= force;
  elastic.growing_force *= force;
  elastic.constant_generalised_force *= generalised;
  elastic.growing_generalised_force *= generalised;
  return elastic;
}

static WlStep scaled_step(const WlAnalysis *analysis, const WlStep *original, double ratio)
{
  const WlDeck *deck = analysis->model->deck;
  const double force = wl_force_factor(deck, ratio);
  WlStep step        = wl_step_copy(&analysis->results->history, original);
  step.displacement *= ratio * force / generalised_force_factor(analysis->elastic, force);
  step.force *= force;
  step.generalised_force *= generalised_force_factor(analysis->elastic, force);
  step.stored_energy *= force * ratio;
  step.external_work *= force * ratio;
  for (int i = 0; i < deck->gauge_count; i++) step.gauges[i] *= wl_gauge_factor(deck, i, ratio);
  return step;
}

/* An average makes the mesh's error depend on the size, so each size is compared with finer meshes of its own. */
static PetscErrorCode estimate_mesh_errors(WlAnalysis *analysis)
{
  PetscFunctionBeginUser;
  WlResults *results = analysis->results;
  if (wl_wants_mesh_errors(results->deck)) PetscCall(wl_meshing_load(analysis->comm, results, &analysis->meshing));
  PetscCall(wl_meshing_estimate(analysis->model, analysis->failure, &analysis->meshing, results));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode repeat_steps(const WlAnalysis *original, ScaledBody *body, const WlRunOptions *options,
                                   WlAnalysis *analysis)
{
  PetscFunctionBeginUser;
  const WlHistory *solved = &original->results->history;
  WlResults *results      = analysis->results;
  PetscCall(wl_analysis_claim(analysis, options->folder, options->existing));
  PetscCall(wl_failure_create(&body->model, &body->elastic, &results->failure_warnings, &analysis->failure));
  PetscCall(estimate_mesh_errors(analysis));
  PetscCall(wl_layout_create(&body->model, &analysis->layout));
  PetscCall(wl_analysis_start_recording(analysis, options->folder, -1));
  for (int i = 0; i < solved->count; i++) {
    WlStep step  = scaled_step(analysis, solved->steps + i, body->ratio);
    bool shorten = false;
    wl_elastic_state(&body->model, &body->elastic, step.load_factor, &body->state);
    const PetscErrorCode code = wl_analysis_monitor(analysis, &body->state, &step, &shorten);
    wl_history_append(&results->history, step);
    PetscCall(code);
    PetscCall(wl_recorder_step(&analysis->recorder, results,
                               (WlSnapshot){&body->batches, &body->state, analysis->failure, NULL},
                               i + 1 == solved->count));
  }
  PetscCall(wl_failure_conclude(analysis->failure, &results->history, &results->answers));
  wl_accuracy_explain(&results->accuracy, &results->answers);
  wl_warn_all(&results->warnings, &results->failure_warnings);
  results->timings.total = wl_clock() - analysis->started;
  PetscCall(wl_recorder_finish(&analysis->recorder, results));
  PetscCall(wl_run_report_save(&body->model, &body->state, NULL, results, options->folder));
  wl_terminal_warn(&analysis->terminal, results);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_rescaled_run(const WlAnalysis *original, const WlDeck *deck, double ratio,
                               const WlRunOptions *options, WlResults *results)
{
  ScaledBody body = {.model   = scaled_model(original->model, deck, ratio),
                     .elastic = scaled_response(original, ratio),
                     .state   = wl_state_create(original->model),
                     .ratio   = ratio};
  body.batches    = wl_batches_create(&body.model);
  WlAnalysis analysis;
  wl_analysis_init(original->comm, deck, true, results, &analysis);
  analysis.model    = &body.model;
  analysis.elastic  = &body.elastic;
  results->nodes    = original->results->nodes;
  results->cells    = original->results->cells;
  results->unknowns = original->results->unknowns;

  results->whole_force_factor = body.model.whole_force_factor;
  for (int i = 0; i < deck->material_count; i++) results->failure_strains[i] = NAN;
  wl_warn_all(&results->warnings, &original->results->warnings);

  PetscErrorCode code = repeat_steps(original, &body, options, &analysis);
  analysis.model      = NULL; /* not the analysis' to destroy */
  code                = wl_analysis_end(&analysis, code);
  wl_state_free(&body.state);
  wl_batches_free(&body.batches);
  free(body.elastic.constant);
  free(body.elastic.growing);
  free(body.model.point_positions);
  free(body.model.point_volumes);
  free(body.model.part.mesh.coordinates);
  return code;
}
