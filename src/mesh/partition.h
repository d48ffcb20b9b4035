/* Decides which rank gets each cell, and in what order. */
#pragma once

#include "mesh/mesh.h"

typedef struct {
  int *rank_start; /* rank r has cells[rank_start[r] .. rank_start[r + 1]) */
  int *cells;      /* within a rank by material and kind, then along a space-filling curve */
} WlPartition;

/* Cuts the mesh with METIS so that the sums of `cell_weights` (NULL: all equal) balance. */
WlStatus wl_partition_create(const WlMesh *mesh, const float *cell_weights, int rank_count, WlPartition *partition,
                             WlError *error);

void wl_partition_free(WlPartition *partition);
