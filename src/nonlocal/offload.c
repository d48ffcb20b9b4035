#include "nonlocal/offload.h"

#include "base/memory.h"

enum { TAG = 1 };

static void make_room(WlOffload *offload)
{
  offload->message     = WL_NEW(double, offload->source_count + offload->block_count);
  offload->sums        = wl_allocate((size_t)offload->block_count, sizeof *offload->sums);
  offload->requests[0] = offload->requests[1] = MPI_REQUEST_NULL;
}

/* Lists the sources of the offloaded blocks, and returns the place of each in that list. */
static int *list_sources(WlOffload *offload, const WlBlock *blocks, int source_count)
{
  int *places = WL_NEW(int, source_count);
  for (int b = 0; b < offload->block_count; b++)
    for (int k = 0; k < blocks[offload->offloaded[b]].count; k++) places[blocks[offload->offloaded[b]].sources[k]] = 1;
  for (int source = 0; source < source_count; source++) offload->source_count += places[source];
  offload->sources = WL_NEW(int, offload->source_count);
  for (int source = 0, next = 0; source < source_count; source++)
    if (places[source]) {
      offload->sources[next] = source;
      places[source]         = next++;
    }
  return places;
}

PetscErrorCode wl_offload_send(MPI_Comm comm, int peer, const WlBlock *blocks, int source_count, int count,
                               const int *offloaded, WlOffload *offload)
{
  PetscFunctionBeginUser;
  *offload    = (WlOffload){.comm        = comm,
                            .peer        = peer,
                            .block_count = count,
                            .offloaded   = wl_duplicate(offloaded, (size_t)count, sizeof *offloaded)};
  int *places = list_sources(offload, blocks, source_count);
  int *sizes  = WL_NEW(int, count);
  int largest = 0;
  for (int b = 0; b < count; b++) {
    sizes[b] = blocks[offloaded[b]].count;
    largest  = PetscMax(largest, sizes[b]);
  }
  const int header[] = {count, offload->source_count};
  PetscCallMPI(MPI_Send(header, WL_COUNT(header), MPI_INT, peer, TAG, comm));
  PetscCallMPI(MPI_Send(sizes, count, MPI_INT, peer, TAG, comm));

  int *sources = WL_NEW(int, largest);
  for (int b = 0; b < count; b++) {
    for (int k = 0; k < sizes[b]; k++) sources[k] = places[blocks[offloaded[b]].sources[k]];
    PetscCallMPI(MPI_Send(sources, sizes[b], MPI_INT, peer, TAG, comm));
    PetscCallMPI(MPI_Send(blocks[offloaded[b]].high, sizes[b] * WL_CLUSTER_SIZE, MPI_INT16_T, peer, TAG, comm));
    PetscCallMPI(MPI_Send(blocks[offloaded[b]].low, sizes[b] * WL_CLUSTER_SIZE, MPI_INT16_T, peer, TAG, comm));
  }
  free(places);
  free(sizes);
  free(sources);
  make_room(offload);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_offload_receive(MPI_Comm comm, int peer, WlOffload *offload)
{
  PetscFunctionBeginUser;
  int header[2];
  PetscCallMPI(MPI_Recv(header, WL_COUNT(header), MPI_INT, peer, TAG, comm, MPI_STATUS_IGNORE));
  const int count = header[0];
  *offload        = (WlOffload){
             .comm = comm, .peer = peer, .block_count = count, .source_count = header[1], .blocks = WL_NEW(WlBlock, count)};
  int *sizes  = WL_NEW(int, count);
  size_t rows = 0;
  PetscCallMPI(MPI_Recv(sizes, count, MPI_INT, peer, TAG, comm, MPI_STATUS_IGNORE));
  for (int b = 0; b < count; b++) rows += (size_t)sizes[b];

  offload->rows = (WlBlock){
      .sources = WL_NEW(int, rows), .high = WL_NEW(WlWeightHalves, rows), .low = WL_NEW(WlWeightHalves, rows)};
  size_t first = 0;
  for (int b = 0; b < count; b++) {
    const WlBlock block = offload->blocks[b] =
        (WlBlock){sizes[b], offload->rows.sources + first, offload->rows.high + first, offload->rows.low + first};
    PetscCallMPI(MPI_Recv(block.sources, block.count, MPI_INT, peer, TAG, comm, MPI_STATUS_IGNORE));
    PetscCallMPI(MPI_Recv(block.high, block.count * WL_CLUSTER_SIZE, MPI_INT16_T, peer, TAG, comm, MPI_STATUS_IGNORE));
    PetscCallMPI(MPI_Recv(block.low, block.count * WL_CLUSTER_SIZE, MPI_INT16_T, peer, TAG, comm, MPI_STATUS_IGNORE));
    offload->bytes += wl_block_bytes(&block);
    first += (size_t)block.count;
  }
  free(sizes);
  make_room(offload);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_offload_free(WlOffload *offload)
{
  free(offload->rows.sources);
  free(offload->rows.high);
  free(offload->rows.low);
  free(offload->offloaded);
  free(offload->sources);
  free(offload->blocks);
  free(offload->message);
  free(offload->sums);
}

PetscErrorCode wl_offload_request(WlOffload *offload, const bool *needed, const double *values)
{
  PetscFunctionBeginUser;
  for (int k = 0; k < offload->source_count; k++) offload->message[k] = values[offload->sources[k]];
  for (int b = 0; b < offload->block_count; b++)
    offload->message[offload->source_count + b] = needed[offload->offloaded[b]];
  PetscCallMPI(MPI_Irecv(offload->sums, offload->block_count * WL_CLUSTER_SIZE, MPI_DOUBLE, offload->peer, TAG,
                         offload->comm, &offload->requests[0]));
  PetscCallMPI(MPI_Isend(offload->message, offload->source_count + offload->block_count, MPI_DOUBLE, offload->peer, TAG,
                         offload->comm, &offload->requests[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_offload_serve(WlOffload *offload, WlWeightPrecision precision, double *bytes)
{
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Recv(offload->message, offload->source_count + offload->block_count, MPI_DOUBLE, offload->peer, TAG,
                        offload->comm, MPI_STATUS_IGNORE));
  for (int b = 0; b < offload->block_count; b++) {
    if (offload->message[offload->source_count + b] == 0) continue;
    wl_weighted_sums(&offload->blocks[b], NULL, precision, offload->message, offload->sums[b]);
    *bytes += wl_block_bytes(&offload->blocks[b]);
  }
  PetscCallMPI(MPI_Isend(offload->sums, offload->block_count * WL_CLUSTER_SIZE, MPI_DOUBLE, offload->peer, TAG,
                         offload->comm, &offload->requests[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_offload_wait(WlOffload *offload)
{
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Waitall(WL_COUNT(offload->requests), offload->requests, MPI_STATUSES_IGNORE));
  PetscFunctionReturn(PETSC_SUCCESS);
}
