#include "output/fields.h"

#include "base/memory.h"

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

WlFields wl_fields_create(const WlDeck *deck)
{
  WlFields fields = {.items = WL_NEW(WlField, COMMON_FIELDS + 2 + 2 * deck->failure_count)};
  add_field(&fields, "displacement", "", false, 3);
  add_field(&fields, "stress", "", false, 9);
  add_field(&fields, "strain", "", false, 9);
  add_field(&fields, "max_principal_stress", "", false, 1);
  add_field(&fields, "damage", "", true, 1);
  add_field(&fields, "nonlocal_stress", "", true, 9);
  if (has_cell_stress(deck)) add_field(&fields, "cell_stress", "", true, 9);
  if (deck->stability) add_field(&fields, "critical_mode", "", false, 3);
  for (int i = 0; i < deck->failure_count; i++) {
    add_field(&fields, "hazard_density_", deck->failures[i].name, true, 1);
    add_field(&fields, "failure_origin_", deck->failures[i].name, true, 1);
  }
  return fields;
}

void wl_fields_free(WlFields *fields)
{
  for (int i = 0; i < fields->count; i++) {
    free(fields->items[i].name);
    free(fields->items[i].values);
  }
  free(fields->items);
  *fields = (WlFields){0};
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

static void find_cell_stress(const WlModel *model, const WlTensor *stresses, WlField *field)
{
  for (int cell = 0; cell < model->part.mesh.cell_count; cell++) {
    WlTensor sum  = {{0}};
    double volume = 0;
    for (int point = model->point_start[cell]; point < model->point_start[cell + 1]; point++) {
      sum = wl_add_scaled(sum, model->point_volumes[point], stresses[point]);
      volume += model->point_volumes[point];
    }
    set_tensor(field, cell, wl_scaled(1 / volume, sum));
  }
}

/* Turns the strains at the Gauss points into stresses, and notes each cell's largest damage. */
static void apply_materials(const WlModel *model, const WlState *state, WlTensor *tensors, double *cell_damage)
{
  const WlMesh *mesh = &model->part.mesh;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    cell_damage[cell] = 0;
    for (int point = model->point_start[cell]; point < model->point_start[cell + 1]; point++) {
      const double damage = model->softens ? state->damage[point] : 0;
      tensors[point] =
          wl_scaled(1 - damage, wl_elastic_stress(&model->elasticity[mesh->materials[cell]], tensors[point]));
      if (damage > cell_damage[cell]) cell_damage[cell] = damage;
    }
  }
}

static PetscErrorCode find_local_fields(const WlModel *model, const WlState *state, WlField *fields)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh  = &model->part.mesh;
  WlTensor *at_points = WL_NEW(WlTensor, model->point_count), *at_nodes = WL_NEW(WlTensor, mesh->node_count);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    wl_cell_strains(model, cell, state->displacement, at_points + model->point_start[cell]);
  PetscCall(wl_points_to_nodes(model, WL_COMPONENTS, (double *)at_points, (double *)at_nodes));
  for (int node = 0; node < mesh->node_count; node++) set_tensor(&fields[STRAIN], node, at_nodes[node]);

  apply_materials(model, state, at_points, fields[DAMAGE].values);
  if (has_cell_stress(model->deck)) find_cell_stress(model, at_points, &fields[COMMON_FIELDS]);
  PetscCall(wl_points_to_nodes(model, WL_COMPONENTS, (double *)at_points, (double *)at_nodes));
  for (int node = 0; node < mesh->node_count; node++) {
    double principal[3];
    wl_principal_values(at_nodes[node], principal);
    fields[PRINCIPAL_STRESS].values[node] = principal[0];
    set_tensor(&fields[STRESS], node, at_nodes[node]);
  }
  free(at_nodes);
  free(at_points);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode find_nonlocal_stress(int cell_count, WlFailure *failure, const WlState *state, WlField *field)
{
  PetscFunctionBeginUser;
  WlTensor *stresses = WL_NEW(WlTensor, cell_count);
  PetscCall(wl_failure_nonlocal_stress(failure, state, stresses));
  for (int cell = 0; cell < cell_count; cell++) set_tensor(field, cell, stresses[cell]);
  free(stresses);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_fields_compute(WlFields *fields, const WlModel *model, WlFailure *failure, const WlState *state,
                                 const double *critical_mode)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = &model->part.mesh;
  for (WlField *field = fields->items; field < fields->items + fields->count; field++)
    if (!field->values)
      field->values = WL_NEW(double, (size_t)field->width *(field->on_cells ? mesh->cell_count : mesh->node_count));

  wl_resize_vectors(model, model->dimension, state->displacement, 3, fields->items[DISPLACEMENT].values);
  PetscCall(find_local_fields(model, state, fields->items));
  PetscCall(find_nonlocal_stress(mesh->cell_count, failure, state, &fields->items[NONLOCAL_STRESS]));
  WlField *next = &fields->items[COMMON_FIELDS + has_cell_stress(model->deck)];
  if (model->deck->stability)
    wl_resize_vectors(model, critical_mode ? model->dimension : 0, critical_mode, 3, next++->values);
  for (int i = 0; i < model->deck->failure_count; i++, next += 2)
    PetscCall(wl_failure_cell_fields(failure, i, next[0].values, next[1].values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
