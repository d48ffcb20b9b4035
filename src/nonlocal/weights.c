#include "nonlocal/weights.h"

#include <string.h>

#include "base/fixed_point.h"

/* How many sources ahead memory is asked for: about 10 kB in either precision. */
enum { EXACT_AHEAD = 256, ROUNDED_AHEAD = 512 };

/* Compiled once for each kernel, so that the inner loop has no branch. */
static inline __attribute__((always_inline)) void weigh(const WlKernel kernel, const WlClusterPoints *cluster,
                                                        int count, const int *sources, double *const coordinates[3],
                                                        const double *volumes, WlWeights *weights)
{
  /* On a regular mesh some points lie exactly at the reach, and rounding must not decide about them. */
  const double reach = wl_kernel_reach(&(WlNonlocalParams){.kernel = kernel, .length = 1 + 1e-8});
  double scales[WL_CLUSTER_SIZE];
  for (int i = 0; i < WL_CLUSTER_SIZE; i++) scales[i] = 1 / (cluster->lengths[i] * cluster->lengths[i]);
  for (int k = 0; k < count; k++) {
    const int source    = sources[k];
    const double x      = coordinates[0][source];
    const double y      = coordinates[1][source];
    const double z      = coordinates[2][source];
    const double volume = volumes[source];
#pragma omp simd
    for (int i = 0; i < WL_CLUSTER_SIZE; i++) {
      const double dx     = cluster->at[0][i] - x;
      const double dy     = cluster->at[1][i] - y;
      const double dz     = cluster->at[2][i] - z;
      const double square = (dx * dx + dy * dy + dz * dz) * scales[i];
      const bool within   = square <= reach * reach;
      weights[k].of[i]    = (float)((within ? volume : 0) * wl_kernel_weight(kernel, within ? square : 0));
    }
  }
}

void wl_weigh(WlKernel kernel, const WlClusterPoints *cluster, int count, const int *sources,
              double *const coordinates[3], const double *volumes, WlWeights *weights)
{
  switch (kernel) {
  case WL_GAUSS: weigh(WL_GAUSS, cluster, count, sources, coordinates, volumes, weights); break;
  case WL_BELL: weigh(WL_BELL, cluster, count, sources, coordinates, volumes, weights); break;
  case WL_UNIFORM: weigh(WL_UNIFORM, cluster, count, sources, coordinates, volumes, weights); break;
  case WL_EXPONENTIAL: weigh(WL_EXPONENTIAL, cluster, count, sources, coordinates, volumes, weights); break;
  }
}

/* A source's weights from the point `first` on; if they are rounded, in units of WL_HALF_RANGE. */
static inline WlLanes weights_at(const WlBlock *block, bool exact, int source, int first)
{
  return wl_join_halves(block->high[source].of + first, block->low[source].of + first, exact);
}

void wl_block_set_weights(WlBlock *block, const WlWeights *weights, double sums[WL_CLUSTER_SIZE])
{
  float largest[WL_CLUSTER_SIZE] = {0};
  for (int k = 0; k < block->count; k++)
#pragma omp simd
    for (int i = 0; i < WL_CLUSTER_SIZE; i++)
      largest[i] = weights[k].of[i] > largest[i] ? weights[k].of[i] : largest[i];
  double scales[WL_CLUSTER_SIZE];
  for (int i = 0; i < WL_CLUSTER_SIZE; i++) scales[i] = largest[i] > 0 ? WL_LARGEST_FIXED / largest[i] : 0;
  for (int first = 0; first < WL_CLUSTER_SIZE; first += WL_LANES) {
    WlLanes total = {0};
    for (int k = 0; k < block->count; k++) {
      wl_split_halves(*(WlLanes *)(scales + first) * wl_widen(weights[k].of + first), block->high[k].of + first,
                      block->low[k].of + first);
      total += weights_at(block, true, k, first);
    }
    memcpy(sums + first, &total, sizeof total);
  }
}

/* Rounded sums read the same weights again in the next iteration. An exact one need not push those out of the cache. */
static inline void prefetch(const void *address, bool once)
{
  if (once) __builtin_prefetch(address, 0, 0);
  else __builtin_prefetch(address);
}

/* Compiled once for each precision. */
static inline __attribute__((always_inline)) void sum_weighted(const WlBlock block, const WlBlock *next,
                                                               const bool exact, const double *values,
                                                               double sums[WL_CLUSTER_SIZE])
{
  /* Several chains of additions hide the latency of each. */
  enum { CHAINS = 4, PARTS = WL_CLUSTER_SIZE / WL_LANES };
  WlLanes chains[CHAINS][PARTS] = {{{0}}};
  int k                         = 0;
  WlBlock wanted                = block;
  for (int ahead = exact ? EXACT_AHEAD : ROUNDED_AHEAD; k + CHAINS <= block.count; k += CHAINS, ahead += CHAINS) {
    if (ahead >= block.count && wanted.high == block.high && next) {
      wanted = *next;
      ahead -= block.count;
    }
    prefetch(wanted.high + ahead, exact);
    prefetch(wanted.sources + ahead, exact);
    if (exact) prefetch(wanted.low + ahead, exact);
    for (int c = 0; c < CHAINS; c++)
      for (int p = 0; p < PARTS; p++)
        chains[c][p] += weights_at(&block, exact, k + c, p * WL_LANES) * values[block.sources[k + c]];
  }
  for (; k < block.count; k++)
    for (int p = 0; p < PARTS; p++)
      chains[0][p] += weights_at(&block, exact, k, p * WL_LANES) * values[block.sources[k]];

  for (int p = 0; p < PARTS; p++) {
    const WlLanes total =
        ((chains[0][p] + chains[1][p]) + (chains[2][p] + chains[3][p])) * (exact ? 1.0 : WL_HALF_RANGE);
    memcpy(sums + p * WL_LANES, &total, sizeof total);
  }
}

void wl_weighted_sums(const WlBlock *block, const WlBlock *next, WlWeightPrecision precision, const double *values,
                      double sums[WL_CLUSTER_SIZE])
{
  if (precision == WL_EXACT_WEIGHTS) sum_weighted(*block, next, true, values, sums);
  else sum_weighted(*block, next, false, values, sums);
}

void wl_scatter_weighted(const WlBlock *block, const double values[WL_CLUSTER_SIZE], double *sums)
{
  for (int k = 0; k < block->count; k++) {
    WlLanes products = {0};
    for (int first = 0; first < WL_CLUSTER_SIZE; first += WL_LANES)
      products += weights_at(block, true, k, first) * *(const WlLanes *)(values + first);
    double sum = 0;
    for (int lane = 0; lane < WL_LANES; lane++) sum += products[lane];
    sums[block->sources[k]] += sum;
  }
}
