#include "mesh/face_normals.h"

#include "base/memory.h"
#include "base/tensor.h"
#include "mesh/shape.h"

/* Where the normal is taken, as a share of the way from the face's middle to the node. On a linear face n dA is linear,
   so its value at the first gives ∫ N n dA. The second keeps clear of a pyramid's apex. */
static const double LINEAR_PLACE    = 1.0 / 3;
static const double QUADRATIC_PLACE = 1 - 1e-7;

/* The normal times the area that the face would have with the Jacobian of this point. */
static void area_normal(const WlMesh *mesh, const WlShape *shape, WlMember face, const double reference[3],
                        double normal[3])
{
  const WlCellKind kind  = mesh->kinds[face.cell];
  const WlSide side      = wl_side(kind, mesh->dimension - 1, face.index);
  const double(*ends)[3] = wl_cell_info(kind)->topology->corners;
  double positions[WL_MAX_NODES][3], N[WL_MAX_NODES], dNdX[WL_MAX_NODES][3], dxdX[3][3];
  wl_cell_positions(mesh, face.cell, positions);
  wl_shape_evaluate(shape, reference, N, dNdX);
  wl_shape_jacobian(shape, dNdX, positions, dxdX);

  double tangents[2][3] = {{0}, {0, 0, 1}};
  for (int t = 0; t < mesh->dimension - 1; t++) {
    const int corner = side.corners[t == 0 ? 1 : side.corner_count - 1];
    for (int i = 0; i < 3; i++) tangents[t][i] = wl_dot(dxdX[i], ends[corner]) - wl_dot(dxdX[i], ends[side.corners[0]]);
  }
  wl_cross(tangents[0], tangents[1], normal);
  for (int i = 0; side.corner_count == 3 && i < 3; i++) normal[i] /= 2;
}

static int add_face(const WlMesh *mesh, const WlShape *shape, WlMember face, WlFaceNormal *normals)
{
  const WlCellKind kind = mesh->kinds[face.cell];
  const double place    = wl_cell_info(kind)->order == 1 ? LINEAR_PLACE : QUADRATIC_PLACE;
  int nodes[WL_MAX_NODES];
  double middle[3];
  const int count = wl_side_nodes(kind, mesh->dimension - 1, face.index, nodes);
  wl_corners_middle(kind, wl_side_bits(kind, mesh->dimension - 1, face.index), middle);
  for (int a = 0; a < count; a++) {
    WlFaceNormal *added = &normals[a];
    double reference[3];
    wl_node_reference(kind, nodes[a], reference);
    for (int i = 0; i < 3; i++) reference[i] = middle[i] + place * (reference[i] - middle[i]);
    *added = (WlFaceNormal){.node  = wl_cell_nodes(mesh, face.cell)[nodes[a]],
                            .inner = mesh->across[face.cell][face.index] >= 0};
    area_normal(mesh, shape, face, reference, added->normal);
    const double area = sqrt(wl_dot(added->normal, added->normal));
    for (int i = 0; i < 3; i++) added->normal[i] /= area;
    added->weight = area / count;
  }
  return count;
}

int wl_face_normals(const WlMesh *mesh, const WlRegion *region, WlFaceNormal **normals)
{
  WlShape *shapes   = WL_NEW(WlShape, WL_CELL_KINDS);
  unsigned *visited = WL_NEW(unsigned, mesh->cell_count); /* the groups of a region may overlap */
  size_t capacity   = 0;
  int count         = 0;
  *normals          = NULL;
  for (int g = 0; g < mesh->group_count; g++) {
    const WlGroup *group = &mesh->groups[g];
    if (group->dimension != mesh->dimension - 1 || !wl_region_has(mesh, region, g)) continue;
    for (const WlMember *face = group->members; face < group->members + group->count; face++) {
      if (visited[face->cell] >> face->index & 1) continue;
      visited[face->cell] |= 1U << face->index;
      WlShape *shape = &shapes[mesh->kinds[face->cell]];
      if (!shape->node_count) wl_shape_init(mesh->kinds[face->cell], shape);
      WL_RESERVE(*normals, capacity, count + WL_MAX_FACE_NODES);
      const int end = count + add_face(mesh, shape, *face, *normals + count);
      while (count < end) (*normals)[count++].group = g;
    }
  }
  free(shapes);
  free(visited);
  return count;
}
