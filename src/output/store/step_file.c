#include "output/store/step_file.h"

#include <inttypes.h>

#include "base/memory.h"
#include "input/deck/section_values.h"
#include "output/formats/files.h"
#include "output/formats/folder.h"
#include "output/formats/json.h"
#include "output/formats/versions.h"
#include "output/store/datasets.h"

/* The state at the joints' integration points. */
#define JOINT_HISTORY "joint_history"
#define JOINT_WATER "joint_point_water"

enum { MOST_STEPS = 10000000, SECTION_DIGITS = 12 };

/* The history is a table whose columns are the step's number, its iterations, and then these. */
enum { COUNTER_COLUMNS = 2 };

/* They are named by what defines the section, so that one that `post` has moved does not take the stored values. */
static void add_section_columns(const WlSectionSpec *section, json_t *names)
{
  json_t *definition = json_array();
  for (int i = 0; i < 3; i++) json_array_append_new(definition, json_real(section->through[i]));
  for (int i = 0; i < 3; i++) json_array_append_new(definition, json_real(section->normal[i]));
  json_array_append_new(definition, wl_json_number(section->friction_angle));
  json_array_append_new(definition, wl_json_number(section->cohesion));
  for (int i = 0; i < section->region.count; i++)
    json_array_append_new(definition, wl_json_text(section->region.names[i]));
  char *text = json_dumps(definition, JSON_COMPACT | JSON_REAL_PRECISION(SECTION_DIGITS));
  for (int value = 0; value < WL_SECTION_VALUES; value++)
    json_array_append_new(names, json_sprintf("section %s %s", wl_section_value_name(value), text));
  free(text);
  json_decref(definition);
}

static json_t *column_names(const WlDeck *deck)
{
  json_t *names = json_pack("[ss]", "step", "iterations");
  for (int i = 0; wl_step_value_name(i); i++) json_array_append_new(names, json_string(wl_step_value_name(i)));
  for (int i = 0; i < deck->gauge_count; i++)
    json_array_append_new(names, json_sprintf("gauge %s", deck->gauges[i].name));
  for (int i = 0; i < deck->section_count; i++) add_section_columns(&deck->sections[i], names);
  for (int i = 0; i < deck->failure_count; i++) {
    json_array_append_new(names, json_sprintf("log_hazard %s", deck->failures[i].name));
    json_array_append_new(names, json_sprintf("integration_error %s", deck->failures[i].name));
  }
  return names;
}

static int first_gauge_column(const WlDeck *deck, int width)
{
  return width - wl_reading_count(deck) - 2 * deck->failure_count;
}

static double *column_value(const WlDeck *deck, int width, WlStep *step, int column)
{
  const int gauge  = column - first_gauge_column(deck, width);
  const int hazard = gauge - wl_reading_count(deck);
  if (gauge < 0) return wl_step_value(step, column - COUNTER_COLUMNS);
  if (hazard < 0) return &step->gauges[gauge];
  return &(hazard % 2 ? step->integration_errors : step->log_hazards)[hazard / 2];
}

static void add_history(const WlResults *results, int width, WlDatasets *datasets)
{
  const WlHistory *history = &results->history;
  double *table            = WL_NEW(double, (size_t)history->count *width);
  double *row              = table;
  for (WlStep *step = history->steps; step < history->steps + history->count; step++, row += width) {
    row[0] = step->number;
    row[1] = step->iterations;
    for (int column = COUNTER_COLUMNS; column < width; column++)
      row[column] = *column_value(results->deck, width, step, column);
  }
  wl_datasets_add_shared(datasets, "history", history->count, width, table);
  free(table);
}

static json_t *fingerprint(const WlPart *part)
{
  return json_sprintf("%016" PRIx64, part->fingerprint);
}

static void add_record(const WlPart *part, const WlResults *results, WlDatasets *datasets)
{
  json_t *columns = column_names(results->deck);
  add_history(results, (int)json_array_size(columns), datasets);
  json_t *record =
      json_pack("{sososososo}", "versions", wl_versions(), "mesh", fingerprint(part), "columns", columns, "warnings",
                wl_json_warnings(&results->warnings), "failure_warnings", wl_json_warnings(&results->failure_warnings));
  char *text = json_dumps(record, JSON_COMPACT);
  wl_datasets_add_text(datasets, "record", text);
  wl_datasets_add_text(datasets, "deck", results->deck->resolved);
  free(text);
  json_decref(record);
}

static PetscErrorCode add_state(const WlLayout *layout, const WlState *state, WlDatasets *datasets)
{
  PetscFunctionBeginUser;
  const WlModel *model = layout->model;
  double *displacement = WL_NEW(double, 3 * (size_t)model->part.mesh.node_count);
  wl_resize_vectors(model, model->dimension, state->displacement, 3, displacement);
  PetscCall(wl_datasets_add(datasets, "displacement", WL_REALS, &layout->nodes, 3, displacement));
  free(displacement);
  for (int i = 0; i < WL_INTERNAL_VARIABLES && model->softens; i++)
    PetscCall(
        wl_datasets_add(datasets, wl_internal_variable_name(i), WL_REALS, &layout->points, 1, state->variables[i]));
  if (model->deck->joint_count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(
      wl_datasets_add(datasets, JOINT_HISTORY, WL_REALS, &layout->joint_points, WL_JOINT_VARIABLES, state->joints));
  PetscCall(wl_datasets_add(datasets, JOINT_WATER, WL_REALS, &layout->joint_points, 1, state->joint_pressures));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_step_file_save(const WlLayout *layout, const WlResults *results, const WlState *state,
                                 const WlFields *fields, const char *folder, bool durable)
{
  PetscFunctionBeginUser;
  WlDatasets datasets = {.comm = layout->model->comm};
  add_record(&layout->model->part, results, &datasets);
  PetscCall(add_state(layout, state, &datasets));
  for (int i = 1; fields && i < fields->count; i++) { /* the first, the displacement, is part of the state */
    const WlField *field = &fields->items[i];
    char *name           = wl_safe_name(field->name);
    PetscCall(wl_datasets_add(&datasets, name, WL_REALS, field->on_cells ? &layout->cells : &layout->nodes,
                              field->width, field->values));
    free(name);
  }
  const WlStepName name = wl_step_name(results->history.steps[results->history.count - 1].number);
  PetscCall(wl_datasets_save(&datasets, folder, fields ? name.text : WL_CHECKPOINT_FILE, durable));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const json_t *stored_columns(const WlStepFile *stored)
{
  return json_object_get(stored->record, "columns");
}

static PetscErrorCode read_record(WlStepFile *stored, WlError *corruption)
{
  PetscFunctionBeginUser;
  char *text;
  PetscCall(wl_hdf5_read_text(&stored->file, "record", &text, corruption));
  stored->record = json_loads(text, 0, NULL);
  free(text);
  PetscCall(wl_hdf5_read_text(&stored->file, "deck", &stored->deck, corruption));
  if (corruption->status != WL_OK) PetscFunctionReturn(PETSC_SUCCESS);

  int64_t count;
  PetscCall(wl_hdf5_row_count(&stored->file, "history", &count));
  const int width = (int)json_array_size(stored_columns(stored));
  if (count < 1 || count > MOST_STEPS || width < COUNTER_COLUMNS) {
    wl_fail(corruption, WL_BAD_INPUT, "%s: cannot read: the history is missing or damaged", stored->file.path);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  stored->table = WL_NEW(double, count *width);
  PetscCall(wl_hdf5_read_shared(&stored->file, "history", count, width, stored->table, corruption));
  if (corruption->status != WL_OK) PetscFunctionReturn(PETSC_SUCCESS);
  stored->step_count = (int)count;
  stored->number     = (int)stored->table[(count - 1) * width];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_step_file_open(MPI_Comm comm, const char *folder, const char *name, WlStepFile *stored,
                                 WlError *corruption)
{
  PetscFunctionBeginUser;
  *stored     = (WlStepFile){0};
  *corruption = (WlError){0};
  PetscCall(wl_hdf5_open(comm, folder, name, &stored->file, corruption));
  if (stored->file.format > WL_FORMAT)
    WL_RAISE(comm, WL_BAD_INPUT, "%s: the file has format %d, and this weaklink reads up to %d; use a newer one",
             stored->file.path, stored->file.format, WL_FORMAT);
  PetscCall(read_record(stored, corruption));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Keeps the later of `latest` and the named file. */
static PetscErrorCode keep_later_step(MPI_Comm comm, const char *folder, const char *name, WlWarnings *warnings,
                                      WlStepFile *latest, WlError *corruption)
{
  PetscFunctionBeginUser;
  WlStepFile candidate;
  const PetscErrorCode code = wl_step_file_open(comm, folder, name, &candidate, corruption);
  if (corruption->status != WL_OK) wl_warn(warnings, "%s; the last good step is used instead", corruption->message);
  if (!code && corruption->status == WL_OK && (!latest->step_count || candidate.number >= latest->number)) {
    wl_step_file_close(latest);
    *latest = candidate;
  } else wl_step_file_close(&candidate);
  PetscFunctionReturn(code);
}

PetscErrorCode wl_step_file_open_latest(MPI_Comm comm, const char *folder, WlWarnings *warnings, WlStepFile *stored)
{
  PetscFunctionBeginUser;
  *stored            = (WlStepFile){0};
  WlError corruption = {0};
  int count, *numbers;
  PetscCall(wl_list_step_files(comm, folder, &count, &numbers));
  PetscErrorCode code = PETSC_SUCCESS;
  while (!code && !stored->step_count && count > 0)
    code = keep_later_step(comm, folder, wl_step_name(numbers[--count]).text, warnings, stored, &corruption);
  free(numbers);
  PetscCall(code);

  bool has_checkpoint = wl_rank(comm) == 0 && wl_file_exists(folder, WL_CHECKPOINT_FILE);
  PetscCall(wl_any(comm, &has_checkpoint));
  if (has_checkpoint) PetscCall(keep_later_step(comm, folder, WL_CHECKPOINT_FILE, warnings, stored, &corruption));
  if (!stored->step_count && corruption.status != WL_OK)
    WL_RAISE(comm, WL_BAD_INPUT, "%s; no good step is stored, so run again with --overwrite", corruption.message);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_list_step_files(MPI_Comm comm, const char *folder, int *count, int **numbers)
{
  PetscFunctionBeginUser;
  if (wl_rank(comm) == 0) *numbers = wl_folder_steps(folder, count);
  PetscCallMPI(MPI_Bcast(count, 1, MPI_INT, 0, comm));
  if (wl_rank(comm) != 0) *numbers = WL_NEW(int, *count);
  PetscCallMPI(MPI_Bcast(*numbers, *count, MPI_INT, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_step_file_close(WlStepFile *stored)
{
  wl_hdf5_close(&stored->file);
  json_decref(stored->record);
  free(stored->deck);
  free(stored->table);
  *stored = (WlStepFile){0};
}

bool wl_step_file_fits(const WlStepFile *stored, const WlPart *part)
{
  json_t *own     = fingerprint(part);
  const bool same = json_equal(own, json_object_get(stored->record, "mesh"));
  json_decref(own);
  return same;
}

static int find_column(const json_t *names, const json_t *name)
{
  for (size_t i = 0; i < json_array_size(names); i++)
    if (json_equal(json_array_get(names, i), name)) return (int)i;
  return -1;
}

void wl_step_file_history(const WlStepFile *stored, const WlDeck *deck, WlHistory *history)
{
  const size_t stored_width = json_array_size(stored_columns(stored));
  for (int i = 0; i < stored->step_count; i++) {
    WlStep step     = wl_step_create(history);
    step.number     = (int)stored->table[i * stored_width];
    step.iterations = (int)stored->table[i * stored_width + 1];
    wl_history_append(history, step);
  }

  json_t *names   = column_names(deck);
  const int width = (int)json_array_size(names);
  for (int column = COUNTER_COLUMNS; column < width; column++) {
    const int source = find_column(stored_columns(stored), json_array_get(names, (size_t)column));
    for (int i = 0; i < stored->step_count; i++)
      *column_value(deck, width, &history->steps[i], column) =
          source < 0 ? NAN : stored->table[i * stored_width + source];
  }
  json_decref(names);
}

void wl_step_file_warnings(const WlStepFile *stored, WlWarnings *warnings, WlWarnings *failure_warnings)
{
  wl_json_read_warnings(json_object_get(stored->record, "warnings"), warnings);
  if (failure_warnings) wl_json_read_warnings(json_object_get(stored->record, "failure_warnings"), failure_warnings);
}

static PetscErrorCode read_rows(const WlStepFile *stored, MPI_Comm comm, const char *name, const WlOrdering *ordering,
                                int width, double *rows)
{
  PetscFunctionBeginUser;
  WlError error = {0};
  double *slab  = WL_NEW(double, ordering->slab.count *width);
  PetscCall(wl_hdf5_read(&stored->file, name, ordering->slab, width, slab, &error));
  PetscCall(wl_ordering_from_slab(ordering, width, slab, rows));
  free(slab);
  PetscCall(wl_raise_together(comm, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode read_vectors(const WlStepFile *stored, const WlLayout *layout, const char *name, double *vectors)
{
  PetscFunctionBeginUser;
  const WlModel *model      = layout->model;
  double *rows              = WL_NEW(double, 3 * (size_t)model->part.mesh.node_count);
  const PetscErrorCode code = read_rows(stored, model->comm, name, &layout->nodes, 3, rows);
  wl_resize_vectors(model, 3, rows, model->dimension, vectors);
  free(rows);
  PetscCall(code);
  PetscCall(wl_part_spread(&model->part, model->dimension, vectors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_step_file_state(const WlStepFile *stored, const WlLayout *layout, WlState *state)
{
  PetscFunctionBeginUser;
  PetscCall(read_vectors(stored, layout, "displacement", state->displacement));
  for (int i = 0; i < WL_INTERNAL_VARIABLES && layout->model->softens; i++)
    PetscCall(
        read_rows(stored, layout->model->comm, wl_internal_variable_name(i), &layout->points, 1, state->variables[i]));
  if (layout->model->deck->joint_count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(read_rows(stored, layout->model->comm, JOINT_HISTORY, &layout->joint_points, WL_JOINT_VARIABLES,
                      (double *)state->joints));
  PetscCall(read_rows(stored, layout->model->comm, JOINT_WATER, &layout->joint_points, 1, state->joint_pressures));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_step_file_mode(const WlStepFile *stored, const WlLayout *layout, double *mode)
{
  PetscFunctionBeginUser;
  int64_t count;
  PetscCall(wl_hdf5_row_count(&stored->file, "critical_mode", &count));
  if (count < 0) wl_resize_vectors(layout->model, 0, NULL, layout->model->dimension, mode);
  else PetscCall(read_vectors(stored, layout, "critical_mode", mode));
  PetscFunctionReturn(PETSC_SUCCESS);
}
