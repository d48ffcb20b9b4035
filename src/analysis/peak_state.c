#include "analysis/peak_state.h"

#include "output/store/step_file.h"

static bool wants_peak_state(const WlDeck *deck)
{
  bool holds_water = false;
  for (int i = 0; i < deck->load_count; i++) holds_water |= deck->loads[i].type == WL_HYDROSTATIC;
  return deck->joint_count > 0 || (holds_water && wl_deck_softens(deck));
}

static bool is_higher(const WlHistory *history, int index, int other)
{
  return history->steps[index].generalised_force >= history->steps[other].generalised_force;
}

void wl_keep_peak_state(WlAnalysis *analysis)
{
  const WlHistory *history = &analysis->results->history;
  WlPeakState *peak        = &analysis->peak;
  if (!wants_peak_state(analysis->results->deck)) return;
  if (!peak->state.displacement) peak->state = wl_state_create(analysis->model);
  else if (!is_higher(history, history->count - 1, peak->index)) return;
  peak->index = history->count - 1;
  wl_state_copy(analysis->model, wl_path_state(analysis->path), &peak->state);
}

/* The index of the step with the highest load among those with a file. It must start as -1. */
static PetscErrorCode find_highest_stored(const WlAnalysis *analysis, const char *folder, int *highest)
{
  PetscFunctionBeginUser;
  const WlHistory *history = &analysis->results->history;
  int count;
  int *numbers;
  PetscCall(wl_list_step_files(analysis->comm, folder, &count, &numbers));
  for (int i = 0; i < count; i++) {
    const int index = numbers[i] - history->steps[0].number;
    if (index >= 0 && index < history->count && (*highest < 0 || is_higher(history, index, *highest))) *highest = index;
  }
  free(numbers);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_restore_peak_state(WlAnalysis *analysis, const char *folder)
{
  PetscFunctionBeginUser;
  const WlHistory *history = &analysis->results->history;
  if (!wants_peak_state(analysis->results->deck)) PetscFunctionReturn(PETSC_SUCCESS);
  wl_keep_peak_state(analysis);
  int highest = -1;
  PetscCall(find_highest_stored(analysis, folder, &highest));
  if (highest < 0 || is_higher(history, analysis->peak.index, highest)) PetscFunctionReturn(PETSC_SUCCESS);

  WlStepFile file;
  WlError corruption;
  PetscErrorCode code =
      wl_step_file_open(analysis->comm, folder, wl_step_name(history->steps[highest].number).text, &file, &corruption);
  if (!code && corruption.status == WL_OK && wl_step_file_fits(&file, &analysis->model->part)) {
    code                 = wl_step_file_state(&file, &analysis->layout, &analysis->peak.state);
    analysis->peak.index = highest;
  }
  wl_step_file_close(&file);
  PetscFunctionReturn(code);
}
