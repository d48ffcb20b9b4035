#include "geometry/halo.h"

#include "base/box_tree.h"
#include "base/memory.h"

/* Each rank tells the others what it wants in this many boxes. */
enum { OUTLINE_BOXES = 32 };

typedef struct {
  size_t capacity;
  PetscInt count, *items;
} SendList;

static void outline_node(const WlBoxTree *tree, int index, int box_count, WlBox *outline)
{
  const WlTreeNode *node = &tree->nodes[index];
  if (box_count == 1 || node->count <= WL_LEAF_SIZE) {
    outline[0] = node->box;
    return;
  }
  outline_node(tree, index + 1, box_count / 2, outline);
  outline_node(tree, node[1].next, box_count / 2, outline + box_count / 2);
}

static PetscErrorCode gather_outlines(MPI_Comm comm, int wanted_count, const WlBox *wanted, WlBox *outlines)
{
  PetscFunctionBeginUser;
  WlBox own[OUTLINE_BOXES];
  for (int i = 0; i < OUTLINE_BOXES; i++) own[i] = wl_empty_box();
  WlBoxTree tree = wl_box_tree_create(wanted_count, wanted);
  if (wanted_count > 0) outline_node(&tree, 0, OUTLINE_BOXES, own);
  wl_box_tree_free(&tree);
  PetscCallMPI(MPI_Allgather(own, sizeof own, MPI_BYTE, outlines, sizeof own, MPI_BYTE, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lists, for each other rank, the items that meet its outline. */
static void fill_send_lists(MPI_Comm comm, int item_count, const WlBox *items, const WlBox *outlines, SendList *lists)
{
  WlBoxTree tree = wl_box_tree_create(item_count, items);
  WlFound found  = {0};
  int *listed_by = WL_NEW(int, item_count);
  for (int rank = 0; rank < wl_rank_count(comm); rank++) {
    if (rank == wl_rank(comm)) continue;
    SendList *list = &lists[rank];
    for (int box = 0; box < OUTLINE_BOXES; box++) {
      wl_box_tree_find(&tree, &outlines[rank * OUTLINE_BOXES + box], &found);
      WL_RESERVE(list->items, list->capacity, list->count + found.count);
      for (int i = 0; i < found.count; i++) {
        if (listed_by[found.items[i]] != rank + 1) list->items[list->count++] = found.items[i];
        listed_by[found.items[i]] = rank + 1;
      }
    }
  }
  free(listed_by);
  free(found.items);
  wl_box_tree_free(&tree);
}

/* Sends the lists, and builds the star forest from those received. */
static PetscErrorCode exchange_send_lists(MPI_Comm comm, const SendList *lists, WlHalo *halo)
{
  PetscFunctionBeginUser;
  const int rank_count       = wl_rank_count(comm);
  PetscMPIInt *receivers     = WL_NEW(PetscMPIInt, rank_count);
  PetscMPIInt *sizes         = WL_NEW(PetscMPIInt, rank_count);
  PetscMPIInt receiver_count = 0;
  PetscMPIInt sender_count;
  PetscMPIInt *senders;
  PetscMPIInt *incoming;
  for (int rank = 0; rank < rank_count; rank++)
    if (lists[rank].count > 0) {
      receivers[receiver_count] = rank;
      sizes[receiver_count++]   = (int)lists[rank].count;
    }
  PetscCall(
      PetscCommBuildTwoSided(comm, 1, MPI_INT, receiver_count, receivers, sizes, &sender_count, &senders, &incoming));
  PetscCall(PetscSortMPIIntWithArray(sender_count, senders, incoming));

  MPI_Request *requests = WL_NEW(MPI_Request, receiver_count);
  for (int i = 0; i < receiver_count; i++)
    PetscCallMPI(MPI_Isend(lists[receivers[i]].items, sizes[i], MPIU_INT, receivers[i], 0, comm, &requests[i]));

  int copy_count = 0;
  for (int i = 0; i < sender_count; i++) copy_count += incoming[i];
  PetscInt *indices    = WL_NEW(PetscInt, copy_count);
  PetscSFNode *sources = WL_NEW(PetscSFNode, copy_count);
  for (int i = 0, copy = 0; i < sender_count; i++) {
    PetscCallMPI(MPI_Recv(indices, incoming[i], MPIU_INT, senders[i], 0, comm, MPI_STATUS_IGNORE));
    for (int k = 0; k < incoming[i]; k++) sources[copy++] = (PetscSFNode){.rank = senders[i], .index = indices[k]};
  }
  PetscCallMPI(MPI_Waitall(receiver_count, requests, MPI_STATUSES_IGNORE));

  halo->count        = halo->owned + copy_count;
  halo->source_ranks = sender_count;
  PetscCall(PetscSFCreate(comm, &halo->sf));
  PetscCall(PetscSFSetGraph(halo->sf, halo->owned, copy_count, NULL, PETSC_COPY_VALUES, sources, PETSC_COPY_VALUES));
  PetscCall(PetscFree(senders));
  PetscCall(PetscFree(incoming));
  free(receivers);
  free(sizes);
  free(requests);
  free(indices);
  free(sources);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_halo_create(MPI_Comm comm, int item_count, const WlBox *items, int wanted_count, const WlBox *wanted,
                              WlHalo *halo)
{
  PetscFunctionBeginUser;
  const int rank_count = wl_rank_count(comm);
  *halo                = (WlHalo){.owned = item_count, .count = item_count};
  if (rank_count == 1) PetscFunctionReturn(PETSC_SUCCESS);

  WlBox *outlines = WL_NEW(WlBox, rank_count * OUTLINE_BOXES);
  SendList *lists = WL_NEW(SendList, rank_count);
  PetscCall(gather_outlines(comm, wanted_count, wanted, outlines));
  fill_send_lists(comm, item_count, items, outlines, lists);
  PetscCall(exchange_send_lists(comm, lists, halo));
  for (int rank = 0; rank < rank_count; rank++) free(lists[rank].items);
  free(lists);
  free(outlines);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_halo_of_parts(const WlHalo *halo, const int *start, WlHalo *parts)
{
  PetscFunctionBeginUser;
  *parts = (WlHalo){.owned = start[halo->owned], .count = start[halo->count], .source_ranks = halo->source_ranks};
  if (!halo->sf) PetscFunctionReturn(PETSC_SUCCESS);

  const PetscSFNode *originals;
  int *own_start       = wl_duplicate(start, (size_t)halo->count, sizeof *start); /* on each item's owner */
  PetscSFNode *sources = WL_NEW(PetscSFNode, parts->count - parts->owned);
  PetscCall(wl_halo_exchange(halo, sizeof *own_start, own_start));
  PetscCall(PetscSFGetGraph(halo->sf, NULL, NULL, NULL, &originals));
  for (int item = halo->owned; item < halo->count; item++)
    for (int part = start[item]; part < start[item + 1]; part++)
      sources[part - parts->owned] =
          (PetscSFNode){.rank = originals[item - halo->owned].rank, .index = own_start[item] + (part - start[item])};
  PetscCall(PetscSFCreate(PetscObjectComm((PetscObject)halo->sf), &parts->sf));
  PetscCall(PetscSFSetGraph(parts->sf, parts->owned, parts->count - parts->owned, NULL, PETSC_COPY_VALUES, sources,
                            PETSC_COPY_VALUES));
  free(own_start);
  free(sources);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_halo_destroy(WlHalo *halo)
{
  return PetscSFDestroy(&halo->sf);
}

PetscErrorCode wl_halo_exchange(const WlHalo *halo, size_t item_size, void *items)
{
  PetscFunctionBeginUser;
  if (!halo->sf) PetscFunctionReturn(PETSC_SUCCESS);
  MPI_Datatype item;
  void *copies = (char *)items + item_size * (size_t)halo->owned;
  PetscCallMPI(MPI_Type_contiguous((int)(item_size / sizeof(int)), MPI_INT, &item));
  PetscCallMPI(MPI_Type_commit(&item));
  PetscCall(PetscSFBcastBegin(halo->sf, item, items, copies, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(halo->sf, item, items, copies, MPI_REPLACE));
  PetscCallMPI(MPI_Type_free(&item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_halo_accumulate(const WlHalo *halo, double *values)
{
  PetscFunctionBeginUser;
  if (!halo->sf) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSFReduceBegin(halo->sf, MPI_DOUBLE, values + halo->owned, values, MPI_SUM));
  PetscCall(PetscSFReduceEnd(halo->sf, MPI_DOUBLE, values + halo->owned, values, MPI_SUM));
  PetscFunctionReturn(PETSC_SUCCESS);
}
