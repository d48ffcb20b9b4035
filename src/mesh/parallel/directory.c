#include "mesh/parallel/directory.h"

#include "base/memory.h"

static int compare_tags(const void *first, const void *second)
{
  const int64_t *a = first;
  const int64_t *b = second;
  return (*a > *b) - (*a < *b);
}

void wl_tags_add(WlTags *tags, const WlMail *elements)
{
  size_t count = (size_t)tags->count;
  for (int i = 0; i < elements->count; i++) count += wl_element_record(elements, i)->node_count;
  int64_t *all     = wl_reallocate(tags->tags, count + 1, sizeof *all);
  WlKeyTable table = wl_key_table_create(count, sizeof *all, sizeof *all, all);
  for (int i = 0; i < tags->count; i++) wl_key_table_add(&table, i);
  for (int i = 0; i < elements->count; i++) {
    const WlElementRecord *element = wl_element_record(elements, i);
    for (int a = 0; a < element->node_count; a++) {
      all[tags->count] = element->nodes[a];
      tags->count += wl_key_table_add(&table, tags->count) == tags->count;
    }
  }
  wl_key_table_free(&table);
  qsort(all, (size_t)tags->count, sizeof *all, compare_tags);
  tags->tags = wl_reallocate(all, (size_t)tags->count + 1, sizeof *all);
}

int wl_tag_index(const WlTags *tags, int64_t tag)
{
  return (int)((const int64_t *)bsearch(&tag, tags->tags, (size_t)tags->count, sizeof tag, compare_tags) - tags->tags);
}

/* Sends records of `size` bytes that start with these tags to their keepers. */
static PetscErrorCode ask(MPI_Comm comm, const WlTags *tags, size_t size, WlMail *questions)
{
  const int rank_count = wl_rank_count(comm);
  *questions           = (WlMail){.size = size};
  for (int i = 0; i < tags->count; i++)
    *(int64_t *)wl_mail_add(questions, wl_keeper_of(tags->tags[i], rank_count)) = tags->tags[i];
  return wl_mail_deliver(comm, questions);
}

static PetscErrorCode find_users(WlDirectory *self, const WlMail *cells, bool *faulty)
{
  PetscFunctionBeginUser;
  WlTags tags = {0};
  WlMail uses;
  wl_tags_add(&tags, cells);
  PetscCall(ask(self->comm, &tags, sizeof(int64_t), &uses));
  free(tags.tags);
  int *start = self->user_start = WL_NEW(int, self->nodes.count + 2);
  self->users                   = WL_NEW(int, uses.count);
  for (int i = 0; i < uses.count; i++) {
    const int node = wl_key_table_find(&self->table, wl_mail_record(&uses, i));
    if (node >= 0) start[node + 2]++;
    else *faulty = true;
  }
  for (int node = 0; node < self->nodes.count; node++) start[node + 2] += start[node + 1];
  for (int i = 0; i < uses.count; i++) {
    const int node = wl_key_table_find(&self->table, wl_mail_record(&uses, i));
    if (node >= 0) self->users[start[node + 1]++] = uses.ranks[i];
  }
  wl_mail_free(&uses);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode skip_unused_places(WlDirectory *self, int64_t total)
{
  PetscFunctionBeginUser;
  WlNodeRecord *nodes = (WlNodeRecord *)self->nodes.bytes;
  int64_t *places     = WL_NEW(int64_t, self->nodes.count);
  int64_t *used       = WL_NEW(int64_t, self->nodes.count);
  for (int node = 0; node < self->nodes.count; node++) {
    places[node] = nodes[node].place;
    used[node]   = self->user_start[node + 1] > self->user_start[node];
  }
  PetscCall(wl_sum_earlier(self->comm, total, self->nodes.count, places, used, &self->used_count));
  for (int node = 0; node < self->nodes.count; node++) nodes[node].place = used[node];
  free(places);
  free(used);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_directory_create(MPI_Comm comm, int64_t total, WlMail *nodes, const WlMail *cells, WlDirectory *self,
                                   bool *faulty)
{
  PetscFunctionBeginUser;
  PetscCall(wl_mail_deliver(comm, nodes));
  *self  = (WlDirectory){.comm = comm, .nodes = *nodes};
  *nodes = (WlMail){0};
  self->table =
      wl_key_table_create((size_t)self->nodes.count, sizeof(int64_t), sizeof(WlNodeRecord), self->nodes.bytes);
  for (int node = 0; node < self->nodes.count; node++) *faulty |= wl_key_table_add(&self->table, node) != node;
  PetscCall(find_users(self, cells, faulty));
  PetscCall(skip_unused_places(self, total));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_directory_free(WlDirectory *directory)
{
  wl_mail_free(&directory->nodes);
  wl_key_table_free(&directory->table);
  free(directory->user_start);
  free(directory->users);
}

typedef struct {
  int64_t tag, rank;
} Use;

/* The users of the elements' nodes, sorted by tag. */
static PetscErrorCode fetch_users(const WlDirectory *self, const WlMail *elements, WlMail *uses, bool *faulty)
{
  PetscFunctionBeginUser;
  WlTags tags = {0};
  WlMail questions;
  wl_tags_add(&tags, elements);
  PetscCall(ask(self->comm, &tags, sizeof(int64_t), &questions));
  free(tags.tags);
  *uses = (WlMail){.size = sizeof(Use)};
  for (int i = 0; i < questions.count; i++) {
    const int64_t *tag = wl_mail_record(&questions, i);
    const int node     = wl_key_table_find(&self->table, tag);
    *faulty |= node < 0;
    for (int k = self->user_start[PetscMax(node, 0)]; k < self->user_start[node + 1]; k++)
      *(Use *)wl_mail_add(uses, questions.ranks[i]) = (Use){*tag, self->users[k]};
  }
  wl_mail_free(&questions);
  PetscCall(wl_mail_deliver(self->comm, uses));
  if (uses->count > 0) qsort(uses->bytes, (size_t)uses->count, sizeof(Use), compare_tags);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Addresses a copy of an element to each rank that uses one of its nodes. */
static void address_copies(const WlMail *uses, const WlElementRecord *element, WlMail *copies)
{
  const Use *begin = (const Use *)uses->bytes;
  const int first  = copies->count;
  for (int a = 0; a < element->node_count && uses->count > 0; a++) {
    const Use *use = bsearch(&element->nodes[a], begin, (size_t)uses->count, sizeof *use, compare_tags);
    while (use && use > begin && use[-1].tag == use->tag) use--;
    for (; use && use < begin + uses->count && use->tag == element->nodes[a]; use++) {
      int k = first;
      while (k < copies->count && copies->ranks[k] != use->rank) k++;
      if (k == copies->count) memcpy(wl_mail_add(copies, (int)use->rank), element, copies->size);
    }
  }
}

PetscErrorCode wl_directory_route(const WlDirectory *self, bool labelled_only, WlMail *elements, bool *faulty)
{
  PetscFunctionBeginUser;
  WlMail uses;
  WlMail copies = {.size = elements->size};
  PetscCall(fetch_users(self, elements, &uses, faulty));
  for (int i = 0; i < elements->count; i++) {
    const WlElementRecord *element = wl_element_record(elements, i);
    const int before               = copies.count;
    if (labelled_only && !element->labelled) continue;
    address_copies(&uses, element, &copies);
    *faulty |= copies.count == before;
  }
  wl_mail_free(&uses);
  wl_mail_free(elements);
  PetscCall(wl_mail_deliver(self->comm, &copies));
  *elements = copies;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_directory_fetch(const WlDirectory *self, const WlTags *tags, WlNodeRecord *records)
{
  PetscFunctionBeginUser;
  WlMail mail;
  PetscCall(ask(self->comm, tags, sizeof *records, &mail));
  for (int i = 0; i < mail.count; i++) {
    const int node = wl_key_table_find(&self->table, wl_mail_record(&mail, i));
    if (node >= 0) memcpy(wl_mail_record(&mail, i), wl_mail_record(&self->nodes, node), sizeof *records);
  }
  PetscCall(wl_mail_deliver(self->comm, &mail));
  for (int i = 0; i < mail.count; i++) {
    const WlNodeRecord *record               = wl_mail_record(&mail, i);
    records[wl_tag_index(tags, record->tag)] = *record;
  }
  wl_mail_free(&mail);
  PetscFunctionReturn(PETSC_SUCCESS);
}
