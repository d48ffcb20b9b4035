#include "analysis/analysis.h"

#include "analysis/collapse.h"
#include "analysis/measured_curves.h"
#include "analysis/peak_state.h"
#include "base/clock.h"
#include "base/memory.h"
#include "failure/thrust.h"
#include "input/deck/section_values.h"
#include "input/deck/water_level.h"
#include "mechanics/compression.h"

/* Makes a call within the stage of PETSc's log that has the timing's name, and adds its seconds to that timing. */
#define TIMED(analysis, timing, call)                                                                                  \
  do {                                                                                                                 \
    const double started_ = wl_clock();                                                                                \
    PetscCall(wl_push_stage(#timing));                                                                                 \
    const PetscErrorCode code_ = (call);                                                                               \
    PetscCall(PetscLogStagePop());                                                                                     \
    (analysis)->results->timings.timing += wl_clock() - started_;                                                      \
    PetscCall(code_);                                                                                                  \
  } while (0)

void wl_analysis_init(MPI_Comm comm, const WlDeck *deck, bool quiet, WlResults *results, WlAnalysis *analysis)
{
  *results  = (WlResults){.deck            = deck,
                          .ranks           = wl_rank_count(comm),
                          .accuracy        = wl_accuracy_create(deck->failure_count),
                          .failure_strains = WL_NEW(double, deck->material_count),
                          .history = {.gauge_count = wl_reading_count(deck), .failure_count = deck->failure_count}};
  *analysis = (WlAnalysis){.comm      = comm,
                           .results   = results,
                           .evaluated = {NAN, NAN},
                           .terminal  = wl_terminal_create(comm, quiet),
                           .started   = wl_clock()};
}

PetscErrorCode wl_analysis_claim(WlAnalysis *analysis, const char *folder, WlExisting existing)
{
  WlError error = {0};
  if (wl_rank(analysis->comm) == 0) wl_folder_claim(folder, existing, &analysis->folder, &error);
  return wl_raise_together(analysis->comm, &error);
}

PetscErrorCode wl_analysis_adapt(WlAnalysis *analysis)
{
  PetscFunctionBeginUser;
  WlResults *results = analysis->results;
  if (!results->deck->mesh.adapt.given) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(wl_failure_check_laws(analysis->comm, results->deck));
  TIMED(analysis, mesh_error, wl_meshing_adapt(analysis->comm, results, &analysis->terminal, &analysis->meshing));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_analysis_create_model(WlAnalysis *analysis)
{
  PetscFunctionBeginUser;
  WlResults *results = analysis->results;
  PetscCall(wl_collapse_check(analysis->comm, results->deck, &results->failure_warnings));
  if (!analysis->meshing.chosen) TIMED(analysis, mesh, wl_meshing_load(analysis->comm, results, &analysis->meshing));
  if (!results->tests)
    PetscCall(wl_read_measured_curves(analysis->comm, results->deck, &results->tests, &results->warnings));
  TIMED(analysis, mesh, wl_meshing_distribute(analysis->comm, results->deck, &analysis->meshing, &analysis->model));
  TIMED(analysis, equilibrium, wl_system_create(analysis->model, &results->warnings, &analysis->system));
  TIMED(analysis, equilibrium, wl_path_create(&analysis->system, &results->warnings, &analysis->path));
  results->nodes    = analysis->model->part.total_nodes;
  results->cells    = analysis->model->part.total_cells;
  results->unknowns = results->nodes * analysis->model->dimension;

  results->whole_force_factor = analysis->model->whole_force_factor;
  for (int i = 0; i < results->deck->material_count; i++) {
    const WlMaterial *material  = &analysis->model->materials[i];
    results->failure_strains[i] = wl_material_is_nonlocal(material) ? material->curve.failure_strain : NAN;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_analysis_prepare(WlAnalysis *analysis)
{
  PetscFunctionBeginUser;
  TIMED(analysis, equilibrium, wl_path_prepare(analysis->path));
  analysis->elastic = &analysis->system.response;
  TIMED(
      analysis, failure,
      wl_failure_create(analysis->model, analysis->elastic, &analysis->results->failure_warnings, &analysis->failure));
  TIMED(analysis, mesh_error,
        wl_meshing_estimate(analysis->model, analysis->failure, &analysis->meshing, analysis->results));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode evaluate(WlAnalysis *analysis, const WlHistory *before, const WlState *state, WlStep *step,
                               bool *shorten)
{
  PetscFunctionBeginUser;
  TIMED(analysis, failure, wl_failure_evaluate(analysis->failure, before, state, step, shorten));
  analysis->evaluated = wl_step_load(step);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A stored step may hold the reaction alone as its generalised force, even where applied forces grow together with
   the prescribed displacement. This adds their part. */
static void update_stored_generalised_force(const WlElasticResponse *elastic, WlStep *step)
{
  const double applied_force = wl_force_per_load(elastic) * step->load_factor;
  if (applied_force == 0 || step->generalised_force != step->force) return;
  step->generalised_force += applied_force;
  step->force_trend      = step->displacement_trend;
  step->peak_force       = NAN;
  step->peak_load_factor = NAN;
}

static void update_stored_history(WlAnalysis *analysis)
{
  WlHistory *history = &analysis->results->history;
  for (int i = 0; i < history->count; i++) update_stored_generalised_force(analysis->elastic, &history->steps[i]);
}

PetscErrorCode wl_analysis_monitor(void *context, const WlState *state, WlStep *step, bool *shorten)
{
  WlAnalysis *analysis = context;
  update_stored_generalised_force(analysis->elastic, step);
  return evaluate(analysis, &analysis->results->history, state, step, shorten);
}

/* The failure entries hold the state that they evaluated last. That may be a rejected trial step, or none after a
   resume, so this evaluates the history's last step again where needed. */
static PetscErrorCode evaluate_last_step(WlAnalysis *analysis)
{
  PetscFunctionBeginUser;
  WlHistory before = analysis->results->history;
  WlStep again     = before.steps[--before.count];
  if (again.load_factor == analysis->evaluated.load_factor && again.force == analysis->evaluated.force)
    PetscFunctionReturn(PETSC_SUCCESS);
  WlStep scratch           = wl_step_create(&before);
  again.log_hazards        = scratch.log_hazards;
  again.integration_errors = scratch.integration_errors;
  bool shorten             = false;
  PetscCall(evaluate(analysis, &before, wl_path_state(analysis->path), &again, &shorten));
  wl_step_free(&scratch);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Crushing matters up to the peak, so it is looked for whenever the load is the highest so far. */
static PetscErrorCode check_compression(WlAnalysis *analysis)
{
  PetscFunctionBeginUser;
  WlResults *results   = analysis->results;
  const WlStep *last   = &results->history.steps[results->history.count - 1];
  const WlState *state = wl_path_state(analysis->path);
  bool highest         = true;
  for (const WlStep *step = results->history.steps; step < last; step++)
    highest &= step->generalised_force <= last->generalised_force;
  PetscCall(wl_warn_of_overlap(&analysis->system.batches, state, last->load_factor, &results->warnings));
  if (highest) PetscCall(wl_warn_of_crushing(&analysis->system.batches, state, last->load_factor, &results->warnings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_analysis_advance(WlAnalysis *analysis)
{
  PetscFunctionBeginUser;
  WlResults *results  = analysis->results;
  WlTimings *timings  = &results->timings;
  const double others = timings->failure + timings->stability;
  update_stored_history(analysis);
  TIMED(analysis, equilibrium,
        wl_path_advance(analysis->path, (WlStepMonitor){wl_analysis_monitor, analysis}, &results->history,
                        &results->outcome));
  timings->stability = wl_path_stability_time(analysis->path);
  timings->equilibrium -= timings->failure + timings->stability - others;
  if (results->outcome.status == WL_OK) PetscCall(check_compression(analysis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_analysis_start_recording(WlAnalysis *analysis, const char *folder, int stored)
{
  PetscFunctionBeginUser;
  const WlResults *results = analysis->results;
  TIMED(analysis, output, wl_recorder_start(&analysis->layout, results, folder, stored, &analysis->recorder));
  TIMED(analysis, output, wl_meshing_store(analysis->comm, results, folder, &analysis->meshing));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_analysis_record(WlAnalysis *analysis, const double *critical_mode, bool last)
{
  PetscFunctionBeginUser;
  if (!analysis->recorder.folder || analysis->results->history.count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  const WlSnapshot snapshot = {&analysis->system.batches, wl_path_state(analysis->path), analysis->failure,
                               critical_mode};
  PetscCall(evaluate_last_step(analysis));
  wl_keep_peak_state(analysis->model, &analysis->results->history, snapshot.state, &analysis->peak);
  TIMED(analysis, output, wl_recorder_step(&analysis->recorder, analysis->results, snapshot, last));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A linear body's strengths may lie far above the loads of its run, so the highest of them is checked too. */
static PetscErrorCode check_crushing_at_strengths(WlAnalysis *analysis)
{
  PetscFunctionBeginUser;
  WlResults *results = analysis->results;
  double highest     = 0;
  for (int i = 0; i < results->answers.failure_count; i++) {
    const WlFailureAnswers *entry = &results->answers.failures[i];
    highest                       = fmax(highest, entry->mean.load_factor);
    for (int k = 0; k < entry->quantile_count; k++) highest = fmax(highest, entry->quantiles[k].load.load_factor);
  }
  const bool linear = !analysis->model->softens && !wl_deck_is_nonsmooth(results->deck);
  if (!linear || !(highest > 0 && isfinite(highest))) PetscFunctionReturn(PETSC_SUCCESS);
  WlState state = wl_state_create(analysis->model);
  wl_elastic_state(analysis->model, analysis->elastic, highest, &state);
  PetscCall(wl_warn_of_crushing(&analysis->system.batches, &state, highest, &results->warnings));
  wl_state_free(&state);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void finish_results(WlAnalysis *analysis)
{
  WlResults *results = analysis->results;
  wl_warn_all(&results->warnings, &results->failure_warnings);
  results->timings.total = wl_clock() - analysis->started;
}

PetscErrorCode wl_analysis_conclude(WlAnalysis *analysis)
{
  PetscFunctionBeginUser;
  WlResults *results = analysis->results;
  if (results->history.count > 0) {
    update_stored_history(analysis);
    PetscCall(evaluate_last_step(analysis));
    PetscCall(wl_path_conclude(analysis->path, &results->history, &results->outcome, &results->capacity));
    TIMED(analysis, failure, wl_failure_conclude(analysis->failure, &results->history, &results->answers));
    wl_accuracy_explain(&results->accuracy, &results->answers);
    PetscCall(check_crushing_at_strengths(analysis));
    const WlCollapseRun collapse = {&analysis->system,   results,
                                    &analysis->terminal, &analysis->recorder,
                                    analysis->deadline,  analysis->meshing.adapted ? &analysis->meshing.whole : NULL};
    TIMED(analysis, failure, wl_collapse_sample(&collapse));
    if (wl_rising_water(results->deck))
      wl_restate_for_water(&results->history, results->capacity.datum, &results->answers);
  }
  PetscCall(wl_count_work(&analysis->system, &results->work));
  results->work.krylov_iterations = wl_path_krylov_count(analysis->path);
  finish_results(analysis);
  const char *folder = analysis->recorder.folder;
  if (folder) TIMED(analysis, output, wl_recorder_finish(&analysis->recorder, results));
  if (folder)
    PetscCall(wl_run_report_save(analysis->model, wl_path_state(analysis->path), &analysis->peak, results, folder));
  wl_terminal_end(&analysis->terminal, results, folder);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void save_after_error(WlAnalysis *analysis)
{
  wl_fail(&analysis->results->outcome, WL_SYSTEM_FAILURE, "an error ended the run; its output names the cause");
  wl_answers_free(&analysis->results->answers);
  finish_results(analysis);
  wl_recorder_save_after_error(&analysis->recorder, analysis->results);
}

PetscErrorCode wl_analysis_end(WlAnalysis *analysis, PetscErrorCode code)
{
  PetscFunctionBeginUser;
  if (code) save_after_error(analysis);
  wl_folder_release(&analysis->folder);
  wl_terminal_free(&analysis->terminal);
  wl_state_free(&analysis->peak.state);
  wl_mesh_free(&analysis->meshing.whole);
  PetscCall(wl_part_destroy(&analysis->meshing.piece));
  PetscCall(wl_recorder_destroy(&analysis->recorder));
  PetscCall(wl_layout_destroy(&analysis->layout));
  if (analysis->failure) PetscCall(wl_failure_destroy(&analysis->failure));
  if (analysis->path) PetscCall(wl_path_destroy(&analysis->path));
  PetscCall(wl_system_destroy(&analysis->system));
  if (analysis->model) PetscCall(wl_model_destroy(&analysis->model));
  PetscFunctionReturn(code);
}
