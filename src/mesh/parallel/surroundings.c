#include "mesh/parallel/surroundings.h"

#include "base/memory.h"
#include "mesh/parallel/dual_graph.h"

static int compare_elements(const void *first, const void *second)
{
  const WlElementRecord *a = first;
  const WlElementRecord *b = second;
  return a->dimension != b->dimension ? a->dimension - b->dimension : a->place - b->place;
}

/* The first of the sorted elements that is not before this one. */
static int lower_bound(const WlMail *elements, int dimension, int place)
{
  const WlElementRecord wanted = {.dimension = (uint8_t)dimension, .place = place};
  int low                      = 0;
  for (int high = elements->count; low < high;) {
    const int middle = low + (high - low) / 2;
    if (compare_elements(wl_element_record(elements, middle), &wanted) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

static WlMshElements take_elements(const WlMail *records, int dimension, const WlTags *tags)
{
  const int first        = lower_bound(records, dimension, 0);
  const int count        = lower_bound(records, dimension + 1, 0) - first;
  WlMshElements elements = {.count = count,
                            .tags  = WL_NEW(int64_t, count),
                            .types = WL_NEW(uint8_t, count),
                            .start = WL_NEW(size_t, count + 1)};
  for (int i = 0; i < count; i++)
    elements.start[i + 1] = elements.start[i] + wl_element_record(records, first + i)->node_count;
  elements.nodes = WL_NEW(int, elements.start[count]);
  for (int i = 0; i < count; i++) {
    const WlElementRecord *record = wl_element_record(records, first + i);
    elements.tags[i]              = record->tag;
    elements.types[i]             = record->type;
    for (int a = 0; a < record->node_count; a++)
      elements.nodes[elements.start[i] + a] = wl_tag_index(tags, record->nodes[a]);
  }
  return elements;
}

static WlMshGroup take_group(const WlMshGroup *whole, const WlMail *records)
{
  WlMshGroup group = {.name      = wl_format("%s", whole->name),
                      .dimension = whole->dimension,
                      .number    = whole->number,
                      .runs      = WL_NEW(WlMshRun, whole->run_count)};
  const int base   = lower_bound(records, group.dimension, 0);
  for (int i = 0; i < whole->run_count; i++) {
    const int first               = lower_bound(records, group.dimension, whole->runs[i].first);
    const int end                 = lower_bound(records, group.dimension, whole->runs[i].first + whole->runs[i].count);
    group.runs[group.run_count++] = (WlMshRun){first - base, end - first};
  }
  return group;
}

static PetscErrorCode take_nodes(const WlDirectory *directory, const WlTags *tags, WlSurroundings *self)
{
  PetscFunctionBeginUser;
  WlNodeRecord *records = WL_NEW(WlNodeRecord, tags->count);
  PetscCall(wl_directory_fetch(directory, tags, records));
  self->total_nodes      = directory->used_count;
  self->node_order       = WL_NEW(int64_t, tags->count);
  self->file.node_count  = tags->count;
  self->file.node_tags   = tags->tags;
  self->file.coordinates = wl_allocate((size_t)tags->count, sizeof *self->file.coordinates);
  for (int node = 0; node < tags->count; node++) {
    self->node_order[node] = records[node].place;
    memcpy(self->file.coordinates[node], records[node].position, sizeof records->position);
  }
  free(records);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void mark_owned(int rank, const WlMail *cells, const WlMshElements *elements, WlSurroundings *self)
{
  self->cell_order  = WL_NEW(int64_t, cells->count);
  self->owned_cells = WL_NEW(int, cells->count);
  self->inner_nodes = WL_NEW(bool, self->file.node_count);
  for (int cell = 0; cell < cells->count; cell++) {
    self->cell_order[cell] = wl_element_record(cells, cell)->place;
    if (wl_element_record(cells, cell)->owner != rank) continue;
    self->owned_cells[self->owned_count++] = cell;
    for (size_t i = elements->start[cell]; i < elements->start[cell + 1]; i++)
      self->inner_nodes[elements->nodes[i]] = true;
  }
}

static PetscErrorCode compose_file(const WlDirectory *directory, const WlMshFile *whole, WlMail *cells, WlMail *sides,
                                   WlSurroundings *self)
{
  PetscFunctionBeginUser;
  const int dimension = wl_msh_dimension(whole);
  WlTags tags         = {0};
  qsort(cells->bytes, (size_t)cells->count, cells->size, compare_elements);
  qsort(sides->bytes, (size_t)sides->count, sides->size, compare_elements);
  wl_tags_add(&tags, cells);
  wl_tags_add(&tags, sides);
  PetscCall(take_nodes(directory, &tags, self));
  for (int d = 0; d < WL_COUNT(self->file.elements); d++)
    self->file.elements[d] = take_elements(d == dimension ? cells : sides, d, &tags);
  self->file.groups = WL_NEW(WlMshGroup, whole->group_count);
  for (const WlMshGroup *group = whole->groups; group < whole->groups + whole->group_count; group++)
    self->file.groups[self->file.group_count++] = take_group(group, group->dimension == dimension ? cells : sides);
  mark_owned(wl_rank(directory->comm), cells, &self->file.elements[dimension], self);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A fault stops no rank half way, as the steps cope with any values. */
static PetscErrorCode gather_surroundings(MPI_Comm comm, const char *path, const WlMshOutline *outline, WlMail *cells,
                                          WlSurroundings *self, bool *faulty)
{
  PetscFunctionBeginUser;
  WlMail nodes;
  WlMail sides;
  WlDirectory directory;
  *faulty |= cells->count == 0;
  *faulty |= !wl_read_node_slab(comm, path, outline, &nodes);
  *faulty |= !wl_read_element_slab(comm, path, outline, false, &sides);
  PetscCall(wl_directory_create(comm, outline->node_count, &nodes, cells, &directory, faulty));
  PetscCall(wl_directory_route(&directory, false, cells, faulty));
  PetscCall(wl_directory_route(&directory, true, &sides, faulty));
  PetscCall(wl_any(comm, faulty));
  if (!*faulty) PetscCall(compose_file(&directory, &outline->file, cells, &sides, self));
  wl_directory_free(&directory);
  wl_mail_free(&sides);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_surroundings_read(MPI_Comm comm, const char *path, const WlMshOutline *outline, const float *weights,
                                    WlSurroundings *self, bool *faulty)
{
  PetscFunctionBeginUser;
  WlMail cells;
  *self   = (WlSurroundings){0};
  *faulty = !wl_read_element_slab(comm, path, outline, true, &cells);
  PetscCall(wl_any(comm, faulty));
  if (!*faulty) {
    PetscCall(
        wl_partition_slabs(comm, outline->file.elements[wl_msh_dimension(&outline->file)].count, weights, &cells));
    PetscCall(wl_mail_deliver(comm, &cells));
    PetscCall(gather_surroundings(comm, path, outline, &cells, self, faulty));
  }
  wl_mail_free(&cells);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_surroundings_free(WlSurroundings *surroundings)
{
  wl_msh_free(&surroundings->file);
  free(surroundings->node_order);
  free(surroundings->cell_order);
  free(surroundings->owned_cells);
  free(surroundings->inner_nodes);
}
