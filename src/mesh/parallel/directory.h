/* The nodes of a file, each kept by the rank that its tag names, with the ranks whose cells use it. Functions that can
   fail are collective, and set `faulty` on a rank that finds a fault in the mesh. */
#pragma once

#include "base/key_table.h"
#include "mesh/parallel/slabs.h"

typedef struct {
  MPI_Comm comm;
  WlMail nodes;
  WlKeyTable table;
  int *user_start; /* of each node */
  int *users;
  int64_t used_count; /* on all ranks */
} WlDirectory;

/* The distinct tags of some elements' nodes, rising. */
typedef struct {
  int count;
  int64_t *tags;
} WlTags;

/* Adds those of the elements to the ones that are there. */
void wl_tags_add(WlTags *tags, const WlMail *elements);
int wl_tag_index(const WlTags *tags, int64_t tag);

/* Takes over this rank's slab of the file's `total` nodes. `cells` are those that this rank owns. */
PetscErrorCode wl_directory_create(MPI_Comm comm, int64_t total, WlMail *nodes, const WlMail *cells,
                                   WlDirectory *directory, bool *faulty);
void wl_directory_free(WlDirectory *directory);

/* Replaces the elements by those of all ranks that touch a cell of this rank. With `labelled_only`, the others are
   checked and dropped. */
PetscErrorCode wl_directory_route(const WlDirectory *directory, bool labelled_only, WlMail *elements, bool *faulty);

/* The record of each tag. Its place counts only the nodes that cells use. */
PetscErrorCode wl_directory_fetch(const WlDirectory *directory, const WlTags *tags, WlNodeRecord *records);
