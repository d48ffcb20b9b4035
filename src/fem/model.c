#include "fem/model.h"

#include "base/memory.h"

PetscErrorCode wl_model_destroy(WlModel **model)
{
  PetscFunctionBeginUser;
  WlModel *old = *model;
  if (!old) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(wl_part_destroy(&old->part));
  free(old->elements);
  free(old->materials);
  free(old->point_start);
  free(old->point_positions);
  free(old->point_volumes);
  for (int i = 0; old->temperatures && i < old->deck->load_count; i++) free(old->temperatures[i]);
  free(old->temperatures);
  wl_rollers_free(&old->rollers);
  free(old->reservoir_depths);
  wl_joint_points_free(&old->joint_points);
  free(old);
  *model = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline void add_extrapolated(const int width, const WlElement *element, int node,
                                    const double *restrict at_points, double *restrict at_node)
{
  for (int q = 0; q < element->rule.count; q++)
    for (int i = 0; i < width; i++) at_node[i] += element->extrapolation[node][q] * at_points[width * q + i];
}

PetscErrorCode wl_points_to_nodes(const WlModel *model, int width, const double *at_points, double *at_nodes)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh  = &model->part.mesh;
  const size_t stride = (size_t)width;
  double *cell_counts = WL_NEW(double, mesh->node_count);
  PetscCall(PetscArrayzero(at_nodes, stride * mesh->node_count));
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const WlElement *element = &model->elements[mesh->kinds[cell]];
    const double *values     = at_points + stride * model->point_start[cell];
    for (int a = 0; a < element->shape.node_count; a++) {
      const int node = wl_cell_nodes(mesh, cell)[a];
      cell_counts[node]++;
      /* With the usual width known, the loop unrolls. */
      if (width == WL_COMPONENTS) add_extrapolated(WL_COMPONENTS, element, a, values, at_nodes + stride * node);
      else add_extrapolated(width, element, a, values, at_nodes + stride * node);
    }
  }
  PetscCall(wl_part_collect(&model->part, width, MPI_SUM, at_nodes));
  PetscCall(wl_part_collect(&model->part, 1, MPI_SUM, cell_counts));
  for (int node = 0; node < model->part.owned_nodes; node++)
    for (int i = 0; i < width; i++) at_nodes[stride * node + i] /= cell_counts[node];
  PetscCall(wl_part_spread(&model->part, width, at_nodes));
  free(cell_counts);
  PetscFunctionReturn(PETSC_SUCCESS);
}

int wl_first_cell_of(const WlModel *model, int material)
{
  int cell = 0;
  while (cell < model->part.mesh.cell_count && model->part.mesh.materials[cell] < material) cell++;
  return cell;
}

double wl_cell_measure(const WlModel *model, int cell)
{
  double measure = 0;
  for (int point = model->point_start[cell]; point < model->point_start[cell + 1]; point++)
    measure += model->point_volumes[point] / model->deck->thickness;
  return measure;
}
