#include "output/store/fields.h"

#include "base/memory.h"
#include "output/store/joint_fields.h"

/* The fields of every deck. Stress and strain are on the nodes, as their peaks lie on the surface, where no Gauss point
   does. */
enum { DISPLACEMENT, STRESS, STRAIN, PRINCIPAL_STRESS, DAMAGE, NONLOCAL_STRESS, COMMON_FIELDS };

static void add_field(WlFields *fields, const char *start, const char *entry, bool on_cells, int width)
{
  fields->items[fields->count++] = (WlField){wl_format("%s%s", start, entry), on_cells, width, NULL};
}

/* A node between two materials has the mean of their stresses, so such decks get each cell's own as well. */
static bool has_cell_stress(const WlDeck *deck)
{
  return deck->material_count > 1;
}

static bool has_temperature(const WlDeck *deck)
{
  for (int i = 0; i < deck->load_count; i++)
    if (deck->loads[i].type == WL_TEMPERATURE) return true;
  return false;
}

WlFields wl_fields_create(const WlDeck *deck)
{
  WlFields fields = {.items = WL_NEW(WlField, COMMON_FIELDS + WL_JOINT_FIELDS + 3 + 2 * deck->failure_count)};
  add_field(&fields, "displacement", "", false, 3);
  add_field(&fields, "stress", "", false, 9);
  add_field(&fields, "strain", "", false, 9);
  add_field(&fields, "max_principal_stress", "", false, 1);
  add_field(&fields, "damage", "", true, 1);
  add_field(&fields, "nonlocal_stress", "", true, 9);
  if (has_cell_stress(deck)) add_field(&fields, "cell_stress", "", true, 9);
  if (deck->stability) add_field(&fields, "critical_mode", "", false, 3);
  if (has_temperature(deck)) add_field(&fields, "temperature", "", false, 1);
  for (int i = 0; i < deck->failure_count; i++) {
    if (wl_is_sampled(&deck->failures[i])) continue;
    add_field(&fields, "hazard_density_", deck->failures[i].name, true, 1);
    add_field(&fields, "failure_origin_", deck->failures[i].name, true, 1);
  }
  for (int i = 0; i < WL_JOINT_FIELDS && deck->joint_count; i++)
    add_field(&fields, wl_joint_field_name(i), "", false, 1);
  return fields;
}

PetscErrorCode wl_fields_destroy(WlFields *fields)
{
  PetscFunctionBeginUser;
  PetscCall(wl_cell_average_destroy(&fields->average));
  for (int i = 0; i < fields->count; i++) {
    free(fields->items[i].name);
    free(fields->items[i].values);
  }
  for (int i = 0; i < fields->error_count; i++) free(fields->errors[i].name);
  free(fields->items);
  free(fields->errors);
  *fields = (WlFields){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_resize_vectors(const WlModel *model, int from_width, const double *from, int to_width, double *to)
{
  for (size_t node = 0; node < (size_t)model->part.mesh.node_count; node++)
    for (int i = 0; i < to_width; i++) to[to_width * node + i] = i < from_width ? from[from_width * node + i] : 0;
}

/* All nine components: ParaView's two XDMF readers disagree on the order of six. */
static void set_tensor(WlField *field, int row, WlTensor tensor)
{
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++) field->values[9 * (size_t)row + 3 * i + j] = tensor.c[wl_component(i, j)];
}

/* The volume average Σ w t / Σ w over the Gauss points of a cell. */
static WlTensor cell_mean(const WlModel *model, int cell, const WlTensor *at_points)
{
  WlTensor sum  = {{0}};
  double volume = 0;
  for (int point = model->point_start[cell]; point < model->point_start[cell + 1]; point++) {
    sum = wl_add_scaled(sum, model->point_volumes[point], at_points[point]);
    volume += model->point_volumes[point];
  }
  return wl_scaled(1 / volume, sum);
}

static void find_cell_damage(const WlModel *model, const WlState *state, double *cell_damage)
{
  for (int cell = 0; cell < model->part.mesh.cell_count; cell++) {
    cell_damage[cell] = 0;
    for (int point = model->point_start[cell]; model->softens && point < model->point_start[cell + 1]; point++)
      cell_damage[cell] = PetscMax(cell_damage[cell], state->damage[point]);
  }
}

static PetscErrorCode find_nodal_strains(const WlModel *model, WlHeating heating, const WlTensor *at_points,
                                         WlTensor *at_nodes)
{
  if (!wl_heats(heating) || model->deck->type != WL_PLANE_STRESS)
    return wl_points_to_nodes(model, WL_COMPONENTS, (const double *)at_points, (double *)at_nodes);
  WlTensor *strains = wl_duplicate(at_points, (size_t)model->point_count, sizeof *strains);
  wl_add_thermal_thickening(model, heating, strains);
  const PetscErrorCode code = wl_points_to_nodes(model, WL_COMPONENTS, (double *)strains, (double *)at_nodes);
  free(strains);
  return code;
}

/* Turns the strains at the Gauss points into stresses on the way. */
static PetscErrorCode find_local_fields(const WlModel *model, const WlState *state, WlTensor *at_points,
                                        WlField *fields)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = &model->part.mesh;
  WlTensor *at_nodes = WL_NEW(WlTensor, mesh->node_count);
  PetscCall(find_nodal_strains(model, state->heating, at_points, at_nodes));
  for (int node = 0; node < mesh->node_count; node++) set_tensor(&fields[STRAIN], node, at_nodes[node]);

  wl_state_stresses(model, state, at_points);
  find_cell_damage(model, state, fields[DAMAGE].values);
  for (int cell = 0; cell < mesh->cell_count && has_cell_stress(model->deck); cell++)
    set_tensor(&fields[COMMON_FIELDS], cell, cell_mean(model, cell, at_points));
  PetscCall(wl_points_to_nodes(model, WL_COMPONENTS, (double *)at_points, (double *)at_nodes));
  for (int node = 0; node < mesh->node_count; node++) {
    double principal[3];
    wl_principal_values(at_nodes[node], principal);
    fields[PRINCIPAL_STRESS].values[node] = principal[0];
    set_tensor(&fields[STRESS], node, at_nodes[node]);
  }
  free(at_nodes);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The exact nonlocal integral would cost a softening run a third of its time, and such a run has the fine cells that an
 * average of cell means needs. */
static bool uses_cell_average(const WlModel *model)
{
  return model->softens && model->part.mesh.mirror_count == 0;
}

static PetscErrorCode find_nonlocal_stress(WlFields *fields, const WlModel *model, WlFailure *failure,
                                           const WlState *state, const WlTensor *strains)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = &model->part.mesh;
  WlTensor *stresses = WL_NEW(WlTensor, mesh->cell_count);
  if (uses_cell_average(model)) {
    for (int cell = 0; cell < mesh->cell_count; cell++) {
      const WlTensor strain =
          wl_add_scaled(cell_mean(model, cell, strains), -1, wl_mean_thermal_strain(model, state->heating, cell));
      stresses[cell] = wl_material_stress(&model->materials[mesh->materials[cell]], strain, 0);
    }
    if (!fields->average) PetscCall(wl_cell_average_create(model, &fields->average));
    PetscCall(wl_cell_average_apply(fields->average, stresses));
  } else PetscCall(wl_failure_nonlocal_stress(failure, state, stresses));
  for (int cell = 0; cell < mesh->cell_count; cell++) set_tensor(&fields->items[NONLOCAL_STRESS], cell, stresses[cell]);
  free(stresses);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static size_t value_count(const WlMesh *mesh, const WlField *field)
{
  return (size_t)field->width * (size_t)(field->on_cells ? mesh->cell_count : mesh->node_count);
}

static PetscErrorCode find_joint_fields(const WlModel *model, const WlState *state, WlFields *fields)
{
  double *values[WL_JOINT_FIELDS];
  for (int i = 0; i < WL_JOINT_FIELDS; i++) values[i] = fields->items[fields->count - WL_JOINT_FIELDS + i].values;
  return wl_joint_fields_compute(model, state, values);
}

PetscErrorCode wl_fields_compute(WlFields *fields, WlSnapshot snapshot)
{
  PetscFunctionBeginUser;
  const WlModel *model = snapshot.batches->model;
  const WlState *state = snapshot.state;
  const WlMesh *mesh   = &model->part.mesh;
  for (WlField *field = fields->items; field < fields->items + fields->count; field++)
    if (!field->values) field->values = WL_NEW(double, value_count(mesh, field));

  wl_resize_vectors(model, model->dimension, state->displacement, 3, fields->items[DISPLACEMENT].values);
  WlTensor *strains = wl_reallocate(NULL, (size_t)model->point_count, sizeof *strains);
  wl_point_strains(snapshot.batches, state->displacement, strains);
  PetscCall(find_nonlocal_stress(fields, model, snapshot.failure, state, strains));
  PetscCall(find_local_fields(model, state, strains, fields->items));
  free(strains);

  WlField *next = &fields->items[COMMON_FIELDS + has_cell_stress(model->deck)];
  if (model->deck->stability)
    wl_resize_vectors(model, snapshot.critical_mode ? model->dimension : 0, snapshot.critical_mode, 3, next++->values);
  if (has_temperature(model->deck)) PetscCall(wl_nodal_temperatures(model, state->heating, next++->values));
  for (int i = 0; i < model->deck->failure_count; i++) {
    if (wl_is_sampled(&model->deck->failures[i])) continue;
    PetscCall(wl_failure_cell_fields(snapshot.failure, i, next[0].values, next[1].values));
    next += 2;
  }
  if (model->deck->joint_count) PetscCall(find_joint_fields(model, state, fields));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each field is held twice: in the rank's order and in the file's. The nonlocal stress may need the stress field
   of the failure entries, even where the deck has none. */
PetscErrorCode wl_fields_memory_forecast(const WlModel *model, double *bytes)
{
  PetscFunctionBeginUser;
  WlFields fields = wl_fields_create(model->deck);
  *bytes          = 0;
  for (int i = 0; i < fields.count; i++)
    *bytes += 2.0 * sizeof(double) * (double)value_count(&model->part.mesh, &fields.items[i]);
  if (uses_cell_average(model)) {
    WlTensor *stresses = WL_NEW(WlTensor, model->part.mesh.cell_count);
    PetscCall(wl_cell_average_create(model, &fields.average));
    PetscCall(wl_cell_average_apply(fields.average, stresses));
    *bytes += wl_cell_average_bytes(fields.average);
    free(stresses);
  }
  PetscCall(wl_fields_destroy(&fields));
  PetscCall(wl_sum(model->comm, 1, bytes));
  double field_bytes = 0;
  if (!uses_cell_average(model) && model->deck->failure_count == 0)
    PetscCall(wl_failure_memory_forecast(model, &field_bytes));
  *bytes += field_bytes;
  PetscFunctionReturn(PETSC_SUCCESS);
}
