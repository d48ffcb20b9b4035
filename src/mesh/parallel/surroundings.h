/* A rank's surroundings: the cells that it owns and all that share a node with them, as if they were a whole file. The
   checks of a whole mesh can then judge the owned cells. */
#pragma once

#include "mesh/parallel/directory.h"

typedef struct {
  WlMshFile file;
  int64_t *node_order, *cell_order; /* the places in the whole mesh; the cells' rise */
  int64_t total_nodes;
  int owned_count;
  int *owned_cells;
  bool *inner_nodes; /* those of the owned cells, which have all their cells here */
} WlSurroundings;

/* Collective. Reads and partitions the file; `weights` are those of wl_partition_slabs. If `faulty` comes out true, it
   does so on every rank. Free the surroundings in either case. */
PetscErrorCode wl_surroundings_read(MPI_Comm comm, const char *path, const WlMshOutline *outline, const float *weights,
                                    WlSurroundings *surroundings, bool *faulty);
void wl_surroundings_free(WlSurroundings *surroundings);
