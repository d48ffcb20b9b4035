#include "nonlocal/sharing.h"

#include "base/memory.h"
#include "nonlocal/balance.h"
#include "nonlocal/offload.h"

/* Work is counted in bytes of weights read. Moving a block costs about as much as this many uses of it, and an
   offload's two messages as much as this many bytes. */
static const double COST_OF_MOVING   = 10;
static const double COST_OF_MESSAGES = 2e5;

/* What is left of a use at each review, and the share of its free budget that a rank offers to others. */
static const double USE_DECAY = 0.7;
static const double OFFERED   = 0.5;

struct WlSharing {
  MPI_Comm comm;
  int block_count, source_count;
  const WlBlock *blocks;
  double *budget;
  bool sends; /* or else receives */
  int offload_count;
  WlOffload *offloads;
  bool *is_offloaded;
  double *uses, all_uses; /* recent ones: of each block, and of any */
  /* Since the last review: the uses, the work that this rank's blocks needed, and the work that it did. */
  double new_uses, needed_work, done_work;
  double idle_work; /* since the work was last shared out */
};

WlSharing *wl_sharing_create(MPI_Comm comm, int block_count, const WlBlock *blocks, int source_count, double *budget)
{
  WlSharing *self = WL_NEW(WlSharing, 1);
  *self           = (WlSharing){.comm         = comm,
                                .block_count  = block_count,
                                .source_count = source_count,
                                .blocks       = blocks,
                                .is_offloaded = WL_NEW(bool, block_count),
                                .uses         = WL_NEW(double, block_count)};
  self->budget    = budget;
  return self;
}

double wl_sharing_bytes(const WlSharing *self)
{
  double bytes = 0;
  for (int i = 0; i < self->offload_count; i++) bytes += self->offloads[i].bytes;
  return bytes;
}

static void end_offloads(WlSharing *self)
{
  *self->budget += wl_sharing_bytes(self);
  for (int i = 0; i < self->offload_count; i++) wl_offload_free(&self->offloads[i]);
  memset(self->is_offloaded, 0, (size_t)self->block_count * sizeof *self->is_offloaded);
  self->offload_count = 0;
}

void wl_sharing_destroy(WlSharing **sharing)
{
  WlSharing *old = *sharing;
  if (!old) return;
  end_offloads(old);
  free(old->offloads);
  free(old->is_offloaded);
  free(old->uses);
  free(old);
  *sharing = NULL;
}

static int next_needed(const WlSharing *self, const bool *needed, int block)
{
  while (block < self->block_count && !needed[block]) block++;
  return block;
}

PetscErrorCode wl_sharing_sums(WlSharing *self, WlWeightPrecision precision, const bool *needed, const double *values,
                               double (*sums)[WL_CLUSTER_SIZE], double *bytes)
{
  PetscFunctionBeginUser;
  double work = 0;
  for (int i = 0; i < self->offload_count; i++)
    PetscCall(self->sends ? wl_offload_request(&self->offloads[i], needed, values)
                          : wl_offload_serve(&self->offloads[i], precision, &work));
  for (int b = next_needed(self, needed, 0), next; b < self->block_count; b = next) {
    next = next_needed(self, needed, b + 1);
    self->uses[b]++;
    self->needed_work += wl_block_bytes(&self->blocks[b]);
    if (self->is_offloaded[b]) continue;
    wl_weighted_sums(&self->blocks[b], next < self->block_count ? &self->blocks[next] : NULL, precision, values,
                     sums[b]);
    work += wl_block_bytes(&self->blocks[b]);
  }
  for (WlOffload *offload = self->offloads; offload < self->offloads + self->offload_count; offload++) {
    PetscCall(wl_offload_wait(offload));
    for (int b = 0; self->sends && b < offload->block_count; b++)
      if (needed[offload->offloaded[b]]) memcpy(sums[offload->offloaded[b]], offload->sums[b], sizeof *sums);
  }
  self->all_uses++;
  self->new_uses++;
  self->done_work += work;
  *bytes += work;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In one use, on average. */
static double expected_work(const WlSharing *self, int block)
{
  return wl_block_bytes(&self->blocks[block]) * self->uses[block] / self->all_uses;
}

/* Offloads the blocks from `next` on, until they make up the work or fill the room. */
static PetscErrorCode send_blocks(WlSharing *self, int peer, double work, double room, int *next)
{
  PetscFunctionBeginUser;
  int count      = 0;
  int *offloaded = WL_NEW(int, self->block_count);
  for (; *next < self->block_count && work > 0 && wl_block_bytes(&self->blocks[*next]) <= room; ++*next) {
    if (expected_work(self, *next) == 0) continue;
    work -= expected_work(self, *next);
    room -= wl_block_bytes(&self->blocks[*next]);
    self->is_offloaded[*next] = true;
    offloaded[count++]        = *next;
  }
  PetscCall(wl_offload_send(self->comm, peer, self->blocks, self->source_count, count, offloaded,
                            &self->offloads[self->offload_count++]));
  free(offloaded);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode receive_blocks(WlSharing *self, int peer)
{
  PetscFunctionBeginUser;
  WlOffload *offload = &self->offloads[self->offload_count++];
  PetscCall(wl_offload_receive(self->comm, peer, offload));
  *self->budget -= offload->bytes;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode share_out(WlSharing *self)
{
  PetscFunctionBeginUser;
  end_offloads(self);
  const int rank       = wl_rank(self->comm);
  const int rank_count = wl_rank_count(self->comm);
  double own_work      = 0;
  double *work         = WL_NEW(double, rank_count);
  double *budgets      = WL_NEW(double, rank_count);
  for (int b = 0; b < self->block_count; b++) own_work += expected_work(self, b);
  PetscCallMPI(MPI_Allgather(&own_work, 1, MPI_DOUBLE, work, 1, MPI_DOUBLE, self->comm));
  PetscCallMPI(MPI_Allgather(self->budget, 1, MPI_DOUBLE, budgets, 1, MPI_DOUBLE, self->comm));

  WlTransfer *transfers = WL_NEW(WlTransfer, rank_count);
  const int count       = wl_plan_transfers(rank_count, work, COST_OF_MESSAGES, transfers);
  self->offloads        = wl_reallocate(self->offloads, (size_t)count, sizeof *self->offloads);
  for (int i = 0, next = 0; i < count; i++) {
    const WlTransfer transfer = transfers[i];
    if (rank != transfer.from && rank != transfer.to) continue;
    self->sends = rank == transfer.from;
    PetscCall(self->sends ? send_blocks(self, transfer.to, transfer.work,
                                        OFFERED * transfer.share * budgets[transfer.to], &next)
                          : receive_blocks(self, transfer.from));
  }
  PetscCall(PetscInfo(NULL, "Averaging shared out in %d offloads\n", count));
  free(work);
  free(budgets);
  free(transfers);
  self->idle_work = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_sharing_review(WlSharing *self)
{
  PetscFunctionBeginUser;
  const int rank_count = wl_rank_count(self->comm);
  if (rank_count == 1 || self->new_uses == 0) PetscFunctionReturn(PETSC_SUCCESS);
  enum { DONE, NEEDED, COUNT };
  double total       = self->done_work;
  double most[COUNT] = {self->done_work, self->needed_work};
  PetscCall(wl_sum(self->comm, 1, &total));
  PetscCall(wl_max(self->comm, COUNT, most));
  const double level = wl_level_of_work(total / rank_count, most[NEEDED]);
  self->idle_work += fmax(0, most[DONE] - level - self->new_uses * COST_OF_MESSAGES);
  bool due = self->idle_work > COST_OF_MOVING * fmax(most[NEEDED] - level, level) / self->new_uses;
  PetscCall(wl_any(self->comm, &due)); /* sums may differ in their last bit from rank to rank */
  if (due) PetscCall(share_out(self));

  for (int b = 0; b < self->block_count; b++) self->uses[b] *= USE_DECAY;
  self->all_uses *= USE_DECAY;
  self->new_uses = self->needed_work = self->done_work = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
