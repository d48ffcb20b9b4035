/* Partitions cells that are spread over the ranks, through the graph of the faces that they share. */
#pragma once

#include "mesh/parallel/slabs.h"

/* Collective. `cells` is this rank's slab of `total` cells. Gives each its `owner` and addresses it there, so that the
   sums of `weights` (NULL: the cells' nodes) balance. */
PetscErrorCode wl_partition_slabs(MPI_Comm comm, int64_t total, const float *weights, WlMail *cells);
