/* Blocks of weights that one rank has offloaded to another. At each use the owner sends the values of their sources,
   and the helper sends back the sums, to the last bit those that the owner would have found. */
#pragma once

#include "base/collective.h"
#include "nonlocal/weights.h"

typedef struct {
  MPI_Comm comm;
  int peer, block_count, source_count;
  int *offloaded, *sources; /* the owner's indices */
  WlBlock *blocks, rows;    /* the helper's copies, and the arrays in which they lie end to end */
  double bytes;             /* of those */
  double *message;          /* the value of each source, then 1 for each block that is needed */
  double (*sums)[WL_CLUSTER_SIZE];
  MPI_Request requests[2];
} WlOffload;

/* Offloads the blocks that `offloaded` lists, which must not be empty ones. Their sources are less than `source_count`.
   The peer must call wl_offload_receive. */
PetscErrorCode wl_offload_send(MPI_Comm comm, int peer, const WlBlock *blocks, int source_count, int count,
                               const int *offloaded, WlOffload *offload);
PetscErrorCode wl_offload_receive(MPI_Comm comm, int peer, WlOffload *offload);
void wl_offload_free(WlOffload *offload);

/* One use: the owner requests the sums, the helper serves them and adds the bytes that it read, and then both wait. */
PetscErrorCode wl_offload_request(WlOffload *offload, const bool *needed, const double *values);
PetscErrorCode wl_offload_serve(WlOffload *offload, WlWeightPrecision precision, double *bytes);
PetscErrorCode wl_offload_wait(WlOffload *offload);
