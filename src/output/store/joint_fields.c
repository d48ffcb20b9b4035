#include "output/store/joint_fields.h"

#include "base/memory.h"

/* A node's sums of area times each field are followed by that of the areas. */
enum { AREA = WL_JOINT_FIELDS, SUMS };

const char *wl_joint_field_name(WlJointField field)
{
  static const char *const names[] = {"joint_opening", "joint_slip", "joint_pressure", "joint_water_pressure"};
  return names[field];
}

static int nearest_point(const WlJointPoints *points, int face, const double x[3])
{
  int nearest = points->face_start[face];
  for (int i = nearest + 1; i < points->face_start[face + 1]; i++)
    if (wl_distance(points->items[i].position, x) < wl_distance(points->items[nearest].position, x)) nearest = i;
  return nearest;
}

static void add_point(const WlModel *model, const WlState *state, int index, double sums[SUMS])
{
  const WlJointPoint *point = &model->joint_points.items[index];
  double jump[3];
  WlJointHistory unchanged;
  wl_joint_jump(point, model->dimension, state->displacement, jump);
  const WlJointResponse response = wl_joint_respond(&point->law, &state->joints[index], jump, &unchanged);
  sums[WL_JOINT_OPENING] += point->area * jump[0];
  sums[WL_JOINT_SLIP] += point->area * hypot(jump[1], jump[2]);
  sums[WL_JOINT_PRESSURE] -= point->area * response.traction[0];
  sums[WL_JOINT_WATER] += point->area * state->joint_pressures[index];
  sums[AREA] += point->area;
}

PetscErrorCode wl_joint_fields_compute(const WlModel *model, const WlState *state, double *fields[WL_JOINT_FIELDS])
{
  PetscFunctionBeginUser;
  const WlMesh *mesh  = &model->part.mesh;
  double(*sums)[SUMS] = wl_allocate((size_t)mesh->node_count, sizeof *sums);
  for (int f = 0; f < mesh->joint_face_count; f++) {
    const WlJointFace *face = &mesh->joint_faces[f];
    for (int k = 0; k < face->node_count; k++) {
      const int point = nearest_point(&model->joint_points, f, mesh->coordinates[face->nodes[0][k]]);
      for (int side = 0; side < 2; side++) add_point(model, state, point, sums[face->nodes[side][k]]);
    }
  }
  PetscCall(wl_part_collect(&model->part, SUMS, MPI_SUM, (double *)sums));
  for (int node = 0; node < model->part.owned_nodes; node++)
    for (int field = 0; field < WL_JOINT_FIELDS; field++)
      fields[field][node] = sums[node][AREA] > 0 ? sums[node][field] / sums[node][AREA] : 0;
  free(sums);
  PetscFunctionReturn(PETSC_SUCCESS);
}
