#include "mechanics/gauges.h"

#include "base/memory.h"
#include "fem/region_integral.h"
#include "mesh/queries.h"

static PetscErrorCode add_mean(const WlModel *model, const WlRegion *region, int axis, double sign, double *weights)
{
  PetscFunctionBeginUser;
  double *shares, measure;
  PetscCall(wl_region_shares(model, region, &shares, &measure));
  for (int node = 0; node < model->part.owned_nodes; node++)
    weights[node * model->dimension + axis] += sign * shares[node];
  free(shares);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode add_supported(const WlModel *model, const WlLoads *loads, const WlGaugeSpec *gauge,
                                    double *weights)
{
  PetscFunctionBeginUser;
  bool *inside = wl_region_nodes(&model->part.mesh, &gauge->region);
  for (int node = 0, i = gauge->direction; node < model->part.mesh.node_count; node++, i += model->dimension)
    weights[i] = inside[node] && (loads->fixed[i] || wl_has_roller(&model->rollers, node));
  free(inside);
  PetscCall(wl_part_collect(&model->part, model->dimension, MPI_MAX, weights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_gauges_create(const WlBatches *batches, const WlLoads *loads, WlGauges *gauges)
{
  PetscFunctionBeginUser;
  const WlModel *model = batches->model;
  *gauges              = (WlGauges){batches, loads, WL_NEW(double *, model->deck->gauge_count)};
  for (int g = 0; g < model->deck->gauge_count; g++) {
    const WlGaugeSpec *gauge = &model->deck->gauges[g];
    double *weights = gauges->weights[g] = WL_NEW(double, wl_local_unknowns(model));
    switch (gauge->type) {
    case WL_OPENING_GAUGE:
      PetscCall(add_mean(model, &gauge->to, gauge->direction, 1, weights));
      PetscCall(add_mean(model, &gauge->from, gauge->direction, -1, weights));
      break;
    case WL_DISPLACEMENT_GAUGE: PetscCall(add_mean(model, &gauge->region, gauge->direction, 1, weights)); break;
    case WL_STRESS_GAUGE: PetscCall(add_mean(model, &gauge->region, 0, 1, weights)); break;
    case WL_REACTION_GAUGE: PetscCall(add_supported(model, loads, gauge, weights)); break;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_gauges_free(WlGauges *gauges)
{
  for (int g = 0; gauges->weights && g < gauges->batches->model->deck->gauge_count; g++) free(gauges->weights[g]);
  free(gauges->weights);
}

/* One stress component at the nodes, in the place of the first component of a displacement. */
static PetscErrorCode nodal_stress(const WlBatches *batches, WlComponent component, const WlState *state,
                                   double *values)
{
  PetscFunctionBeginUser;
  const WlModel *model = batches->model;
  const WlMesh *mesh   = &model->part.mesh;
  WlTensor *tensors    = WL_NEW(WlTensor, model->point_count);
  double *at_points    = WL_NEW(double, model->point_count);
  double *at_nodes     = WL_NEW(double, mesh->node_count);
  wl_point_strains(batches, state->displacement, tensors);
  wl_state_stresses(model, state, tensors);
  for (int point = 0; point < model->point_count; point++) at_points[point] = tensors[point].c[component];
  PetscCall(wl_points_to_nodes(model, 1, at_points, at_nodes));
  for (int node = 0; node < mesh->node_count; node++) values[node * model->dimension] = at_nodes[node];
  free(tensors);
  free(at_points);
  free(at_nodes);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_gauges_read(const WlGauges *gauges, double load_factor, const WlState *state, const double *forces,
                              double *readings)
{
  PetscFunctionBeginUser;
  const WlModel *model = gauges->batches->model;
  const WlLoads *loads = gauges->loads;
  double *values       = WL_NEW(double, wl_local_unknowns(model));
  for (int g = 0; g < model->deck->gauge_count; g++) {
    const WlGaugeSpec *gauge = &model->deck->gauges[g];
    for (int i = 0; i < wl_owned_unknowns(model); i++)
      values[i] = gauge->type == WL_REACTION_GAUGE
                      ? forces[i] - loads->constant.forces[i] - load_factor * loads->growing.forces[i]
                      : state->displacement[i];
    if (gauge->type == WL_STRESS_GAUGE) PetscCall(nodal_stress(gauges->batches, gauge->component, state, values));
    readings[g] = wl_owned_dot(model, gauges->weights[g], values);
  }
  free(values);
  PetscCall(wl_sum(model->comm, model->deck->gauge_count, readings));
  PetscFunctionReturn(PETSC_SUCCESS);
}
