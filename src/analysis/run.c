#include "analysis/run.h"

#include "analysis/peak_state.h"
#include "analysis/stop.h"
#include "analysis/stored_run.h"

static PetscErrorCode restore(WlAnalysis *analysis, const WlStoredRun *stored)
{
  PetscFunctionBeginUser;
  WlResults *results = analysis->results;
  wl_step_file_history(&stored->latest, results->deck, &results->history);
  wl_step_file_warnings(&stored->latest, &results->warnings, &results->failure_warnings);
  if (stored->load_scale != 1) wl_history_rescale(&results->history, stored->load_scale);
  PetscCall(wl_step_file_state(&stored->latest, &analysis->layout, wl_path_state(analysis->path)));
  PetscCall(wl_path_restore(analysis->path, &results->history));
  PetscCall(wl_restore_peak_state(&analysis->layout, &results->history, wl_path_state(analysis->path), stored->folder,
                                  &analysis->peak));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Nothing in the folder is touched until all input has proved good. */
static PetscErrorCode set_up(WlAnalysis *analysis, const WlRunOptions *options, WlStoredRun *stored)
{
  PetscFunctionBeginUser;
  const bool resuming = options->folder && options->existing == WL_RESUME;
  if (resuming) PetscCall(wl_stored_run_open(analysis, options->folder, WL_FOR_RESUME, stored));
  const int last = stored->latest.step_count > 0 ? stored->latest.number : -1;
  if (last < 0) PetscCall(wl_analysis_adapt(analysis));
  else PetscCall(wl_meshing_restore(analysis->comm, options->folder, true, analysis->results, &analysis->meshing));
  PetscCall(wl_analysis_create_model(analysis));
  PetscCall(wl_stored_run_check_mesh(analysis, stored));
  PetscCall(wl_analysis_prepare(analysis));
  if (options->folder) PetscCall(wl_layout_create(analysis->model, &analysis->layout));
  if (last >= 0) PetscCall(restore(analysis, stored));
  if (options->folder) PetscCall(wl_analysis_start_recording(analysis, options->folder, last));

  wl_terminal_begin(&analysis->terminal, analysis->results);
  if (last >= 0) wl_terminal_say(&analysis->terminal, "Resuming after step %d", last);
  else if (resuming)
    wl_terminal_say(&analysis->terminal, "%s holds no step yet, so the run starts from the beginning", options->folder);
  if (last >= 0 && stored->load_scale != 1)
    wl_terminal_say(&analysis->terminal,
                    "The growing loads are %g times the stored ones, so the earlier load factors are divided by that",
                    stored->load_scale);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* At least one step is made before a stop takes effect, so a chain of short jobs always makes progress. */
static PetscErrorCode follow_path(WlAnalysis *analysis, double deadline)
{
  PetscFunctionBeginUser;
  WlResults *results = analysis->results;
  while (results->outcome.status == WL_OK && !wl_path_finished(analysis->path, &results->history)) {
    const double started = wl_clock();
    PetscCall(wl_analysis_advance(analysis));
    if (results->outcome.status != WL_OK) break;
    const bool finished = wl_path_finished(analysis->path, &results->history);
    PetscCall(wl_analysis_record(analysis, wl_path_critical_mode(analysis->path), finished));
    wl_terminal_step(&analysis->terminal, results);
    if (!finished) PetscCall(wl_check_stop(analysis->comm, deadline, wl_clock() - started, &results->outcome));
  }
  PetscCall(wl_analysis_record(analysis, wl_path_critical_mode(analysis->path), true));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode run_in_folder(WlAnalysis *analysis, const WlRunOptions *options)
{
  PetscFunctionBeginUser;
  WlStoredRun stored        = {0};
  const PetscErrorCode code = set_up(analysis, options, &stored);
  wl_step_file_close(&stored.latest);
  PetscCall(code);
  PetscCall(follow_path(analysis, options->deadline));
  PetscCall(wl_analysis_conclude(analysis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_run(MPI_Comm comm, const WlDeck *deck, const WlRunOptions *options, WlResults *results)
{
  WlAnalysis analysis;
  wl_analysis_init(comm, deck, options->quiet, results, &analysis);
  analysis.deadline = options->deadline;
  const PetscErrorCode code =
      options->folder ? wl_analysis_claim(&analysis, options->folder, options->existing) : PETSC_SUCCESS;
  return wl_analysis_end(&analysis, code ? code : run_in_folder(&analysis, options));
}
