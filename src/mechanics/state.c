#include "mechanics/state.h"

#include "base/memory.h"

WlState wl_state_create(const WlModel *model)
{
  WlState state = {.displacement    = WL_NEW(double, wl_local_unknowns(model)),
                   .joints          = WL_NEW(WlJointHistory, model->joint_points.count),
                   .joint_pressures = WL_NEW(double, model->joint_points.count)};
  for (int v = 0; v < WL_INTERNAL_VARIABLES; v++) state.variables[v] = WL_NEW(double, model->point_count);
  return state;
}

void wl_state_copy(const WlModel *model, const WlState *from, WlState *to)
{
  memcpy(to->displacement, from->displacement, (size_t)wl_local_unknowns(model) * sizeof(double));
  for (int v = 0; v < WL_INTERNAL_VARIABLES; v++)
    memcpy(to->variables[v], from->variables[v], (size_t)model->point_count * sizeof(double));
  memcpy(to->joints, from->joints, (size_t)model->joint_points.count * sizeof *to->joints);
  memcpy(to->joint_pressures, from->joint_pressures, (size_t)model->joint_points.count * sizeof(double));
  to->heating = from->heating;
}

void wl_state_free(WlState *state)
{
  free(state->displacement);
  free(state->joints);
  free(state->joint_pressures);
  for (int v = 0; v < WL_INTERNAL_VARIABLES; v++) free(state->variables[v]);
  *state = (WlState){0};
}

void wl_state_clear(const WlModel *model, WlState *state)
{
  state->heating = (WlHeating){0};
  memset(state->joints, 0, (size_t)model->joint_points.count * sizeof *state->joints);
  memset(state->joint_pressures, 0, (size_t)model->joint_points.count * sizeof(double));
  memset(state->displacement, 0, (size_t)wl_local_unknowns(model) * sizeof(double));
  for (int v = 0; v < WL_INTERNAL_VARIABLES; v++)
    memset(state->variables[v], 0, (size_t)model->point_count * sizeof(double));
}

void wl_state_elastic_strains(const WlModel *model, const WlBatch *batch, const WlState *state, WlLaneTensor strains[])
{
  wl_batch_strains(model, batch, state->displacement, strains);
  wl_batch_subtract_thermal(batch, state->heating, strains);
}

void wl_state_stresses(const WlModel *model, const WlState *state, WlTensor *tensors)
{
  const WlMesh *mesh = &model->part.mesh;
  wl_subtract_thermal(model, state->heating, tensors);
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const WlMaterial *material = &model->materials[mesh->materials[cell]];
    for (int point = model->point_start[cell]; point < model->point_start[cell + 1]; point++)
      tensors[point] = wl_material_stress(material, tensors[point], model->softens ? state->damage[point] : 0);
  }
}

void wl_elastic_displacement(const WlModel *model, const WlElasticResponse *elastic, double load_factor,
                             double *displacement)
{
  for (int i = 0, count = wl_local_unknowns(model); i < count; i++)
    displacement[i] = load_factor * elastic->growing[i] + (elastic->constant ? elastic->constant[i] : 0);
}

void wl_elastic_state(const WlModel *model, const WlElasticResponse *elastic, double load_factor, WlState *state)
{
  wl_elastic_displacement(model, elastic, load_factor, state->displacement);
  state->heating = wl_elastic_heating(elastic, load_factor);
}
