/* Applies stored blocks of weights, and shares that work out among the ranks: damage gathers in a few parts of the
   mesh, and no partition can tell beforehand in which. Functions that can fail are collective. */
#pragma once

#include "base/collective.h"
#include "nonlocal/weights.h"

typedef struct WlSharing WlSharing;

/* The blocks may be filled in later, once each, and neighbours in their order should be close in space. Received blocks
   are paid for from `budget`. */
WlSharing *wl_sharing_create(MPI_Comm comm, int block_count, const WlBlock *blocks, int source_count, double *budget);
void wl_sharing_destroy(WlSharing **sharing);

/* The weighted sums of each needed block. Adds to `bytes` those that this rank read, for itself or for others. */
PetscErrorCode wl_sharing_sums(WlSharing *sharing, WlWeightPrecision precision, const bool *needed,
                               const double *values, double (*sums)[WL_CLUSTER_SIZE], double *bytes);

/* Local. Those of the blocks that this rank holds for others. */
double wl_sharing_bytes(const WlSharing *sharing);

/* Shares the work out anew once waiting for the busiest rank has cost as much as that will. */
PetscErrorCode wl_sharing_review(WlSharing *sharing);
