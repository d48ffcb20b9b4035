#include "mesh/refine/subdivide.h"

#include <string.h>

#include "base/memory.h"
#include "mesh/order.h"
#include "mesh/refine/children.h"
#include "mesh/refine/marking.h"
#include "mesh/shape.h"

typedef struct {
  const WlMesh *coarse;
  WlMesh lattice;   /* its cells as complete ones, whose nodes number the children's corners */
  int *child_start; /* cell c has the children child_start[c] .. child_start[c + 1] - 1 */
  WlChild *children;
} Subdivision;

static WlChildren children_of(const Subdivision *subdivision, int cell, const int *node_priorities)
{
  const WlCellKind kind = subdivision->coarse->kinds[cell];
  if (!node_priorities) {
    double positions[WL_MAX_NODES][3];
    wl_cell_positions(subdivision->coarse, cell, positions);
    return wl_divide_cell(kind, positions);
  }
  int priorities[WL_MAX_EDGES] = {0};
  for (int edge = 0; edge < wl_side_count(kind, 1); edge++)
    priorities[edge] = node_priorities[wl_edge_node(&subdivision->lattice, cell, edge)];
  return wl_bisect_cell(kind, priorities);
}

static void divide_cells(Subdivision *subdivision, const double *limits)
{
  int *priorities = limits ? wl_mark_edges(&subdivision->lattice, limits) : NULL;
  int *start = subdivision->child_start = WL_NEW(int, subdivision->coarse->cell_count + 1);
  size_t capacity                       = (size_t)subdivision->coarse->cell_count;
  subdivision->children                 = WL_NEW(WlChild, capacity);
  for (int cell = 0; cell < subdivision->coarse->cell_count; cell++) {
    const WlChildren children = children_of(subdivision, cell, priorities);
    start[cell + 1]           = start[cell] + children.count;
    WL_RESERVE(subdivision->children, capacity, start[cell + 1]);
    memcpy(subdivision->children + start[cell], children.list, (size_t)children.count * sizeof(WlChild));
  }
  free(priorities);
}

/* The children as linear cells on the lattice's nodes, which they take over. */
static WlMesh connect_children(Subdivision *subdivision, int *parents)
{
  WlMesh *lattice      = &subdivision->lattice;
  const int count      = subdivision->child_start[lattice->cell_count];
  WlMesh mesh          = {.dimension   = lattice->dimension,
                          .plane_z     = lattice->plane_z,
                          .node_count  = lattice->node_count,
                          .coordinates = lattice->coordinates,
                          .node_tags   = lattice->node_tags,
                          .cell_count  = count,
                          .cell_tags   = WL_NEW(int64_t, count),
                          .kinds       = WL_NEW(uint8_t, count),
                          .cell_start  = WL_NEW(size_t, count + 1),
                          .cell_nodes  = WL_NEW(int, (size_t)count *WL_MAX_CORNERS)};
  lattice->coordinates = NULL;
  lattice->node_tags   = NULL;
  for (int cell = 0, parent = 0; cell < count; cell++) {
    while (cell >= subdivision->child_start[parent + 1]) parent++;
    const WlChild *child = &subdivision->children[cell];
    size_t next          = mesh.cell_start[cell];
    for (int a = 0; a < wl_side_count(child->kind, 0); a++)
      mesh.cell_nodes[next++] =
          wl_cell_nodes(lattice, parent)[wl_node_between(lattice->kinds[parent], child->corners[a])];
    mesh.cell_start[cell + 1] = next;
    mesh.kinds[cell]          = (uint8_t)child->kind;
    mesh.cell_tags[cell]      = cell + 1;
    parents[cell]             = parent;
  }
  return mesh;
}

/* x = Σ N_a x_a, measured from the first node to keep the digits of survey coordinates. */
static void map_point(const WlMesh *mesh, int cell, const WlShape *shape, const double reference[3], double x[3])
{
  double values[WL_MAX_NODES], derivatives[WL_MAX_NODES][3], positions[WL_MAX_NODES][3];
  wl_shape_evaluate(shape, reference, values, derivatives);
  wl_cell_positions(mesh, cell, positions);
  for (int i = 0; i < 3; i++) {
    double offset = 0;
    for (int a = 1; a < shape->node_count; a++) offset += values[a] * (positions[a][i] - positions[0][i]);
    x[i] = positions[0][i] + offset;
  }
}

static void place_nodes(const Subdivision *subdivision, const int *parents, WlMesh *fine)
{
  const WlMesh *coarse = subdivision->coarse;
  WlShape *shapes      = WL_NEW(WlShape, WL_CELL_KINDS);
  bool *placed         = WL_NEW(bool, fine->node_count);
  memset(placed, true, (size_t)coarse->node_count);
  for (int cell = 0; cell < fine->cell_count; cell++) {
    const WlCellKind parent = coarse->kinds[parents[cell]];
    if (!shapes[parent].node_count) wl_shape_init(parent, &shapes[parent]);
    for (int a = 0; a < wl_cell_node_count(fine, cell); a++) {
      const int node = wl_cell_nodes(fine, cell)[a];
      if (placed[node]) continue;
      placed[node] = true;
      double reference[3];
      wl_child_point(parent, &subdivision->children[cell], wl_node_corners(fine->kinds[cell], a), reference);
      map_point(coarse, parents[cell], &shapes[parent], reference, fine->coordinates[node]);
    }
  }
  free(placed);
  free(shapes);
}

/* The child's node that takes the place of one of the parent's. */
static WlMember inherit_node(const Subdivision *subdivision, const WlMesh *fine, WlMember old)
{
  const WlCellKind parent = subdivision->coarse->kinds[old.cell];
  double wanted[3], point[3];
  wl_corners_middle(parent, wl_node_corners(parent, old.index), wanted);
  for (int cell = subdivision->child_start[old.cell]; cell < subdivision->child_start[old.cell + 1]; cell++)
    for (int a = 0; a < wl_cell_node_count(fine, cell); a++) {
      wl_child_point(parent, &subdivision->children[cell], wl_node_corners(fine->kinds[cell], a), point);
      if (point[0] == wanted[0] && point[1] == wanted[1] && point[2] == wanted[2]) return (WlMember){cell, a};
    }
  return (WlMember){subdivision->child_start[old.cell], 0};
}

static int inherit_sides(const Subdivision *subdivision, int dimension, WlMember old, WlMember found[WL_MAX_CHILDREN])
{
  const int first = subdivision->child_start[old.cell];
  const int count = wl_child_sides(subdivision->coarse->kinds[old.cell], subdivision->child_start[old.cell + 1] - first,
                                   subdivision->children + first, dimension, old.index, found);
  for (int i = 0; i < count; i++) found[i].cell += first;
  return count;
}

static WlGroup inherit_group(const Subdivision *subdivision, const WlMesh *fine, const WlGroup *old)
{
  WlGroup group   = {.name = wl_format("%s", old->name), .number = old->number, .dimension = old->dimension};
  size_t capacity = 0;
  for (int i = 0; i < old->count; i++) {
    WL_RESERVE(group.members, capacity, group.count + WL_MAX_CHILDREN);
    if (group.dimension == 0) group.members[group.count++] = inherit_node(subdivision, fine, old->members[i]);
    else group.count += inherit_sides(subdivision, group.dimension, old->members[i], group.members + group.count);
  }
  return group;
}

WlMesh wl_subdivide(const WlMesh *quadratic, const double *limits, int **parents)
{
  Subdivision subdivision = {.coarse = quadratic, .lattice = wl_mesh_add_midnodes(quadratic, true)};
  divide_cells(&subdivision, limits);
  *parents      = WL_NEW(int, subdivision.child_start[quadratic->cell_count]);
  WlMesh linear = connect_children(&subdivision, *parents);
  wl_mesh_free(&subdivision.lattice);
  WlMesh fine = wl_mesh_add_midnodes(&linear, wl_mesh_is_complete(quadratic));
  wl_mesh_free(&linear);
  place_nodes(&subdivision, *parents, &fine);

  free(fine.groups);
  fine.groups = WL_NEW(WlGroup, quadratic->group_count);
  for (int g = 0; g < quadratic->group_count; g++)
    fine.groups[fine.group_count++] = inherit_group(&subdivision, &fine, &quadratic->groups[g]);
  free(subdivision.child_start);
  free(subdivision.children);
  wl_mesh_drop_unused_nodes(&fine);
  wl_mesh_untangle(&fine);
  return fine;
}
