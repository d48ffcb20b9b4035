/* The averaging kernel. A cluster of nearby points shares one list of sources, so that its weights form a dense block
   and each source's value is read once for a whole vector of them. */
#pragma once

#include <stdint.h>

#include "material/kernel.h"

enum { WL_CLUSTER_SIZE = 8 };

/* A source's weight for each point of a cluster. */
typedef struct {
  float of[WL_CLUSTER_SIZE];
} WlWeights;

typedef struct {
  double at[3][WL_CLUSTER_SIZE];
  double lengths[WL_CLUSTER_SIZE]; /* of each point's kernel */
} WlClusterPoints;

/* The kernel times the volume of each listed source. `coordinates` has an array for each axis. */
void wl_weigh(WlKernel kernel, const WlClusterPoints *cluster, int count, const int *sources,
              double *const coordinates[3], const double *volumes, WlWeights *weights);

/* A stored weight is the integer 65536 high + low, scaled so that each point's largest fills it. Reading the weights
   is limited by memory, so a sum that only steers an iteration leaves out the low halves. Each weight is then within
   2e-5 of the largest. */
typedef enum { WL_EXACT_WEIGHTS, WL_ROUNDED_WEIGHTS } WlWeightPrecision;

typedef struct {
  int16_t of[WL_CLUSTER_SIZE];
} WlWeightHalves;

/* The weights of a cluster. */
typedef struct {
  int count;
  int *sources; /* indices into the values */
  WlWeightHalves *high, *low;
} WlBlock;

/* Fills in a block's halves from as many weights, and gives the sum of each point's stored weights. */
void wl_block_set_weights(WlBlock *block, const WlWeights *weights, double sums[WL_CLUSTER_SIZE]);

static inline double wl_block_bytes(const WlBlock *block)
{
  return (double)block->count * (sizeof *block->sources + sizeof *block->high + sizeof *block->low);
}

/* For each point of the cluster, the sum of weight times value over the sources. The block that comes `next`, if
   not NULL, is fetched from memory meanwhile. */
void wl_weighted_sums(const WlBlock *block, const WlBlock *next, WlWeightPrecision precision, const double *values,
                      double sums[WL_CLUSTER_SIZE]);

/* The transpose of that: adds to each source's sum its weights times the values of the cluster's points. */
void wl_scatter_weighted(const WlBlock *block, const double values[WL_CLUSTER_SIZE], double *sums);
