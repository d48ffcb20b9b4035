#include "nonlocal/ceilings.h"

#include <math.h>

#include "base/memory.h"

enum { CHUNK = 32 };

/* Keeps a chunk's weights from being rounded down in single precision. */
static const double ROUNDING_UP = 1 + 1e-6;

typedef struct {
  int index;
  WlWeights weights; /* summed over its sources */
} Chunk;

typedef struct {
  double ceilings[WL_CLUSTER_SIZE];
  int chunk_count;
  Chunk *chunks; /* NULL until they are needed */
} Cluster;

struct WlCeilings {
  int cluster_count, source_count;
  Cluster *clusters;
  double *values, *ones; /* for each source */
  double *rises;         /* for each chunk */
};

WlCeilings *wl_ceilings_create(int cluster_count, int source_count)
{
  WlCeilings *self = WL_NEW(WlCeilings, 1);
  *self            = (WlCeilings){.cluster_count = cluster_count,
                                  .source_count  = source_count,
                                  .clusters      = WL_NEW(Cluster, cluster_count),
                                  .values        = WL_NEW(double, source_count),
                                  .ones          = WL_NEW(double, source_count),
                                  .rises         = WL_NEW(double, source_count / CHUNK + 1)};
  for (int i = 0; i < source_count; i++) self->ones[i] = 1;
  wl_ceilings_forget(self);
  return self;
}

void wl_ceilings_destroy(WlCeilings *self)
{
  for (int c = 0; c < self->cluster_count; c++) free(self->clusters[c].chunks);
  free(self->clusters);
  free(self->values);
  free(self->ones);
  free(self->rises);
  free(self);
}

void wl_ceilings_forget(WlCeilings *self)
{
  for (int c = 0; c < self->cluster_count; c++)
    for (int i = 0; i < WL_CLUSTER_SIZE; i++) self->clusters[c].ceilings[i] = INFINITY;
}

void wl_ceilings_follow(WlCeilings *self, const double *values)
{
  for (int first = 0; first < self->source_count; first += CHUNK) {
    const int end = first + CHUNK < self->source_count ? first + CHUNK : self->source_count;
    double rise   = 0;
#pragma omp simd reduction(max : rise)
    for (int i = first; i < end; i++) {
      const double change = values[i] - self->values[i];
      const double known  = isnan(change) ? INFINITY : change;
      rise                = known > rise ? known : rise;
      self->values[i]     = values[i];
    }
    self->rises[first / CHUNK] = rise;
  }
}

static void sum_chunks(const WlCeilings *self, const WlBlock *block, Cluster *cluster)
{
  cluster->chunks = wl_reallocate(NULL, (size_t)block->count, sizeof *cluster->chunks);
  for (int first = 0, end = 0; first < block->count; first = end) {
    Chunk *chunk = &cluster->chunks[cluster->chunk_count++];
    chunk->index = block->sources[first] / CHUNK;
    while (end < block->count && block->sources[end] / CHUNK == chunk->index) end++;
    const WlBlock part = {end - first, block->sources + first, block->high + first, block->low + first};
    double sums[WL_CLUSTER_SIZE];
    wl_weighted_sums(&part, NULL, WL_EXACT_WEIGHTS, self->ones, sums);
    for (int i = 0; i < WL_CLUSTER_SIZE; i++) chunk->weights.of[i] = (float)(ROUNDING_UP * sums[i]);
  }
  cluster->chunks = wl_reallocate(cluster->chunks, (size_t)cluster->chunk_count, sizeof *cluster->chunks);
}

static bool is_below(const Cluster *cluster, const double limits[WL_CLUSTER_SIZE])
{
  bool below = true;
  for (int i = 0; i < WL_CLUSTER_SIZE; i++) below &= cluster->ceilings[i] < limits[i];
  return below;
}

bool wl_ceilings_raise(WlCeilings *self, int index, const WlBlock *block, const double limits[WL_CLUSTER_SIZE])
{
  Cluster *cluster = &self->clusters[index];
  if (!is_below(cluster, limits)) return false;
  if (!cluster->chunks) sum_chunks(self, block, cluster);
  double rises[WL_CLUSTER_SIZE] = {0};
  for (const Chunk *chunk = cluster->chunks; chunk < cluster->chunks + cluster->chunk_count; chunk++)
#pragma omp simd
    for (int i = 0; i < WL_CLUSTER_SIZE; i++) rises[i] += chunk->weights.of[i] * self->rises[chunk->index];
  for (int i = 0; i < WL_CLUSTER_SIZE; i++) cluster->ceilings[i] += rises[i];
  return is_below(cluster, limits);
}

void wl_ceilings_set(WlCeilings *self, int cluster, const double sums[WL_CLUSTER_SIZE])
{
  for (int i = 0; i < WL_CLUSTER_SIZE; i++) self->clusters[cluster].ceilings[i] = sums[i];
}
