#include "mesh/split.h"

#include <string.h>

#include "base/memory.h"
#include "mesh/queries.h"

struct WlSplitter {
  const WlMesh *whole;
  const WlPartition *partition;
  WlPart common;      /* what all parts share */
  int *numbers;       /* the solver's number of each node */
  int *number_start;  /* the first one of each rank */
  int *local_nodes;   /* the index of each node in the part being cut, or -1 */
  int *places;        /* of each cell in the partition */
  WlMember **members; /* of each group, with each cell given by its place in the partition, in that order */
  int *next_member;
};

/* A node goes to the first rank that has a cell at it. Numbering them as the cells meet them keeps neighbours close in
   memory. */
static void number_nodes(WlSplitter *splitter, int rank_count)
{
  const WlMesh *whole          = splitter->whole;
  const WlPartition *partition = splitter->partition;
  for (int node = 0; node < whole->node_count; node++) splitter->numbers[node] = splitter->local_nodes[node] = -1;
  for (int rank = 0, next = 0; rank < rank_count; rank++) {
    for (int i = partition->rank_start[rank]; i < partition->rank_start[rank + 1]; i++) {
      const int cell   = partition->cells[i];
      const int *nodes = wl_cell_nodes(whole, cell);
      for (int a = 0; a < wl_cell_node_count(whole, cell); a++)
        if (splitter->numbers[nodes[a]] < 0) splitter->numbers[nodes[a]] = next++;
    }
    splitter->number_start[rank + 1] = next;
  }
}

static void sort_members(WlSplitter *splitter)
{
  const WlMesh *whole = splitter->whole;
  int *places         = splitter->places;
  for (int i = 0; i < whole->cell_count; i++) places[splitter->partition->cells[i]] = i;
  for (int g = 0; g < whole->group_count; g++) {
    const WlGroup *group = &whole->groups[g];
    WlMember *members = splitter->members[g] = WL_NEW(WlMember, group->count);
    for (int i = 0; i < group->count; i++)
      members[i] = (WlMember){places[group->members[i].cell], group->members[i].index};
    qsort(members, (size_t)group->count, sizeof *members, wl_compare_members);
  }
}

WlSplitter *wl_splitter_create(const WlMesh *whole, const WlPartition *partition, int rank_count)
{
  WlSplitter *splitter = WL_NEW(WlSplitter, 1);
  *splitter            = (WlSplitter){.whole        = whole,
                                      .partition    = partition,
                                      .numbers      = WL_NEW(int, whole->node_count),
                                      .number_start = WL_NEW(int, rank_count + 1),
                                      .local_nodes  = WL_NEW(int, whole->node_count),
                                      .places       = WL_NEW(int, whole->cell_count),
                                      .members      = WL_NEW(WlMember *, whole->group_count),
                                      .next_member  = WL_NEW(int, whole->group_count)};
  splitter->common     = (WlPart){.mesh              = *whole,
                                  .total_nodes       = whole->node_count,
                                  .total_cells       = whole->cell_count,
                                  .total_joint_faces = whole->joint_face_count,
                                  .bounds            = wl_mesh_bounds(whole),
                                  .fingerprint       = wl_mesh_fingerprint(whole)};
  number_nodes(splitter, rank_count);
  sort_members(splitter);
  return splitter;
}

void wl_splitter_destroy(WlSplitter *splitter)
{
  for (int g = 0; g < splitter->whole->group_count; g++) free(splitter->members[g]);
  free(splitter->numbers);
  free(splitter->number_start);
  free(splitter->local_nodes);
  free(splitter->places);
  free(splitter->members);
  free(splitter->next_member);
  free(splitter);
}

static void cut_cells(const WlSplitter *splitter, int rank, WlPart *part)
{
  const WlMesh *whole = splitter->whole;
  WlMesh *mesh        = &part->mesh;
  const int first     = splitter->partition->rank_start[rank];
  const int count     = splitter->partition->rank_start[rank + 1] - first;
  mesh->cell_count    = count;
  mesh->cell_tags     = WL_NEW(int64_t, count);
  mesh->kinds         = WL_NEW(uint8_t, count);
  mesh->cell_start    = WL_NEW(size_t, count + 1);
  mesh->materials     = WL_NEW(int16_t, count);
  mesh->across        = wl_allocate((size_t)count, sizeof *mesh->across);
  mesh->neighbours    = NULL;
  mesh->curved_count  = 0;
  mesh->curved        = NULL;
  part->cell_order    = WL_NEW(int64_t, count);
  for (int i = 0; i < count; i++) {
    const int cell          = splitter->partition->cells[first + i];
    part->cell_order[i]     = cell;
    mesh->cell_tags[i]      = whole->cell_tags[cell];
    mesh->kinds[i]          = whole->kinds[cell];
    mesh->materials[i]      = whole->materials[cell];
    mesh->cell_start[i + 1] = mesh->cell_start[i] + (size_t)wl_cell_node_count(whole, cell);
    memcpy(mesh->across[i], whole->across[cell], sizeof *mesh->across);
  }
}

/* While `local_nodes` holds this rank's nodes. */
static void cut_joint_faces(const WlSplitter *splitter, int rank, WlMesh *mesh)
{
  const WlMesh *whole    = splitter->whole;
  const int first        = splitter->partition->rank_start[rank];
  size_t capacity        = 0;
  mesh->joint_face_count = 0;
  mesh->joint_faces      = NULL;
  for (int i = 0; i < whole->joint_face_count; i++) {
    WlJointFace face = whole->joint_faces[i];
    for (int side = 0; side < 2; side++) face.cells[side] = splitter->places[face.cells[side]] - first;
    if (face.cells[0] < 0 || face.cells[0] >= mesh->cell_count) continue;
    for (int side = 0; side < 2; side++)
      for (int k = 0; k < face.node_count; k++) face.nodes[side][k] = splitter->local_nodes[face.nodes[side][k]];
    WL_RESERVE(mesh->joint_faces, capacity, mesh->joint_face_count + 1);
    mesh->joint_faces[mesh->joint_face_count++] = face;
  }
}

static void cut_nodes(WlSplitter *splitter, int rank, WlPart *part)
{
  const WlMesh *whole = splitter->whole;
  WlMesh *mesh        = &part->mesh;
  const int first     = splitter->number_start[rank];
  mesh->node_count = part->owned_nodes = splitter->number_start[rank + 1] - first;
  mesh->cell_nodes                     = WL_NEW(int, mesh->cell_start[mesh->cell_count]);
  int *originals                       = WL_NEW(int, mesh->cell_start[mesh->cell_count]);
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    for (int a = 0; a < wl_cell_node_count(mesh, cell); a++) {
      const int node = wl_cell_nodes(whole, (int)part->cell_order[cell])[a];
      int *local     = &splitter->local_nodes[node];
      if (*local < 0) *local = splitter->numbers[node] >= first ? splitter->numbers[node] - first : mesh->node_count++;
      originals[*local]                            = node;
      mesh->cell_nodes[mesh->cell_start[cell] + a] = *local;
    }
  }
  cut_joint_faces(splitter, rank, mesh);

  mesh->coordinates  = wl_allocate((size_t)mesh->node_count, sizeof *mesh->coordinates);
  mesh->node_tags    = WL_NEW(int64_t, mesh->node_count);
  part->node_order   = WL_NEW(int64_t, mesh->node_count);
  part->node_numbers = WL_NEW(PetscInt, mesh->node_count);
  for (int i = 0; i < mesh->node_count; i++) {
    const int node        = originals[i];
    mesh->node_tags[i]    = whole->node_tags[node];
    part->node_order[i]   = node;
    part->node_numbers[i] = splitter->numbers[node];
    memcpy(mesh->coordinates[i], whole->coordinates[node], sizeof *mesh->coordinates);
    splitter->local_nodes[node] = -1;
  }
  free(originals);
}

/* The numbers of copies for some members of a whole group, which have their cells' places in the partition. */
static int *cut_copies(const WlSplitter *splitter, const WlGroup *whole, int count, const WlMember *members)
{
  int *copies = WL_NEW(int, count);
  for (int i = 0; i < count; i++) {
    const WlMember wanted = {splitter->partition->cells[members[i].cell], members[i].index};
    const WlMember *found = bsearch(&wanted, whole->members, (size_t)whole->count, sizeof wanted, wl_compare_members);
    copies[i]             = whole->copies[found - whole->members];
  }
  return copies;
}

static void cut_groups(WlSplitter *splitter, int rank, WlMesh *mesh)
{
  const int first = splitter->partition->rank_start[rank];
  mesh->groups    = wl_duplicate(splitter->whole->groups, (size_t)mesh->group_count, sizeof(WlGroup));
  for (int g = 0; g < mesh->group_count; g++) {
    WlGroup *group          = &mesh->groups[g];
    const WlMember *members = splitter->members[g] + splitter->next_member[g];
    const int left          = group->count - splitter->next_member[g];
    group->count            = 0;
    while (group->count < left && members[group->count].cell < first + mesh->cell_count) group->count++;
    group->name    = wl_format("%s", group->name);
    group->members = wl_duplicate(members, (size_t)group->count, sizeof *members);
    if (group->copies) group->copies = cut_copies(splitter, &splitter->whole->groups[g], group->count, members);
    for (int i = 0; i < group->count; i++) group->members[i].cell -= first;
    splitter->next_member[g] += group->count;
  }
}

WlPart wl_splitter_cut(WlSplitter *splitter, int rank)
{
  WlPart part = splitter->common;
  cut_cells(splitter, rank, &part);
  cut_nodes(splitter, rank, &part);
  cut_groups(splitter, rank, &part.mesh);
  return part;
}
