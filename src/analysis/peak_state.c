#include "analysis/peak_state.h"

#include "output/formats/folder.h"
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

void wl_keep_peak_state(const WlModel *model, const WlHistory *history, const WlState *last, WlPeakState *peak)
{
  if (!wants_peak_state(model->deck)) return;
  if (!peak->state.displacement) peak->state = wl_state_create(model);
  else if (!is_higher(history, history->count - 1, peak->index)) return;
  peak->index = history->count - 1;
  wl_state_copy(model, last, &peak->state);
}

/* The index of the step with the highest load among those with a file. It must start as -1. */
static PetscErrorCode find_highest_stored(const WlModel *model, const WlHistory *history, const char *folder,
                                          int *highest)
{
  PetscFunctionBeginUser;
  int count;
  int *numbers;
  PetscCall(wl_list_step_files(model->comm, folder, &count, &numbers));
  for (int i = 0; i < count; i++) {
    const int index = numbers[i] - history->steps[0].number;
    if (index >= 0 && index < history->count && (*highest < 0 || is_higher(history, index, *highest))) *highest = index;
  }
  free(numbers);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_restore_peak_state(const WlLayout *layout, const WlHistory *history, const WlState *last,
                                     const char *folder, WlPeakState *peak)
{
  PetscFunctionBeginUser;
  const WlModel *model = layout->model;
  if (!wants_peak_state(model->deck)) PetscFunctionReturn(PETSC_SUCCESS);
  wl_keep_peak_state(model, history, last, peak);
  int highest = -1;
  PetscCall(find_highest_stored(model, history, folder, &highest));
  if (highest < 0 || is_higher(history, peak->index, highest)) PetscFunctionReturn(PETSC_SUCCESS);

  WlStepFile file;
  WlError corruption;
  PetscErrorCode code =
      wl_step_file_open(model->comm, folder, wl_step_name(history->steps[highest].number).text, &file, &corruption);
  if (!code && corruption.status == WL_OK && wl_step_file_fits(&file, &model->part)) {
    code        = wl_step_file_state(&file, layout, &peak->state);
    peak->index = highest;
  }
  wl_step_file_close(&file);
  PetscFunctionReturn(code);
}
