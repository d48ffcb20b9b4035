#include "analysis/replay.h"

#include <float.h>

#include "base/memory.h"
#include "input/deck/section_values.h"

PetscErrorCode wl_replay_create(const WlAnalysis *analysis, const WlStoredRun *stored, WlReplay *replay)
{
  const WlModel *model = analysis->model;
  *replay =
      (WlReplay){.analysis = analysis,
                 .stored   = stored,
                 .history = {.gauge_count = wl_reading_count(model->deck), .failure_count = model->deck->failure_count},
                 .ends    = {wl_state_create(model), wl_state_create(model)},
                 .end_indices   = {-1, -1},
                 .critical_mode = WL_NEW(double, wl_local_unknowns(model))};
  wl_step_file_history(&stored->latest, model->deck, &replay->history);
  return wl_list_step_files(analysis->comm, stored->folder, &replay->file_count, &replay->file_numbers);
}

void wl_replay_free(WlReplay *replay)
{
  wl_history_free(&replay->history);
  for (int i = 0; i < 2; i++) wl_state_free(&replay->ends[i]);
  free(replay->file_numbers);
  free(replay->critical_mode);
}

static bool has_step_file(const WlReplay *replay, int number)
{
  for (int i = 0; i < replay->file_count; i++)
    if (replay->file_numbers[i] == number) return true;
  return false;
}

WlStateSource wl_replay_source(const WlReplay *replay, int index)
{
  const WlStep *step = &replay->history.steps[index];
  if (step->number == replay->stored->latest.number || has_step_file(replay, step->number)) return WL_STATE_STORED;
  const bool linear = step->max_damage == 0 && !wl_deck_is_nonsmooth(replay->analysis->model->deck);
  return linear ? WL_STATE_UNDAMAGED : WL_STATE_MISSING;
}

static PetscErrorCode read_from(WlReplay *replay, const WlStepFile *file, WlState *state)
{
  PetscFunctionBeginUser;
  const WlAnalysis *analysis = replay->analysis;
  if (!wl_step_file_fits(file, &analysis->model->part))
    WL_RAISE(analysis->comm, WL_BAD_INPUT, "%s: the step belongs to another mesh than the later ones", file->file.path);
  PetscCall(wl_step_file_state(file, &analysis->layout, state));
  PetscCall(wl_step_file_mode(file, &analysis->layout, replay->critical_mode));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode read_state(WlReplay *replay, int number, WlState *state)
{
  if (number == replay->stored->latest.number) return read_from(replay, &replay->stored->latest, state);
  WlStepFile file;
  WlError corruption;
  PetscErrorCode code =
      wl_step_file_open(replay->analysis->comm, replay->stored->folder, wl_step_name(number).text, &file, &corruption);
  if (!code) code = wl_raise_together(replay->analysis->comm, &corruption);
  if (!code) code = read_from(replay, &file, state);
  wl_step_file_close(&file);
  return code;
}

static void set_elastic(const WlAnalysis *analysis, double load_factor, WlState *state)
{
  wl_elastic_displacement(analysis->model, analysis->elastic, load_factor, state->displacement);
  for (int point = 0; point < analysis->model->point_count && analysis->model->softens; point++)
    state->kappa[point] = state->damage[point] = 0;
}

/* Index -1 is the body before the growing loads. */
static PetscErrorCode find_known(WlReplay *replay, int index, WlState *state)
{
  const double load_factor = index < 0 ? 0 : replay->history.steps[index].load_factor;
  state->heating           = wl_elastic_heating(replay->analysis->elastic, load_factor);
  if (index >= 0 && wl_replay_source(replay, index) == WL_STATE_STORED)
    return read_state(replay, replay->history.steps[index].number, state);
  set_elastic(replay->analysis, load_factor, state);
  return PETSC_SUCCESS;
}

/* The length of the load-displacement curve between two steps, with each axis scaled by its extent up to `last`. Unlike
   either of them, it keeps growing through a peak and a snap-back. */
static double curve_length(const WlHistory *history, int from, int to, int last)
{
  double max_force        = DBL_MIN;
  double max_displacement = DBL_MIN;
  double length           = 0;
  for (const WlStep *step = history->steps; step <= history->steps + last; step++) {
    max_force        = fmax(max_force, fabs(step->generalised_force));
    max_displacement = fmax(max_displacement, fabs(step->displacement));
  }
  for (int i = from + 1; i <= to; i++) {
    const WlStep *step   = &history->steps[i];
    const WlStep *before = i > 0 ? step - 1 : &(WlStep){0};
    length += hypot((step->generalised_force - before->generalised_force) / max_force,
                    (step->displacement - before->displacement) / max_displacement);
  }
  return length;
}

static void interpolate_values(size_t count, double weight, const double *first, const double *second, double *values)
{
  for (size_t i = 0; i < count; i++) values[i] = first[i] + weight * (second[i] - first[i]);
}

static PetscErrorCode interpolate(WlReplay *replay, int index, WlState *state)
{
  PetscFunctionBeginUser;
  int ends[2] = {index, index};
  while (ends[0] >= 0 && wl_replay_source(replay, ends[0]) == WL_STATE_MISSING) ends[0]--;
  while (wl_replay_source(replay, ends[1]) == WL_STATE_MISSING) ends[1]++;
  for (int i = 0; i < 2 && ends[1] != replay->end_indices[1]; i++) {
    PetscCall(find_known(replay, ends[i], &replay->ends[i]));
    replay->end_indices[i] = ends[i];
  }

  const WlModel *model = replay->analysis->model;
  const double whole   = curve_length(&replay->history, ends[0], ends[1], ends[1]);
  const double weight  = whole > 0 ? curve_length(&replay->history, ends[0], index, ends[1]) / whole : 1;
  interpolate_values((size_t)wl_local_unknowns(model), weight, replay->ends[0].displacement,
                     replay->ends[1].displacement, state->displacement);
  state->heating = replay->ends[0].heating;
  interpolate_values(1, weight, &replay->ends[0].heating.factor, &replay->ends[1].heating.factor,
                     &state->heating.factor);
  interpolate_values((size_t)model->point_count, weight, replay->ends[0].kappa, replay->ends[1].kappa, state->kappa);
  interpolate_values((size_t)model->point_count, weight, replay->ends[0].damage, replay->ends[1].damage, state->damage);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_replay_state(WlReplay *replay, int index, WlState *state)
{
  return wl_replay_source(replay, index) == WL_STATE_MISSING ? interpolate(replay, index, state)
                                                             : find_known(replay, index, state);
}
