#include "analysis/post.h"

#include "analysis/replay.h"
#include "output/section_results.h"

/* The first entry that needs the stresses along the path, or NULL. */
static const WlFailureSpec *softening_entry(const WlDeck *deck)
{
  for (int i = 0; i < deck->failure_count; i++)
    if (deck->failures[i].model == WL_NONLOCAL || (wl_deck_is_nonsmooth(deck) && !wl_is_sampled(&deck->failures[i])))
      return &deck->failures[i];
  return NULL;
}

static PetscErrorCode check_coverage(WlAnalysis *analysis, const WlReplay *replay)
{
  PetscFunctionBeginUser;
  const WlDeck *deck = analysis->results->deck;
  const char *from   = replay->stored->folder;
  for (int i = 0; i < deck->gauge_count; i++)
    if (isnan(replay->history.steps[0].gauges[i]))
      wl_warn(&analysis->results->warnings, "the run in %s has no gauge \"%s\", so its column is empty", from,
              deck->gauges[i].name);

  const WlStep *last = &replay->history.steps[replay->history.count - 1];
  if (last->progress < 1)
    wl_warn(&analysis->results->warnings,
            "the run in %s did not finish its loading; these results end with its step %d", from, last->number);

  int missing = 0;
  for (int i = 0; i < replay->history.count; i++) missing += wl_replay_source(replay, i) == WL_STATE_MISSING;
  const WlFailureSpec *entry = softening_entry(deck);
  if (!entry || missing == 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (wl_deck_is_nonsmooth(deck))
    WL_RAISE(analysis->comm, WL_BAD_INPUT,
             "%s: with joints, `closure` or such water a failure model needs the stresses of every step, and %s lacks "
             "%d of them; run with output.every: 1",
             entry->place, from, missing);
  if (replay->file_count == 0)
    WL_RAISE(analysis->comm, WL_BAD_INPUT,
             "%s: the nonlocal model needs the softening steps, and %s stores none; run with output.every: 1, "
             "or use a model on the elastic field (classical, chain)",
             entry->place, from);
  wl_warn(
      &analysis->results->failure_warnings,
      "%s does not store %d of its softening steps, so the nonlocal model sees fields interpolated between the others; "
      "that can move its quantiles by a few percent, which output.every: 1 avoids",
      from, missing);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds the sections that the stored run lacks, where the step's state is known. */
static PetscErrorCode add_new_sections(WlAnalysis *analysis, WlReplay *replay, int index, WlStep *step)
{
  PetscFunctionBeginUser;
  const WlDeck *deck = analysis->results->deck;
  const bool known   = wl_replay_source(replay, index) != WL_STATE_MISSING;
  bool lacks         = false;
  for (int i = 0; i < deck->section_count; i++) {
    if (!isnan(wl_section_values(deck, step, i)[WL_SECTION_AREA])) continue;
    lacks = true;
    if (!known)
      wl_warn(&analysis->results->warnings,
              "%s: the run in %s had no such section, so it has values only at the stored steps; `weaklink run` gives "
              "them all",
              deck->sections[i].place, replay->stored->folder);
  }
  if (!lacks || !known) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(wl_replay_state(replay, index, wl_path_state(analysis->path)));
  PetscCall(wl_path_read_sections(analysis->path, step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode replay_step(WlAnalysis *analysis, WlReplay *replay, int index)
{
  PetscFunctionBeginUser;
  WlResults *results = analysis->results;
  WlState *state     = wl_path_state(analysis->path);
  const bool stored  = wl_replay_source(replay, index) == WL_STATE_STORED;
  if (stored || softening_entry(results->deck)) PetscCall(wl_replay_state(replay, index, state));

  WlStep step  = wl_step_copy(&results->history, &replay->history.steps[index]);
  bool shorten = false;
  PetscCall(add_new_sections(analysis, replay, index, &step));
  PetscCall(wl_analysis_monitor(analysis, state, &step, &shorten));
  wl_history_append(&results->history, step);
  if (shorten)
    wl_warn(&results->failure_warnings,
            "the stored steps lie wider apart than these quantiles need, so they may be off by more than 0.3%%; "
            "`weaklink run` would add steps");
  if (stored) PetscCall(wl_analysis_record(analysis, replay->critical_mode, index == replay->history.count - 1));
  wl_terminal_step(&analysis->terminal, results);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode replay_run(WlAnalysis *analysis, WlReplay *replay, const char *folder)
{
  PetscFunctionBeginUser;
  PetscCall(check_coverage(analysis, replay));
  PetscCall(wl_analysis_prepare(analysis));
  PetscCall(wl_layout_create(analysis->model, &analysis->layout));
  wl_step_file_warnings(&replay->stored->latest, &analysis->results->warnings, NULL);
  if (folder) PetscCall(wl_analysis_start_recording(analysis, folder, -1));
  wl_terminal_begin(&analysis->terminal, analysis->results);
  for (int i = 0; i < replay->history.count; i++) PetscCall(replay_step(analysis, replay, i));
  PetscCall(wl_analysis_conclude(analysis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode post(WlAnalysis *analysis, const char *from, const WlRunOptions *options, WlStoredRun *stored)
{
  PetscFunctionBeginUser;
  PetscCall(wl_stored_run_open(analysis, from, WL_FOR_POST, stored));
  if (stored->latest.step_count == 0)
    WL_RAISE(analysis->comm, WL_BAD_INPUT,
             "%s: no stored step is there; --from names the folder that `weaklink run` wrote", from);
  if (options->folder) PetscCall(wl_analysis_claim(analysis, options->folder, options->existing));
  PetscCall(wl_meshing_restore(analysis->comm, from, false, analysis->results, &analysis->meshing));
  PetscCall(wl_analysis_create_model(analysis));
  PetscCall(wl_stored_run_check_mesh(analysis, stored));

  WlReplay replay;
  PetscErrorCode code = wl_replay_create(analysis, stored, &replay);
  if (!code) code = replay_run(analysis, &replay, options->folder);
  wl_replay_free(&replay);
  PetscFunctionReturn(code);
}

PetscErrorCode wl_post(MPI_Comm comm, const WlDeck *deck, const char *from, const WlRunOptions *options,
                       WlResults *results)
{
  WlAnalysis analysis;
  WlStoredRun stored = {0};
  wl_analysis_init(comm, deck, options->quiet, results, &analysis);
  analysis.deadline         = options->deadline;
  const PetscErrorCode code = post(&analysis, from, options, &stored);
  wl_step_file_close(&stored.latest);
  return wl_analysis_end(&analysis, code);
}
