#include "mechanics/water/wetting.h"

#include "base/disjoint_sets.h"
#include "base/memory.h"
#include "mesh/queries.h"

PetscErrorCode wl_shared_region_nodes(const WlModel *model, const WlRegion *region, bool **marked)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = &model->part.mesh;
  double *flags      = WL_NEW(double, mesh->node_count);
  *marked            = wl_region_nodes(mesh, region);
  for (int node = 0; node < mesh->node_count; node++) flags[node] = (*marked)[node];
  PetscCall(wl_part_collect(&model->part, 1, MPI_MAX, flags));
  PetscCall(wl_part_spread(&model->part, 1, flags));
  for (int node = 0; node < mesh->node_count; node++) (*marked)[node] = flags[node] > 0;
  free(flags);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void join(int *sets, int first, int second)
{
  const int root                   = wl_find_root(sets, first);
  sets[wl_find_root(sets, second)] = root;
}

static void link_damaged_cells(const WlModel *model, const double *kappa, int *sets)
{
  const WlMesh *mesh = &model->part.mesh;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    bool cracked = false;
    for (int point = model->point_start[cell]; point < model->point_start[cell + 1]; point++)
      cracked |= kappa[point] > 0;
    const int *nodes = wl_cell_nodes(mesh, cell);
    for (int a = 1; cracked && a < wl_cell_node_count(mesh, cell); a++) join(sets, nodes[0], nodes[a]);
  }
}

static void link_cracked_joints(const WlModel *model, const WlJointHistory *history, int *sets)
{
  FOR_EACH_JOINT_POINT (point, &model->joint_points) {
    if (history[point - model->joint_points.items].kappa <= point->law.elastic_limit) continue;
    const WlJointFace *face = &model->part.mesh.joint_faces[point->face];
    for (int k = 0; k < face->node_count; k++)
      for (int side = 0; side < 2; side++) join(sets, face->nodes[0][0], face->nodes[side][k]);
  }
}

/* Wets every set that has a wet node, and says whether that changed anything. */
static bool flood(int count, int *sets, double *wet)
{
  bool changed = false;
  for (int pass = 0; pass < 2; pass++) {
    for (int node = 0; node < count; node++) {
      const int root = wl_find_root(sets, node);
      if (wet[node] == wet[root]) continue;
      wet[node] = 1;
      wet[root] = 1;
      changed   = true;
    }
  }
  return changed;
}

PetscErrorCode wl_find_wet_nodes(const WlModel *model, const WlReservoir *reservoir, const bool *on_faces,
                                 WlCracks cracks, double *wet)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = &model->part.mesh;
  int *sets          = WL_NEW(int, mesh->node_count);
  for (int node = 0; node < mesh->node_count; node++) {
    sets[node] = node;
    wet[node]  = on_faces[node] && wl_dot(reservoir->load->up, mesh->coordinates[node]) < reservoir->level.value;
  }
  if (cracks.kappa) link_damaged_cells(model, cracks.kappa, sets);
  link_cracked_joints(model, cracks.joints, sets);

  /* Each round takes the water across one more boundary between ranks. */
  for (bool changed = true; changed;) {
    changed = flood(mesh->node_count, sets, wet) && wl_rank_count(model->comm) > 1;
    PetscCall(wl_any(model->comm, &changed));
    PetscCall(wl_part_collect(&model->part, 1, MPI_MAX, wet));
    PetscCall(wl_part_spread(&model->part, 1, wet));
  }
  free(sets);
  PetscFunctionReturn(PETSC_SUCCESS);
}
