#include "mesh/parallel/piece.h"

#include "base/exchange.h"
#include "base/memory.h"
#include "mesh/distribute.h"
#include "mesh/parallel/fingerprint.h"
#include "mesh/partition.h"
#include "mesh/queries.h"

/* Replaces an array by its `count` items at these indices. */
static void *selected(void *items, size_t size, int count, const int *indices)
{
  char *copy = wl_allocate((size_t)count, size);
  for (int i = 0; i < count; i++) memcpy(copy + i * size, (char *)items + indices[i] * size, size);
  free(items);
  return copy;
}

#define SELECT(array, count, indices) ((array) = selected(array, sizeof *(array), count, indices))

/* The new index of each of `old_count` items, or -1. */
static int *inverse_of(int old_count, int count, const int *indices)
{
  int *inverse = WL_NEW(int, old_count);
  for (int i = 0; i < old_count; i++) inverse[i] = -1;
  for (int i = 0; i < count; i++) inverse[indices[i]] = i;
  return inverse;
}

static void select_nodes(WlPart *piece, int count, const int *nodes)
{
  WlMesh *mesh = &piece->mesh;
  int *inverse = inverse_of(mesh->node_count, count, nodes);
  SELECT(mesh->coordinates, count, nodes);
  SELECT(mesh->node_tags, count, nodes);
  SELECT(piece->node_order, count, nodes);
  mesh->node_count = count;
  for (size_t i = 0; i < mesh->cell_start[mesh->cell_count]; i++) mesh->cell_nodes[i] = inverse[mesh->cell_nodes[i]];
  for (int i = 0; i < mesh->joint_face_count; i++) {
    WlJointFace *face = &mesh->joint_faces[i];
    for (int side = 0; side < 2; side++)
      for (int k = 0; k < face->node_count; k++) face->nodes[side][k] = inverse[face->nodes[side][k]];
  }
  free(inverse);
}

static void select_used_nodes(WlPart *piece)
{
  const WlMesh *mesh = &piece->mesh;
  int *nodes         = WL_NEW(int, mesh->node_count);
  bool *met          = WL_NEW(bool, mesh->node_count);
  int count          = 0;
  for (size_t i = 0; i < mesh->cell_start[mesh->cell_count]; i++) {
    if (!met[mesh->cell_nodes[i]]) nodes[count++] = mesh->cell_nodes[i];
    met[mesh->cell_nodes[i]] = true;
  }
  select_nodes(piece, count, nodes);
  free(nodes);
  free(met);
}

/* Starts with the member, so that it sorts as one. */
typedef struct {
  WlMember member;
  int copies;
} Entry;

static void select_members(const int *new_cells, WlGroup *group)
{
  Entry *entries = WL_NEW(Entry, group->count);
  int count      = 0;
  for (int i = 0; i < group->count; i++) {
    const WlMember member = {new_cells[group->members[i].cell], group->members[i].index};
    if (member.cell >= 0) entries[count++] = (Entry){member, group->copies ? group->copies[i] : 1};
  }
  qsort(entries, (size_t)count, sizeof *entries, wl_compare_members);
  group->count = count;
  for (int i = 0; i < count; i++) {
    group->members[i] = entries[i].member;
    if (group->copies) group->copies[i] = entries[i].copies;
  }
  free(entries);
}

static void select_connections(WlMesh *mesh, int count, const int *cells)
{
  size_t *start = WL_NEW(size_t, count + 1);
  for (int i = 0; i < count; i++) start[i + 1] = start[i] + (size_t)wl_cell_node_count(mesh, cells[i]);
  int *nodes = WL_NEW(int, start[count]);
  for (int i = 0; i < count; i++)
    memcpy(nodes + start[i], wl_cell_nodes(mesh, cells[i]), (start[i + 1] - start[i]) * sizeof *nodes);
  free(mesh->cell_start);
  free(mesh->cell_nodes);
  free(mesh->neighbours);
  mesh->cell_start = start;
  mesh->cell_nodes = nodes;
  mesh->neighbours = NULL;
}

void wl_piece_select_cells(WlPart *piece, int count, const int *cells)
{
  WlMesh *mesh = &piece->mesh;
  int *inverse = inverse_of(mesh->cell_count, count, cells);
  select_connections(mesh, count, cells);
  SELECT(mesh->cell_tags, count, cells);
  SELECT(mesh->kinds, count, cells);
  SELECT(mesh->materials, count, cells);
  SELECT(mesh->across, count, cells);
  SELECT(piece->cell_order, count, cells);
  mesh->cell_count = count;
  for (int g = 0; g < mesh->group_count; g++) select_members(inverse, &mesh->groups[g]);
  for (int i = 0; i < mesh->joint_face_count; i++)
    for (int side = 0; side < 2; side++) mesh->joint_faces[i].cells[side] = inverse[mesh->joint_faces[i].cells[side]];
  free(inverse);
  select_used_nodes(piece);
}

typedef struct {
  int64_t order;
  int cell;
} OrderedCell;

static int compare_orders(const void *first, const void *second)
{
  const OrderedCell *a = first;
  const OrderedCell *b = second;
  return (a->order > b->order) - (a->order < b->order);
}

void wl_piece_sort_cells(WlPart *piece)
{
  const int count      = piece->mesh.cell_count;
  OrderedCell *ordered = WL_NEW(OrderedCell, count);
  int *cells           = WL_NEW(int, count);
  for (int cell = 0; cell < count; cell++) ordered[cell] = (OrderedCell){piece->cell_order[cell], cell};
  qsort(ordered, (size_t)count, sizeof *ordered, compare_orders);
  for (int i = 0; i < count; i++) cells[i] = ordered[i].cell;
  free(ordered);
  wl_piece_select_cells(piece, count, cells);
  free(cells);
}

typedef struct {
  int64_t order; /* the key */
  int64_t rank;
  int64_t number;
} Claim;

/* A node goes to the first rank that has it. The owned nodes move to the front, and get the solver's numbers. */
static PetscErrorCode number_nodes(WlPart *piece)
{
  PetscFunctionBeginUser;
  const int count = piece->mesh.node_count;
  const int rank  = wl_rank(piece->comm);
  Claim *claims   = WL_NEW(Claim, count);
  for (int node = 0; node < count; node++) claims[node] = (Claim){piece->node_order[node], rank, 0};
  PetscCall(wl_take_least(piece->comm, count, sizeof claims->order, sizeof *claims, claims));

  int *nodes         = WL_NEW(int, count);
  piece->owned_nodes = 0;
  for (int node = 0; node < count; node++)
    if (claims[node].rank == rank) nodes[piece->owned_nodes++] = node;
  for (int node = 0, next = piece->owned_nodes; node < count; node++)
    if (claims[node].rank != rank) nodes[next++] = node;
  select_nodes(piece, count, nodes);
  free(nodes);

  int64_t end = piece->owned_nodes;
  PetscCallMPI(MPI_Scan(MPI_IN_PLACE, &end, 1, MPI_INT64_T, MPI_SUM, piece->comm));
  for (int node = 0; node < count; node++)
    claims[node] = (Claim){piece->node_order[node], rank, end - piece->owned_nodes + node};
  PetscCall(wl_take_least(piece->comm, count, sizeof claims->order, sizeof *claims, claims));
  piece->node_numbers = WL_NEW(PetscInt, count);
  for (int node = 0; node < count; node++) piece->node_numbers[node] = (PetscInt)claims[node].number;
  free(claims);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_piece_finish(WlPart *piece)
{
  PetscFunctionBeginUser;
  WlError error = {0};
  WlPartition own;
  wl_partition_create(&piece->mesh, NULL, 1, &own, &error);
  PetscCall(wl_raise_together(piece->comm, &error));
  wl_piece_select_cells(piece, piece->mesh.cell_count, own.cells);
  wl_partition_free(&own);

  piece->bounds = wl_mesh_bounds(&piece->mesh);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, piece->bounds.low, 3, MPI_DOUBLE, MPI_MIN, piece->comm));
  PetscCall(wl_max(piece->comm, 3, piece->bounds.high));
  PetscCall(number_nodes(piece));
  PetscCall(wl_part_fingerprint(piece, &piece->fingerprint));
  PetscCall(wl_part_create_node_sf(piece));
  PetscFunctionReturn(PETSC_SUCCESS);
}
