#include "mesh/joints.h"

#include <string.h>

#include "base/disjoint_sets.h"
#include "base/memory.h"
#include "base/text.h"
#include "mesh/queries.h"
#include "mesh/sides.h"

enum { NO_JOINT = -1 };

/* A node as one cell has it. */
typedef struct {
  int cell, index;
} Incidence;

typedef struct {
  const WlDeck *deck;
  WlMesh *mesh;
  WlError *error;
  int (*joints)[WL_MAX_FACES]; /* for each face of each cell */
  int *unsplit;                /* cell_nodes as it was */
  int *incidence_start;        /* for each unsplit node; only those on a joint have incidences, in the cells' order */
  Incidence *incidences;
} Splitting;

static const int *unsplit_nodes(const Splitting *splitting, int cell)
{
  return splitting->unsplit + splitting->mesh->cell_start[cell];
}

static int face_nodes(const WlMesh *mesh, int cell, int face, int nodes[WL_MAX_NODES])
{
  return wl_side_nodes(mesh->kinds[cell], mesh->dimension - 1, face, nodes);
}

static WlStatus refuse_face(const Splitting *splitting, int joint, WlMember face, const char *fault)
{
  const WlMesh *mesh = splitting->mesh;
  int nodes[WL_MAX_NODES];
  const int count  = face_nodes(mesh, face.cell, face.index, nodes);
  double middle[3] = {0};
  for (int a = 0; a < count; a++)
    for (int i = 0; i < 3; i++) middle[i] += mesh->coordinates[wl_cell_nodes(mesh, face.cell)[nodes[a]]][i] / count;
  return wl_fail(splitting->error, WL_BAD_INPUT, "%s: the face at %s %s", splitting->deck->joints[joint].region.place,
                 wl_point_text(mesh->dimension, 6, middle).text, fault);
}

/* The same face, as the neighbour has it. */
static WlMember opposite_face(const WlMesh *mesh, WlMember face)
{
  const WlCorners corners = wl_side_corners(mesh, mesh->dimension - 1, face);
  WlMember other          = {mesh->neighbours[face.cell][face.index], 0};
  for (;; other.index++) {
    const WlCorners others = wl_side_corners(mesh, mesh->dimension - 1, other);
    if (memcmp(&corners, &others, sizeof corners) == 0) return other;
  }
}

static WlStatus mark_face(Splitting *splitting, int joint, WlMember face)
{
  const WlMesh *mesh = splitting->mesh;
  if (mesh->across[face.cell][face.index] < 0)
    return refuse_face(splitting, joint, face,
                       "lies on the outer surface, and a joint needs cells on both sides; mesh the other side too, "
                       "with shared nodes, or leave that face out of the region");
  const int earlier = splitting->joints[face.cell][face.index];
  if (earlier != NO_JOINT && earlier != joint) {
    char *fault = wl_format("belongs to the joint \"%s\" too; joints may meet, but not overlap",
                            splitting->deck->joints[earlier].name);
    refuse_face(splitting, joint, face, fault);
    free(fault);
    return WL_BAD_INPUT;
  }
  const WlMember other                       = opposite_face(mesh, face);
  splitting->joints[face.cell][face.index]   = joint;
  splitting->joints[other.cell][other.index] = joint;
  return WL_OK;
}

static WlStatus mark_faces(Splitting *splitting)
{
  const WlMesh *mesh = splitting->mesh;
  for (int cell = 0; cell < mesh->cell_count; cell++)
    for (int face = 0; face < WL_MAX_FACES; face++) splitting->joints[cell][face] = NO_JOINT;
  for (int joint = 0; joint < splitting->deck->joint_count; joint++) {
    for (int g = 0; g < mesh->group_count; g++) {
      if (!wl_region_has(mesh, &splitting->deck->joints[joint].region, g)) continue;
      for (int i = 0; i < mesh->groups[g].count; i++) WL_TRY(mark_face(splitting, joint, mesh->groups[g].members[i]));
    }
  }
  return WL_OK;
}

/* Side 0 is the cell that comes first. The nodes are filled in once they are split. */
static void list_faces(const Splitting *splitting)
{
  WlMesh *mesh    = splitting->mesh;
  size_t capacity = 0;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    for (int face = 0; face < WL_MAX_FACES; face++) {
      const int joint = splitting->joints[cell][face];
      if (joint == NO_JOINT || mesh->neighbours[cell][face] < cell) continue;
      const WlMember other = opposite_face(mesh, (WlMember){cell, face});
      const int order      = mesh->joint_face_count++;
      WL_RESERVE(mesh->joint_faces, capacity, order + 1);
      mesh->joint_faces[order] =
          (WlJointFace){.joint = joint, .cells = {cell, other.cell}, .faces = {face, other.index}, .order = order};
    }
  }
}

static void list_incidences(Splitting *splitting)
{
  const WlMesh *mesh = splitting->mesh;
  bool *on_joint     = WL_NEW(bool, mesh->node_count);
  for (const WlJointFace *face = mesh->joint_faces; face < mesh->joint_faces + mesh->joint_face_count; face++) {
    int nodes[WL_MAX_NODES];
    const int count = face_nodes(mesh, face->cells[0], face->faces[0], nodes);
    for (int a = 0; a < count; a++) on_joint[wl_cell_nodes(mesh, face->cells[0])[nodes[a]]] = true;
  }

  int *start = splitting->incidence_start = WL_NEW(int, mesh->node_count + 1);
  for (size_t i = 0; i < mesh->cell_start[mesh->cell_count]; i++)
    start[mesh->cell_nodes[i] + 1] += on_joint[mesh->cell_nodes[i]];
  for (int node = 0; node < mesh->node_count; node++) start[node + 1] += start[node];
  splitting->incidences = WL_NEW(Incidence, start[mesh->node_count]);
  int *next             = wl_duplicate(start, (size_t)mesh->node_count, sizeof *start);
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    for (int a = 0; a < wl_cell_node_count(mesh, cell); a++) {
      const int node = wl_cell_nodes(mesh, cell)[a];
      if (on_joint[node]) splitting->incidences[next[node]++] = (Incidence){cell, a};
    }
  }
  free(next);
  free(on_joint);
}

/* Unites the cells around a node that share a face with that node, other than a joint's. A set's root is its first. */
static void connect_cells(const Splitting *splitting, int count, const Incidence *around, int *parents)
{
  const WlMesh *mesh = splitting->mesh;
  for (int i = 0; i < count; i++) parents[i] = i;
  for (int i = 0; i < count; i++) {
    const int cell         = around[i].cell;
    const WlCellKind kind  = mesh->kinds[cell];
    const unsigned corners = wl_node_corners(kind, around[i].index);
    for (int face = 0; face < wl_side_count(kind, mesh->dimension - 1); face++) {
      if (mesh->across[cell][face] < 0 || splitting->joints[cell][face] != NO_JOINT) continue;
      if (corners & ~wl_side_bits(kind, mesh->dimension - 1, face)) continue;
      for (int k = 0; k < i; k++) {
        if (around[k].cell != mesh->neighbours[cell][face]) continue;
        const int first                          = wl_find_root(parents, k);
        const int second                         = wl_find_root(parents, i);
        parents[first > second ? first : second] = first > second ? second : first;
      }
    }
  }
}

static void copy_nodes(const Splitting *splitting)
{
  WlMesh *mesh        = splitting->mesh;
  const int originals = mesh->node_count;
  const int total     = splitting->incidence_start[originals];
  int *parents        = WL_NEW(int, total);
  int *copies         = WL_NEW(int, total);
  mesh->coordinates   = wl_reallocate(mesh->coordinates, (size_t)originals + total, sizeof *mesh->coordinates);
  mesh->node_tags     = wl_reallocate(mesh->node_tags, (size_t)originals + total, sizeof *mesh->node_tags);
  for (int node = 0; node < originals; node++) {
    const Incidence *around = splitting->incidences + splitting->incidence_start[node];
    const int count         = splitting->incidence_start[node + 1] - splitting->incidence_start[node];
    connect_cells(splitting, count, around, parents);
    for (int i = 0; i < count; i++) {
      const int root = wl_find_root(parents, i);
      if (i == 0) copies[i] = node;
      else if (root == i) {
        copies[i]                  = mesh->node_count++;
        mesh->node_tags[copies[i]] = mesh->node_tags[node];
        memcpy(mesh->coordinates[copies[i]], mesh->coordinates[node], sizeof *mesh->coordinates);
      }
      mesh->cell_nodes[mesh->cell_start[around[i].cell] + around[i].index] = copies[root];
    }
  }
  free(parents);
  free(copies);
}

/* The copy that a cell has of an unsplit node; -1 if it has none. */
static int copy_in_cell(const Splitting *splitting, int cell, int unsplit)
{
  for (int a = 0; a < wl_cell_node_count(splitting->mesh, cell); a++)
    if (unsplit_nodes(splitting, cell)[a] == unsplit) return wl_cell_nodes(splitting->mesh, cell)[a];
  return -1;
}

static void pair_nodes(const Splitting *splitting, WlJointFace *face)
{
  int nodes[WL_MAX_NODES];
  face->node_count = face_nodes(splitting->mesh, face->cells[0], face->faces[0], nodes);
  for (int k = 0; k < face->node_count; k++) {
    face->nodes[0][k] = wl_cell_nodes(splitting->mesh, face->cells[0])[nodes[k]];
    face->nodes[1][k] = copy_in_cell(splitting, face->cells[1], unsplit_nodes(splitting, face->cells[0])[nodes[k]]);
  }
}

static WlStatus check_joints_can_open(const Splitting *splitting)
{
  const WlMesh *mesh = splitting->mesh;
  for (int joint = 0; joint < splitting->deck->joint_count; joint++) {
    bool opens = false;
    for (const WlJointFace *face = mesh->joint_faces; face < mesh->joint_faces + mesh->joint_face_count; face++)
      opens |= face->joint == joint && memcmp(face->nodes[0], face->nodes[1], sizeof face->nodes[0]) != 0;
    if (!opens)
      return wl_fail(splitting->error, WL_BAD_INPUT,
                     "%s: the joint could never open, as all its nodes lie on its rim inside the body; use smaller "
                     "cells along it, or `mesh.order: 2`",
                     splitting->deck->joints[joint].region.place);
  }
  return WL_OK;
}

/* All nodes of a point or an edge, from one of the two numberings. */
static WlCorners side_key(const WlMesh *mesh, const int *cell_nodes, int dimension, WlMember side)
{
  int nodes[WL_MAX_NODES];
  const int count = wl_side_nodes(mesh->kinds[side.cell], dimension, side.index, nodes);
  for (int a = 0; a < count; a++) nodes[a] = cell_nodes[mesh->cell_start[side.cell] + nodes[a]];
  return wl_corners(count, nodes);
}

static bool same_side(const WlMesh *mesh, const int *cell_nodes, int dimension, WlMember a, WlMember b)
{
  const WlCorners first  = side_key(mesh, cell_nodes, dimension, a);
  const WlCorners second = side_key(mesh, cell_nodes, dimension, b);
  return memcmp(&first, &second, sizeof first) == 0;
}

/* Starts with the member, so that it sorts as one. */
typedef struct {
  WlMember member;
  int copies;
} Entry;

typedef struct {
  int count;
  size_t capacity;
  Entry *entries;
} Entries;

static void add_entry(Entries *list, WlMember member)
{
  WL_RESERVE(list->entries, list->capacity, list->count + 1);
  list->entries[list->count++].member = member;
}

/* Lists a point or an edge once for each copy. */
static void add_copies(const Splitting *splitting, int dimension, WlMember member, Entries *list)
{
  const WlMesh *mesh = splitting->mesh;
  const int first    = list->count;
  const int node     = side_key(mesh, splitting->unsplit, dimension, member).nodes[0];
  for (int i = splitting->incidence_start[node]; i < splitting->incidence_start[node + 1]; i++) {
    const int cell  = splitting->incidences[i].cell;
    const int sides = dimension == 0 ? wl_cell_node_count(mesh, cell) : wl_side_count(mesh->kinds[cell], dimension);
    for (WlMember side = {cell, 0}; side.index < sides; side.index++) {
      bool is_new = same_side(mesh, splitting->unsplit, dimension, member, side);
      for (int k = first; k < list->count && is_new; k++)
        is_new = !same_side(mesh, mesh->cell_nodes, dimension, list->entries[k].member, side);
      if (is_new) add_entry(list, side);
    }
  }
  if (list->count == first) add_entry(list, member); /* it has a node off the joints, and so no copies */
  for (int k = first; k < list->count; k++) list->entries[k].copies = list->count - first;
}

static void extend_group(const Splitting *splitting, WlGroup *group)
{
  Entries list = {0};
  for (int i = 0; i < group->count; i++) add_copies(splitting, group->dimension, group->members[i], &list);
  if (list.count > group->count) {
    qsort(list.entries, (size_t)list.count, sizeof *list.entries, wl_compare_members);
    group->count   = list.count;
    group->members = wl_reallocate(group->members, (size_t)list.count, sizeof *group->members);
    group->copies  = WL_NEW(int, list.count);
    for (int i = 0; i < list.count; i++) {
      group->members[i] = list.entries[i].member;
      group->copies[i]  = list.entries[i].copies;
    }
  }
  free(list.entries);
}

static WlStatus split(Splitting *splitting)
{
  WlMesh *mesh = splitting->mesh;
  WL_TRY(mark_faces(splitting));
  list_faces(splitting);
  list_incidences(splitting);
  copy_nodes(splitting);
  for (int i = 0; i < mesh->joint_face_count; i++) pair_nodes(splitting, &mesh->joint_faces[i]);
  for (int g = 0; g < mesh->group_count; g++)
    if (mesh->groups[g].dimension < mesh->dimension - 1) extend_group(splitting, &mesh->groups[g]);
  return check_joints_can_open(splitting);
}

WlStatus wl_mesh_split_at_joints(const WlDeck *deck, WlMesh *mesh, WlError *error)
{
  if (deck->joint_count == 0) return WL_OK;
  Splitting splitting   = {.deck    = deck,
                           .mesh    = mesh,
                           .error   = error,
                           .joints  = wl_allocate((size_t)mesh->cell_count, sizeof *splitting.joints),
                           .unsplit = wl_duplicate(mesh->cell_nodes, mesh->cell_start[mesh->cell_count], sizeof(int))};
  const WlStatus status = split(&splitting);
  free(splitting.joints);
  free(splitting.unsplit);
  free(splitting.incidence_start);
  free(splitting.incidences);
  return status;
}
