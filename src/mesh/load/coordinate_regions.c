/* The deck's `regions`, which are given by coordinates, become groups of the mesh. */
#include <string.h>

#include "base/memory.h"
#include "base/tensor.h"
#include "base/text.h"
#include "mesh/by_coordinates.h"
#include "mesh/load/builder.h"
#include "mesh/queries.h"

/* A point, or the side of a box, may miss a node by this fraction of the shortest edge there, so that coordinates can
   be rounded. */
static const double NODE_TOLERANCE = 0.01;
/* A cell's centre may lie outside a box, and a point outside a cell, by this fraction of the cell's shortest edge. */
static const double CELL_TOLERANCE = 1e-6;

/* New nodes between two that a box missed may miss it by a little more. */
static const double SLACK_MARGIN = 1.01;

typedef struct {
  const WlMeshBuilder *builder;
  const WlMesh *mesh;
  const WlRegionSpec *spec;
  WlBox box;          /* after mesh.scale; a point is a box of no size */
  double *edge_sizes; /* for each node, the shortest edge of its cells; INFINITY for an unused node */
  double slack;       /* the allowance of the mesh that this one was refined from */
  bool *caught;       /* for each node */
} Selection;

static double distance_to_box(const WlBox *box, const double x[3])
{
  double outside[3];
  for (int i = 0; i < 3; i++) outside[i] = fdim(box->low[i], x[i]) + fdim(x[i], box->high[i]);
  return sqrt(wl_dot(outside, outside));
}

static const double *corner(const WlMesh *mesh, int cell, int index)
{
  return mesh->coordinates[wl_cell_nodes(mesh, cell)[index]];
}

static double shortest_edge(const WlMesh *mesh, int cell)
{
  const WlTopology *topology = wl_cell_info(mesh->kinds[cell])->topology;
  double shortest            = INFINITY;
  for (const WlSide *edge = topology->edges; edge < topology->edges + topology->edge_count; edge++) {
    const WlBox end = wl_point_box(corner(mesh, cell, edge->corners[0]));
    shortest        = fmin(shortest, distance_to_box(&end, corner(mesh, cell, edge->corners[1])));
  }
  return shortest;
}

static double *find_edge_sizes(const WlMesh *mesh)
{
  double *sizes = WL_NEW(double, mesh->node_count);
  for (int node = 0; node < mesh->node_count; node++) sizes[node] = INFINITY;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const double size = shortest_edge(mesh, cell);
    const int *nodes  = wl_cell_nodes(mesh, cell);
    for (int a = 0; a < wl_cell_node_count(mesh, cell); a++) sizes[nodes[a]] = fmin(sizes[nodes[a]], size);
  }
  return sizes;
}

static bool is_inner(const Selection *selection, int node)
{
  return !selection->builder->fragment || selection->builder->fragment->inner_nodes[node];
}

static void catch_nodes(Selection *selection)
{
  for (int node = 0; node < selection->mesh->node_count; node++) {
    const double size       = selection->edge_sizes[node];
    const double distance   = distance_to_box(&selection->box, selection->mesh->coordinates[node]);
    selection->caught[node] = isfinite(size) && distance <= fmax(NODE_TOLERANCE * size, selection->slack);
    if (selection->caught[node] && is_inner(selection, node))
      selection->builder->mesh->region_slack = fmax(selection->mesh->region_slack, distance);
  }
}

static void add_member(WlGroup *group, size_t *capacity, WlMember member)
{
  WL_RESERVE(group->members, *capacity, group->count + 1);
  group->members[group->count++] = member;
}

static WlGroup group_of_nodes(const Selection *selection)
{
  const WlMesh *mesh = selection->mesh;
  bool *pending      = wl_duplicate(selection->caught, (size_t)mesh->node_count, sizeof(bool));
  WlGroup group      = {.dimension = 0};
  size_t capacity    = 0;
  for (int cell = 0; cell < mesh->cell_count; cell++)
    for (int a = 0; a < wl_cell_node_count(mesh, cell); a++) {
      const int node = wl_cell_nodes(mesh, cell)[a];
      if (pending[node]) add_member(&group, &capacity, (WlMember){cell, a});
      pending[node] = false;
    }
  free(pending);
  return group;
}

static bool has_all_nodes(const Selection *selection, int dimension, WlMember side)
{
  int nodes[WL_MAX_NODES];
  const int count = wl_side_nodes(selection->mesh->kinds[side.cell], dimension, side.index, nodes);
  for (int a = 0; a < count; a++)
    if (!selection->caught[wl_cell_nodes(selection->mesh, side.cell)[nodes[a]]]) return false;
  return true;
}

/* Whether the nodes that were caught lie in one plane normal to an axis. */
static bool is_flat(const Selection *selection)
{
  enum { HIGH, NEGATED_LOW = 3, NEGATED_EDGE = 6, EXTREMES };
  double largest[EXTREMES];
  for (int i = 0; i < EXTREMES; i++) largest[i] = -INFINITY;
  for (int node = 0; node < selection->mesh->node_count; node++) {
    if (!selection->caught[node] || !is_inner(selection, node)) continue;
    for (int i = 0; i < 3; i++) {
      largest[HIGH + i]        = fmax(largest[HIGH + i], selection->mesh->coordinates[node][i]);
      largest[NEGATED_LOW + i] = fmax(largest[NEGATED_LOW + i], -selection->mesh->coordinates[node][i]);
    }
    largest[NEGATED_EDGE] = fmax(largest[NEGATED_EDGE], -selection->edge_sizes[node]);
  }
  wl_builder_take_largest(selection->builder, EXTREMES, largest);
  for (int i = 0; i < selection->mesh->dimension; i++)
    if (largest[HIGH + i] + largest[NEGATED_LOW + i] <= -NODE_TOLERANCE * largest[NEGATED_EDGE]) return true;
  return false;
}

/* Several cells share an edge of a solid, and a group lists it once. */
static void drop_repeated_edges(const WlMesh *mesh, WlGroup *group)
{
  WlSideTable table = wl_side_table_create(mesh, 1, (size_t)group->count);
  int count         = 0;
  for (int i = 0; i < group->count; i++) {
    const WlCorners corners = wl_side_corners(mesh, 1, group->members[i]);
    WlMember found[2];
    if (wl_side_table_find(&table, &corners, found)) continue;
    wl_side_table_add(&table, &corners, group->members[i]);
    group->members[count++] = group->members[i];
  }
  group->count = count;
  wl_side_table_free(&table);
}

/* The edges, faces or cells whose nodes were all caught. Faces inside the body count only as a flat section. */
static WlGroup group_of_sides(const Selection *selection, int dimension)
{
  const WlMesh *mesh       = selection->mesh;
  const bool boundary_only = dimension == mesh->dimension - 1 && !is_flat(selection);
  WlGroup group            = {.dimension = dimension};
  size_t capacity          = 0;
  for (int cell = 0; cell < mesh->cell_count; cell++)
    for (WlMember side = {cell, 0}; side.index < wl_side_count(mesh->kinds[cell], dimension); side.index++) {
      if (boundary_only && mesh->across[cell][side.index] != WL_FREE_SURFACE) continue;
      if (has_all_nodes(selection, dimension, side)) add_member(&group, &capacity, side);
    }
  if (dimension < mesh->dimension - 1) drop_repeated_edges(mesh, &group);
  return group;
}

static WlGroup cells_in_box(const Selection *selection)
{
  const WlMesh *mesh = selection->mesh;
  WlGroup group      = {.dimension = mesh->dimension};
  size_t capacity    = 0;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const int count  = wl_side_count(mesh->kinds[cell], 0);
    double centre[3] = {0};
    for (int a = 0; a < count; a++)
      for (int i = 0; i < 3; i++) centre[i] += corner(mesh, cell, a)[i] / count;
    if (distance_to_box(&selection->box, centre) <= CELL_TOLERANCE * shortest_edge(mesh, cell))
      add_member(&group, &capacity, (WlMember){cell, 0});
  }
  return group;
}

/* The signed distance of x from the mean plane of a face, positive outside the cell. */
static double height_above(const WlMesh *mesh, WlMember face, const double x[3])
{
  const WlSide side = wl_side(mesh->kinds[face.cell], mesh->dimension - 1, face.index);
  const int count   = side.corner_count;
  double first[3]   = {0};
  double second[3]  = {0, 0, 1};
  double offset[3]  = {x[0], x[1], x[2]};
  for (int i = 0; i < 3; i++) {
    double at[4] = {0};
    for (int a = 0; a < count; a++) {
      at[a] = corner(mesh, face.cell, side.corners[a])[i];
      offset[i] -= at[a] / count;
    }
    first[i] = count == 2 ? at[1] - at[0] : at[2] - at[0];
    if (count > 2) second[i] = at[3 % count] - at[1];
  }
  double normal[3];
  wl_cross(first, second, normal);
  return wl_dot(normal, offset) / sqrt(wl_dot(normal, normal));
}

/* The cells that hold the point, or their faces that do. Curved sides are taken as straight. */
static WlGroup group_at_point(const Selection *selection, int dimension)
{
  const WlMesh *mesh = selection->mesh;
  const bool cells   = dimension == mesh->dimension;
  WlGroup group      = {.dimension = dimension};
  size_t capacity    = 0;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const int face_count   = wl_side_count(mesh->kinds[cell], mesh->dimension - 1);
    const double tolerance = (cells ? CELL_TOLERANCE : NODE_TOLERANCE) * shortest_edge(mesh, cell);
    double heights[WL_MAX_FACES];
    bool inside = true;
    for (int face = 0; face < face_count && inside; face++) {
      heights[face] = height_above(mesh, (WlMember){cell, face}, selection->box.low);
      inside        = heights[face] <= tolerance;
    }
    if (inside && cells) add_member(&group, &capacity, (WlMember){cell, 0});
    for (int face = 0; face < face_count && inside && !cells; face++)
      if (heights[face] >= -tolerance && mesh->across[cell][face] == WL_FREE_SURFACE)
        add_member(&group, &capacity, (WlMember){cell, face});
  }
  return group;
}

static bool covers_caught_nodes(const Selection *selection, const WlGroup *group)
{
  bool *covered = WL_NEW(bool, selection->mesh->node_count);
  wl_mark_group_nodes(selection->mesh, group, covered);
  double missed = 0;
  for (int node = 0; node < selection->mesh->node_count; node++)
    missed += covered[node] != selection->caught[node] && is_inner(selection, node);
  free(covered);
  wl_builder_take_largest(selection->builder, 1, &missed);
  return missed == 0;
}

/* The nodes in a box, as the cells, faces or edges that they make up if they do. A force then spreads by volume, area
   or length, and a support is no row of point loads. */
static WlGroup group_of_highest_dimension(const Selection *selection)
{
  for (int dimension = selection->mesh->dimension; dimension > 0; dimension--) {
    const WlGroup group = group_of_sides(selection, dimension);
    if (covers_caught_nodes(selection, &group)) return group;
    free(group.members);
  }
  return group_of_nodes(selection);
}

static WlGroup select_members(const Selection *selection)
{
  const int dimension = selection->mesh->dimension;
  const bool point    = selection->spec->is_point;
  switch (selection->spec->of) {
  case WL_OF_CELLS: return point ? group_at_point(selection, dimension) : cells_in_box(selection);
  case WL_OF_FACES: return point ? group_at_point(selection, dimension - 1) : group_of_sides(selection, dimension - 1);
  case WL_OF_NODES: return group_of_nodes(selection);
  default: return point ? group_of_nodes(selection) : group_of_highest_dimension(selection);
  }
}

static WlStatus refuse_empty(const Selection *selection)
{
  const WlMesh *mesh       = selection->mesh;
  const WlRegionSpec *spec = selection->spec;
  const double scale       = selection->builder->deck->mesh.scale;
  double least             = INFINITY;
  int nearest              = 0;
  for (int node = 0; node < mesh->node_count; node++) {
    const double distance = distance_to_box(&selection->box, mesh->coordinates[node]);
    if (isinf(selection->edge_sizes[node]) || distance >= least) continue;
    least   = distance;
    nearest = node;
  }
  double in_file[3];
  for (int i = 0; i < 3; i++) in_file[i] = mesh->coordinates[nearest][i] / scale;
  const char *missing = spec->of == WL_OF_CELLS ? (spec->is_point ? "lies in no cell" : "holds the centre of no cell")
                        : spec->of == WL_OF_FACES
                            ? (spec->is_point ? "lies on no boundary face" : "holds no whole face")
                            : (spec->is_point ? "lies on no node" : "holds no node");
  return wl_fail(selection->builder->error, WL_BAD_INPUT, "%s: the %s %s of %s; the nearest node is %lld at %s%s",
                 spec->place, spec->is_point ? "point" : "box", missing, selection->builder->name,
                 (long long)mesh->node_tags[nearest], wl_point_text(mesh->dimension, 9, in_file).text,
                 scale != 1 ? ", in the file's coordinates, before mesh.scale" : "");
}

static void add_group(WlMeshBuilder *builder, const char *name, WlGroup group)
{
  WlMesh *mesh              = builder->mesh;
  const int index           = mesh->group_count++;
  group.name                = wl_format("%s", name);
  group.number              = WL_BY_COORDINATES;
  mesh->groups              = wl_reallocate(mesh->groups, (size_t)mesh->group_count, sizeof(WlGroup));
  mesh->groups[index]       = group;
  builder->unattached_nodes = wl_reallocate(builder->unattached_nodes, (size_t)mesh->group_count, sizeof(int));

  builder->unattached_nodes[index] = -1;
}

static WlStatus take_region(WlMeshBuilder *builder, Selection *selection)
{
  const WlRegionSpec *spec = selection->spec;
  for (int g = 0; g < builder->mesh->group_count; g++)
    if (wl_name_match(builder->mesh, spec->name, &builder->mesh->groups[g]) != WL_NO_MATCH)
      return wl_fail(builder->error, WL_BAD_INPUT, "%s: %s has a group of this name already; choose another",
                     spec->place, builder->name);
  double corners[2][3];
  for (int k = 0; k < 2; k++)
    for (int i = 0; i < 3; i++)
      corners[k][i] = builder->deck->mesh.scale * (spec->is_point ? spec->point[i] : spec->box[k][i]);
  selection->box = wl_box_around(2, corners);
  catch_nodes(selection);
  const WlGroup group = select_members(selection);
  add_group(builder, spec->name, group);
  double count = group.count;
  wl_builder_take_largest(builder, 1, &count);
  if (count == 0) return refuse_empty(selection);
  if (spec->is_point && group.dimension == 0 && group.count > 1)
    wl_warn(builder->warnings, "%s: %d nodes coincide there, as on a slit, and the region has them all", spec->place,
            group.count);
  return WL_OK;
}

/* A mesh with no group of cells is all of one material, if the deck has only one and gives it no region. */
static void take_sole_material(WlMeshBuilder *builder)
{
  const WlMesh *mesh             = builder->mesh;
  const WlMaterialSpec *material = builder->deck->materials;
  if (builder->deck->material_count != 1 || strcmp(material->region.names[0], material->name) != 0) return;
  for (const WlGroup *group = mesh->groups; group < mesh->groups + mesh->group_count; group++)
    if ((group->dimension == mesh->dimension && group->number != WL_BY_COORDINATES) ||
        wl_name_match(mesh, material->name, group) != WL_NO_MATCH)
      return;
  WlGroup all = {.dimension = mesh->dimension, .count = mesh->cell_count};
  all.members = WL_NEW(WlMember, all.count);
  for (int cell = 0; cell < all.count; cell++) all.members[cell].cell = cell;
  add_group(builder, material->name, all);
}

WlStatus wl_take_coordinate_regions(WlMeshBuilder *builder)
{
  const WlDeck *deck  = builder->deck;
  Selection selection = {
      .builder = builder, .mesh = builder->mesh, .slack = SLACK_MARGIN * builder->mesh->region_slack};
  if (deck->region_count) {
    selection.edge_sizes = find_edge_sizes(builder->mesh);
    selection.caught     = WL_NEW(bool, builder->mesh->node_count);
  }
  WlStatus status = WL_OK;
  for (int i = 0; i < deck->region_count && status == WL_OK; i++) {
    selection.spec = deck->regions + i;
    status         = take_region(builder, &selection);
  }
  free(selection.edge_sizes);
  free(selection.caught);
  if (status == WL_OK) take_sole_material(builder);
  return status;
}
