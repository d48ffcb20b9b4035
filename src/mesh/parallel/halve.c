#include "mesh/parallel/halve.h"

#include "base/exchange.h"
#include "base/key_table.h"
#include "base/memory.h"
#include "base/tensor.h"
#include "mesh/parallel/pattern.h"
#include "mesh/queries.h"

/* A node between more corners than this lies inside one parent. */
enum { MOST_SHARED_CORNERS = 4 };

/* The same for a new node in every parent that has it, on any rank. All its bytes are set. */
typedef struct {
  int corners[MOST_SHARED_CORNERS]; /* their places in the whole mesh, rising */
  uint8_t weights[MOST_SHARED_CORNERS];
  unsigned side_nodes; /* a sum of their places; it parts the two sides of a joint where those share their corners */
} NodeKey;

typedef struct {
  NodeKey key;
  int64_t first; /* the place of the first parent that has it */
  double position[3];
} NewNode;

typedef struct {
  const WlPart *coarse;
  WlPart fine;
  const WlPattern **patterns; /* of each parent */
  int *child_start;
  NewNode *nodes;
  int *makers; /* of each new node, the first parent on this rank */
} Halving;

static NodeKey key_of(const WlPart *coarse, int cell, const WlPattern *pattern, int index)
{
  const WlPatternNode *node = &pattern->nodes[index];
  const int *nodes          = wl_cell_nodes(&coarse->mesh, cell);
  NodeKey key               = {0};
  for (int a = 0, count = 0; a < WL_MAX_CORNERS; a++) {
    if (!node->weights[a]) continue;
    if (count == MOST_SHARED_CORNERS) return (NodeKey){.corners = {(int)coarse->cell_order[cell], index}};
    const int order = (int)coarse->node_order[nodes[a]];
    int place       = count++;
    for (; place > 0 && key.corners[place - 1] > order; place--) {
      key.corners[place] = key.corners[place - 1];
      key.weights[place] = key.weights[place - 1];
    }
    key.corners[place] = order;
    key.weights[place] = node->weights[a];
  }
  for (int a = 0; node->side_nodes >> a; a++)
    if (node->side_nodes >> a & 1) key.side_nodes += (unsigned)coarse->node_order[nodes[a]];
  return key;
}

/* x = Σ N_a x_a, measured from a corner of the node's own side, so that a coordinate which they share stays exact. */
static void place_node(const WlMesh *mesh, int cell, const WlPatternNode *node, double x[3])
{
  const int *nodes = wl_cell_nodes(mesh, cell);
  int origin       = PetscMax(node->parent_node, 0);
  while (node->parent_node < 0 && !node->weights[origin]) origin++;
  memcpy(x, mesh->coordinates[nodes[origin]], sizeof(double[3]));
  for (int i = 0; i < 3 && node->parent_node < 0; i++) {
    double offset = 0;
    for (int a = 0; a < wl_cell_node_count(mesh, cell); a++) {
      const bool on_side = a < WL_MAX_CORNERS && node->weights[a];
      if (on_side || node->side_nodes >> a & 1 || wl_cell_info(mesh->kinds[cell])->topology->is_pyramid)
        offset += node->values[a] * (mesh->coordinates[nodes[a]][i] - x[i]);
    }
    x[i] += offset;
  }
}

static void create_cells(Halving *halving)
{
  const WlMesh *coarse = &halving->coarse->mesh;
  WlMesh *fine         = &halving->fine.mesh;
  fine->cell_count     = halving->child_start[coarse->cell_count];
  fine->kinds          = WL_NEW(uint8_t, fine->cell_count);
  fine->materials      = WL_NEW(int16_t, fine->cell_count);
  fine->across         = wl_allocate((size_t)fine->cell_count, sizeof *fine->across);
  fine->cell_start     = WL_NEW(size_t, fine->cell_count + 1);
  for (int parent = 0, cell = 0; parent < coarse->cell_count; parent++) {
    const WlPattern *pattern = halving->patterns[parent];
    for (int child = 0; child < pattern->children.count; child++, cell++) {
      const WlCellInfo *info     = wl_cell_info(pattern->kinds[child]);
      fine->kinds[cell]          = (uint8_t)pattern->kinds[child];
      fine->materials[cell]      = coarse->materials[parent];
      fine->cell_start[cell + 1] = fine->cell_start[cell] + (size_t)info->node_count;
      for (int face = 0; face < WL_MAX_FACES; face++)
        fine->across[cell][face] =
            (int16_t)(face < info->topology->face_count ? fine->materials[cell] : WL_FREE_SURFACE);
    }
    for (int face = 0; face < wl_side_count(pattern->parent, coarse->dimension - 1); face++) {
      const WlHeirs *heirs = &pattern->heirs[coarse->dimension - 1][face];
      for (const WlMember *heir = heirs->members; heir < heirs->members + heirs->count; heir++)
        fine->across[halving->child_start[parent] + heir->cell][heir->index] = coarse->across[parent][face];
    }
  }
}

static void create_nodes(Halving *halving)
{
  const WlPart *coarse = halving->coarse;
  WlMesh *fine         = &halving->fine.mesh;
  size_t most          = 0; /* the pages past the true count are never touched */
  for (int parent = 0; parent < coarse->mesh.cell_count; parent++)
    most += (size_t)halving->patterns[parent]->node_count;
  halving->nodes   = WL_NEW(NewNode, most);
  halving->makers  = WL_NEW(int, most);
  fine->cell_nodes = WL_NEW(int, fine->cell_start[fine->cell_count]);
  WlKeyTable table = wl_key_table_create(most, sizeof(NodeKey), sizeof(NewNode), halving->nodes);
  for (int parent = 0, cell = 0; parent < coarse->mesh.cell_count; parent++) {
    const WlPattern *pattern = halving->patterns[parent];
    int numbers[WL_MAX_PATTERN_NODES];
    for (int index = 0; index < pattern->node_count; index++) {
      NewNode *next  = &halving->nodes[fine->node_count];
      next->key      = key_of(coarse, parent, pattern, index);
      numbers[index] = wl_key_table_add(&table, fine->node_count);
      if (numbers[index] < fine->node_count) continue;
      next->first = coarse->cell_order[parent];
      place_node(&coarse->mesh, parent, &pattern->nodes[index], next->position);
      halving->makers[fine->node_count++] = parent;
    }
    for (int child = 0; child < pattern->children.count; child++, cell++)
      for (int a = 0; a < wl_cell_node_count(fine, cell); a++)
        fine->cell_nodes[fine->cell_start[cell] + a] = numbers[pattern->child_nodes[child][a]];
  }
  wl_key_table_free(&table);
}

/* The first parent of a node in the whole mesh gives it its position, and then its place. */
static PetscErrorCode order_nodes(Halving *halving)
{
  PetscFunctionBeginUser;
  const WlPart *coarse = halving->coarse;
  WlPart *fine         = &halving->fine;
  const int count      = fine->mesh.node_count;
  NewNode *nodes       = halving->nodes;
  int64_t *next        = WL_NEW(int64_t, coarse->mesh.cell_count);
  PetscCall(wl_take_least(fine->comm, count, sizeof(NodeKey), sizeof(NewNode), nodes));
  for (int node = 0; node < count; node++)
    next[halving->makers[node]] += nodes[node].first == coarse->cell_order[halving->makers[node]];
  PetscCall(wl_sum_earlier(fine->comm, coarse->total_cells, coarse->mesh.cell_count, coarse->cell_order, next,
                           &fine->total_nodes));
  for (int node = 0; node < count; node++) {
    const int maker   = halving->makers[node];
    nodes[node].first = nodes[node].first == coarse->cell_order[maker] ? next[maker]++ : INT64_MAX;
  }
  free(next);
  PetscCall(wl_take_least(fine->comm, count, sizeof(NodeKey), sizeof(NewNode), nodes));

  fine->node_order       = WL_NEW(int64_t, count);
  fine->mesh.node_tags   = WL_NEW(int64_t, count);
  fine->mesh.coordinates = wl_allocate((size_t)count, sizeof *fine->mesh.coordinates);
  for (int node = 0; node < count; node++) {
    fine->node_order[node]     = nodes[node].first;
    fine->mesh.node_tags[node] = nodes[node].first + 1;
    memcpy(fine->mesh.coordinates[node], nodes[node].position, sizeof nodes[node].position);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode order_cells(Halving *halving)
{
  PetscFunctionBeginUser;
  const WlPart *coarse = halving->coarse;
  WlPart *fine         = &halving->fine;
  int64_t *next        = WL_NEW(int64_t, coarse->mesh.cell_count);
  for (int parent = 0; parent < coarse->mesh.cell_count; parent++)
    next[parent] = halving->patterns[parent]->children.count;
  PetscCall(wl_sum_earlier(fine->comm, coarse->total_cells, coarse->mesh.cell_count, coarse->cell_order, next,
                           &fine->total_cells));
  fine->cell_order     = WL_NEW(int64_t, fine->mesh.cell_count);
  fine->mesh.cell_tags = WL_NEW(int64_t, fine->mesh.cell_count);
  for (int parent = 0; parent < coarse->mesh.cell_count; parent++) {
    for (int cell = halving->child_start[parent]; cell < halving->child_start[parent + 1]; cell++) {
      fine->cell_order[cell]     = next[parent]++;
      fine->mesh.cell_tags[cell] = next[parent];
    }
  }
  free(next);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static WlHeirs heirs_of(const Halving *halving, int dimension, WlMember member)
{
  WlHeirs heirs = halving->patterns[member.cell]->heirs[dimension][member.index];
  for (int i = 0; i < heirs.count; i++) heirs.members[i].cell += halving->child_start[member.cell];
  return heirs;
}

static WlGroup inherit_group(const Halving *halving, const WlGroup *old)
{
  WlGroup group = {.name = wl_format("%s", old->name), .number = old->number, .dimension = old->dimension};
  int count     = 0;
  for (int i = 0; i < old->count; i++) count += heirs_of(halving, old->dimension, old->members[i]).count;
  group.members = WL_NEW(WlMember, count);
  group.copies  = old->copies ? WL_NEW(int, count) : NULL;
  for (int i = 0; i < old->count; i++) {
    const WlHeirs heirs = heirs_of(halving, old->dimension, old->members[i]);
    for (int k = 0; k < heirs.count; k++) {
      if (old->copies) group.copies[group.count] = old->copies[i];
      group.members[group.count++] = heirs.members[k];
    }
  }
  return group;
}

/* Makes a face side 1 of a joint's face, with the nearest node opposite each. Returns the widest gap between them. */
static double pair_with(const WlMesh *mesh, WlMember other, WlJointFace *face)
{
  int nodes[WL_MAX_NODES];
  wl_side_nodes(mesh->kinds[other.cell], mesh->dimension - 1, other.index, nodes);
  face->cells[1] = other.cell;
  face->faces[1] = other.index;
  double widest  = 0;
  for (int k = 0; k < face->node_count; k++) {
    double least = INFINITY;
    for (int l = 0; l < face->node_count; l++) {
      const int node   = wl_cell_nodes(mesh, other.cell)[nodes[l]];
      const double gap = wl_distance(mesh->coordinates[face->nodes[0][k]], mesh->coordinates[node]);
      if (gap < least) face->nodes[1][k] = node;
      least = fmin(least, gap);
    }
    widest = fmax(widest, least);
  }
  return widest;
}

static WlJointFace inherit_joint_face(const Halving *halving, const WlJointFace *old, int child)
{
  const WlMesh *mesh   = &halving->fine.mesh;
  const WlHeirs others = heirs_of(halving, mesh->dimension - 1, (WlMember){old->cells[1], old->faces[1]});
  const WlMember own = heirs_of(halving, mesh->dimension - 1, (WlMember){old->cells[0], old->faces[0]}).members[child];
  WlJointFace face   = {
        .joint = old->joint, .cells = {own.cell}, .faces = {own.index}, .order = old->order * others.count + child};
  int nodes[WL_MAX_NODES];
  face.node_count = wl_side_nodes(mesh->kinds[own.cell], mesh->dimension - 1, own.index, nodes);
  for (int k = 0; k < face.node_count; k++) face.nodes[0][k] = wl_cell_nodes(mesh, own.cell)[nodes[k]];
  WlJointFace best = face;
  double least     = INFINITY;
  for (int i = 0; i < others.count; i++) {
    const double gap = pair_with(mesh, others.members[i], &face);
    if (gap < least) best = face;
    least = fmin(least, gap);
  }
  return best;
}

static void inherit_groups_and_joints(Halving *halving)
{
  const WlMesh *coarse = &halving->coarse->mesh;
  WlMesh *fine         = &halving->fine.mesh;
  fine->groups         = WL_NEW(WlGroup, coarse->group_count);
  for (int g = 0; g < coarse->group_count; g++)
    fine->groups[fine->group_count++] = inherit_group(halving, &coarse->groups[g]);

  const int pieces                = 1 << (coarse->dimension - 1);
  halving->fine.total_joint_faces = pieces * halving->coarse->total_joint_faces;
  fine->joint_faces               = WL_NEW(WlJointFace, pieces * coarse->joint_face_count);
  for (int i = 0; i < coarse->joint_face_count; i++)
    for (int child = 0; child < pieces; child++)
      fine->joint_faces[fine->joint_face_count++] = inherit_joint_face(halving, &coarse->joint_faces[i], child);
}

PetscErrorCode wl_piece_halve(WlPart *piece, bool linear)
{
  PetscFunctionBeginUser;
  const WlMesh *coarse = &piece->mesh;
  WlPatterns patterns  = {.linear = linear};
  Halving halving      = {.coarse      = piece,
                          .fine        = {.comm = piece->comm},
                          .patterns    = WL_NEW(const WlPattern *, coarse->cell_count),
                          .child_start = WL_NEW(int, coarse->cell_count + 1)};
  halving.fine.mesh    = (WlMesh){.dimension    = coarse->dimension,
                                  .plane_z      = coarse->plane_z,
                                  .mirror_count = coarse->mirror_count,
                                  .region_slack = coarse->region_slack,
                                  .subdivided   = true};
  memcpy(halving.fine.mesh.mirrors, coarse->mirrors, sizeof coarse->mirrors);
  for (int parent = 0; parent < coarse->cell_count; parent++) {
    halving.patterns[parent]        = wl_pattern_of(&patterns, coarse, parent);
    halving.child_start[parent + 1] = halving.child_start[parent] + halving.patterns[parent]->children.count;
  }
  create_cells(&halving);
  create_nodes(&halving);
  PetscCall(order_nodes(&halving));
  free(halving.nodes);
  free(halving.makers);
  PetscCall(order_cells(&halving));
  inherit_groups_and_joints(&halving);

  free(halving.patterns);
  free(halving.child_start);
  wl_patterns_free(&patterns);
  PetscCall(wl_part_destroy(piece));
  *piece = halving.fine;
  PetscFunctionReturn(PETSC_SUCCESS);
}
