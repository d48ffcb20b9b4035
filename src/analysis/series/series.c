#include "analysis/series/series.h"

#include "analysis/series/rescaled.h"
#include "analysis/series/series_start.h"
#include "analysis/stop.h"
#include "base/memory.h"
#include "output/fits/series_files.h"

typedef struct {
  MPI_Comm comm;
  const WlRunOptions *options;
  WlSeriesResults results;
  WlFolder folder; /* on rank 0 */
  WlTerminal terminal;
  /* The one solution of an elastic body that is only scaled; the analysis has no results until it is needed. */
  WlDeck original_deck, original_body;
  WlResults original_results;
  WlAnalysis original;
} Series;

static bool is_writer(const Series *series)
{
  return wl_rank(series->comm) == 0;
}

static PetscErrorCode save_progress(Series *series)
{
  WlError error = {0};
  if (is_writer(series)) {
    json_t *summary = wl_series_summary(&series->results);
    wl_series_files_save(&series->results, summary, series->options->folder, &error);
    json_decref(summary);
  }
  return wl_raise_together(series->comm, &error);
}

static PetscErrorCode resize_deck(const Series *series, WlResizing resizing, WlDeck *scaled)
{
  WlError error = {0};
  wl_deck_resize(series->results.deck, resizing, scaled, &error);
  return wl_raise_together(series->comm, &error);
}

static bool reuses_solution(const WlDeck *deck)
{
  return !deck->size_effect.parameter && !wl_deck_softens(deck) && !wl_deck_is_nonsmooth(deck) &&
         !deck->mesh.adapt.given;
}

static PetscErrorCode solve_original(Series *series)
{
  PetscFunctionBeginUser;
  const double size = series->results.sizes[0].resizing.own_size;
  PetscCall(resize_deck(series, (WlResizing){.size = size, .own_size = size}, &series->original_deck));
  WlDeck *body         = &series->original_body;
  *body                = series->original_deck;
  body->failure_count  = 0;
  body->lifetime.given = body->reliability.given = false;
  wl_analysis_init(series->comm, body, true, &series->original_results, &series->original);
  PetscCall(wl_rescaled_solve_original(&series->original));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Keeps what a run has found, and says whether it must be resumed under arc-length control. */
static bool record_run(const Series *series, const WlResults *run, WlSeriesSize *size)
{
  size->outcome = run->outcome;
  if (run->outcome.status == WL_STOPPED) return false;
  if (wl_deck_can_collapse(run->deck) && isnan(wl_results_peak(run).load_factor)) {
    if (run->deck->steps.control != WL_ARC_LENGTH_CONTROL) return size->resizing.arc_length = true;
    if (run->outcome.status == WL_OK) wl_fail(&size->outcome, WL_NO_CONVERGENCE, "the loading ended with no peak");
    return false;
  }
  if (run->history.count == 0 || run->answers.failure_count < run->deck->failure_count) return false;
  size->outcome = (WlError){0}; /* what comes after the peak is no part of the strength */
  wl_series_take_run(&series->results, run, size);
  wl_warn_all(&size->warnings, &run->warnings);
  return false;
}

static PetscErrorCode run_size_once(Series *series, WlSeriesSize *size, WlRunOptions options, bool *again)
{
  PetscFunctionBeginUser;
  WlDeck deck;
  WlResults run;
  PetscCall(resize_deck(series, size->resizing, &deck));
  const double ratio        = size->resizing.size / size->resizing.own_size;
  const PetscErrorCode code = reuses_solution(series->results.deck)
                                  ? wl_rescaled_run(&series->original, &deck, ratio, &options, &run)
                                  : wl_run(series->comm, &deck, &options, &run);
  *again                    = !code && record_run(series, &run, size);
  wl_results_free(&run);
  wl_deck_free(&deck);
  PetscFunctionReturn(code);
}

/* An error of this size alone becomes its outcome. */
static PetscErrorCode run_size(Series *series, WlSeriesSize *size, const char *folder)
{
  PetscFunctionBeginUser;
  WlRunOptions options = {folder, series->options->existing, series->options->deadline, .quiet = true};
  for (bool again = true; again; options.existing = WL_RESUME) {
    WlError caught = {0};
    PetscCall(wl_catch_errors(&caught));
    const PetscErrorCode code = run_size_once(series, size, options, &again);
    PetscCall(PetscPopErrorHandler());
    if (code && caught.status != WL_BAD_INPUT && caught.status != WL_NO_CONVERGENCE)
      WL_RAISE(series->comm, WL_SYSTEM_FAILURE, "%s", caught.message);
    if (code) size->outcome = caught;
    again = again && !code;
    if (again) {
      wl_fail(&size->outcome, WL_STOPPED, "short of its peak");
      wl_terminal_say(&series->terminal, "  Going on to the peak under arc-length control");
    }
    PetscCall(save_progress(series));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode run_sizes(Series *series)
{
  PetscFunctionBeginUser;
  WlSeriesResults *results = &series->results;
  results->outcome         = (WlError){0};
  WlError stop             = {0};
  bool worked              = false;
  for (WlSeriesSize *size = results->sizes; size < results->sizes + results->size_count; size++) {
    if (size->outcome.status == WL_OK) continue;
    if (worked) PetscCall(wl_check_stop(series->comm, series->options->deadline, 0, &stop));
    if (stop.status != WL_OK) break;
    wl_terminal_say(&series->terminal, "Size %g (%d of %d)", size->resizing.size, (int)(size - results->sizes) + 1,
                    results->size_count);
    wl_fail(&results->outcome, WL_STOPPED, "the series has not ended");
    char *folder              = wl_format("%s/%s", series->options->folder, size->name);
    const PetscErrorCode code = run_size(series, size, folder);
    free(folder);
    PetscCall(code);
    worked = true;
    if (size->outcome.status == WL_STOPPED) stop = size->outcome;
  }
  results->outcome = stop;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Rank 0 alone has read the folder. */
static PetscErrorCode share_progress(Series *series)
{
  PetscFunctionBeginUser;
  for (WlSeriesSize *size = series->results.sizes; size < series->results.sizes + series->results.size_count; size++) {
    PetscCallMPI(MPI_Bcast(&size->resizing, sizeof size->resizing, MPI_BYTE, 0, series->comm));
    PetscCallMPI(MPI_Bcast(&size->outcome, sizeof size->outcome, MPI_BYTE, 0, series->comm));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Stored results are removed only once the mesh and the model have proved good, at one size at least. */
static PetscErrorCode check_model(Series *series)
{
  PetscFunctionBeginUser;
  WlResults results;
  WlAnalysis analysis;
  wl_analysis_init(series->comm, series->results.deck, true, &results, &analysis);
  const PetscErrorCode code = wl_analysis_end(&analysis, wl_analysis_create_model(&analysis));
  wl_results_free(&results);
  PetscFunctionReturn(code);
}

static PetscErrorCode start(Series *series, const WlDeck *deck)
{
  PetscFunctionBeginUser;
  const WlRunOptions *options = series->options;
  WlError error               = {0};
  if (wl_series_plan(deck, &series->results, &error) == WL_OK && is_writer(series) &&
      wl_folder_claim(options->folder, options->existing, &series->folder, &error) == WL_OK &&
      options->existing == WL_RESUME)
    wl_series_resume(options->folder, &series->results, &error);
  PetscCall(wl_raise_together(series->comm, &error));
  PetscCall(share_progress(series));
  bool pending = false;
  for (int i = 0; i < series->results.size_count; i++) pending |= series->results.sizes[i].outcome.status != WL_OK;
  if (pending && reuses_solution(deck)) PetscCall(solve_original(series));
  else if (options->existing != WL_RESUME) PetscCall(check_model(series));
  if (is_writer(series) && options->existing == WL_OVERWRITE) wl_series_clear(options->folder);
  PetscCall(save_progress(series));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void gather_outcomes(WlSeriesResults *results)
{
  for (const WlSeriesSize *size = results->sizes; size < results->sizes + results->size_count; size++) {
    const WlStatus status = size->outcome.status;
    if (status == WL_OK && size->by_load_factor)
      wl_warn(&results->warnings, "the loads have no resultant that measures them, so strengths are given as load "
                                  "factors, which stand for the same stresses at every size");

    if (status == WL_OK || status == WL_STOPPED) continue;
    wl_warn(&results->warnings, "size %g failed and is left out: %s", size->resizing.size, size->outcome.message);
    if (results->outcome.status == WL_OK)
      wl_fail(&results->outcome, status, "size %g: %s", size->resizing.size, size->outcome.message);
  }
}

static void gather_run_warnings(WlSeriesResults *results)
{
  for (const WlSeriesSize *size = results->sizes; size < results->sizes + results->size_count; size++)
    for (int i = 0; i < size->warnings.count; i++)
      wl_warn(&results->warnings, "size %g: %s", size->resizing.size, size->warnings.texts[i]);
}

static PetscErrorCode conclude(Series *series)
{
  PetscFunctionBeginUser;
  WlSeriesResults *results = &series->results;
  WlError error            = {0};
  gather_outcomes(results);
  if (is_writer(series)) {
    wl_series_fit_laws(results);
    WlWarnings unshown = {0}; /* each run has shown its own */
    wl_warn_all(&unshown, &results->warnings);
    gather_run_warnings(results);
    json_t *summary = wl_series_summary(results);
    wl_series_files_save(results, summary, series->options->folder, &error);
    if (!series->options->quiet) wl_series_print(results, summary, stdout);
    json_decref(summary);
    wl_terminal_say(&series->terminal, "\nResults are in %s", series->options->folder);
    wl_warnings_print(&unshown);
    wl_warnings_free(&unshown);
  }
  PetscCall(wl_raise_together(series->comm, &error));
  PetscCall(wl_raise_together(series->comm, &results->outcome));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_run_series(MPI_Comm comm, const WlDeck *deck, const WlRunOptions *options)
{
  Series series       = {.comm = comm, .options = options, .terminal = wl_terminal_create(comm, options->quiet)};
  PetscErrorCode code = start(&series, deck);
  if (!code) code = run_sizes(&series);
  if (!code) code = conclude(&series);
  if (series.original.results) code = wl_analysis_end(&series.original, code);
  wl_results_free(&series.original_results);
  wl_deck_free(&series.original_deck);
  wl_series_results_free(&series.results);
  wl_terminal_free(&series.terminal);
  wl_folder_release(&series.folder);
  return code;
}
