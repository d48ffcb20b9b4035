#include "nonlocal/average.h"

#include "base/arena.h"
#include "base/memory.h"
#include "geometry/grid.h"
#include "geometry/halo.h"
#include "nonlocal/ceilings.h"
#include "nonlocal/neighbourhood.h"
#include "nonlocal/sharing.h"

_Static_assert((int)WL_CLUSTER_SIZE == (int)WL_LEAF_SIZE, "the clusters are the leaves of a box tree");

/* A new slab of weights has this share of the size of all before it. */
static const double SLAB_SHARE = 0.25;

/* The Gauss points of one material on this rank. */
typedef struct {
  int first, count;
} PointRange;

/* What is left of the newest slab of one kind of array. */
typedef struct {
  char *end;
  size_t room, used;
} Slab;

struct WlAverage {
  const WlModel *model;
  WlNonlocalParams nonlocal;
  double reach, *budget;
  PointRange own;
  int range_count;
  PointRange *ranges; /* of the sources on this rank, in the halo's order; the first is `own` */
  WlHalo halo;
  WlGrid grid;
  double *values;   /* of the sources, in the grid's order */
  bool *passed;     /* whether a source has passed the threshold */
  double *arrivals; /* the values in the halo's order */
  WlNeighbourhood *neighbourhood;
  int cluster_count;
  WlCluster *clusters;
  int *cluster_of; /* each of the own points */
  WlBlock *blocks; /* of each cluster, with sources in the grid's order; empty unless stored */
  bool *needed;    /* whether a cluster is to be averaged */
  double (*sums)[WL_CLUSTER_SIZE];
  WlSharing *sharing;
  WlCeilings *ceilings;
  WlBoxTree cluster_tree;
  WlFound found;
  WlArena *slabs; /* of the stored blocks */
  Slab source_slab, high_slab, low_slab;
  WlAverageCounts counts;
};

static void form_clusters(WlAverage *average, int count, const WlBox *points)
{
  WlBoxTree tree         = wl_box_tree_create(count, points);
  average->cluster_count = (count + WL_CLUSTER_SIZE - 1) / WL_CLUSTER_SIZE;
  average->clusters      = WL_NEW(WlCluster, average->cluster_count);
  average->cluster_of    = WL_NEW(int, count);
  average->blocks        = WL_NEW(WlBlock, average->cluster_count);
  average->needed        = WL_NEW(bool, average->cluster_count);
  average->sums          = wl_allocate((size_t)average->cluster_count, sizeof *average->sums);
  WlBox *reached         = WL_NEW(WlBox, average->cluster_count);
  for (int c = 0; c < average->cluster_count; c++) {
    reached[c] = wl_empty_box();
    for (int i = 0; i < WL_CLUSTER_SIZE; i++) {
      const int point                = tree.order[PetscMin(c * WL_CLUSTER_SIZE + i, count - 1)];
      average->clusters[c].points[i] = average->own.first + point;
      average->cluster_of[point]     = c;
      reached[c]                     = wl_box_union(reached[c], wl_box_grown(points[point], average->reach));
    }
  }
  average->cluster_tree = wl_box_tree_create(average->cluster_count, reached);
  wl_box_tree_free(&tree);
  free(reached);
}

static PointRange points_of(const WlModel *model, int material)
{
  const int first = model->point_start[wl_first_cell_of(model, material)];
  return (PointRange){first, model->point_start[wl_first_cell_of(model, material + 1)] - first};
}

/* Lists the ranges of the sources, and returns the number of points in them. */
static int list_sources(WlAverage *average, int material)
{
  const WlNames *across                   = &average->nonlocal.across;
  average->own                            = points_of(average->model, material);
  average->ranges                         = WL_NEW(PointRange, 1 + across->count);
  average->ranges[average->range_count++] = average->own;
  int count                               = average->own.count;
  for (int other = 0; other < average->model->deck->material_count; other++) {
    bool named = false;
    for (int i = 0; i < across->count; i++) named |= across->indices[i] == other;
    if (!named || other == material) continue;
    average->ranges[average->range_count] = points_of(average->model, other);
    count += average->ranges[average->range_count++].count;
  }
  return count;
}

/* Copies an item for each source on this rank from the model's order into the halo's. */
static void pack_sources(const WlAverage *average, size_t item_size, const void *items, void *packed)
{
  char *end = packed;
  for (const PointRange *range = average->ranges; range < average->ranges + average->range_count; range++) {
    memcpy(end, (const char *)items + item_size * (size_t)range->first, item_size * (size_t)range->count);
    end += item_size * (size_t)range->count;
  }
}

static PetscErrorCode gather_sources(WlAverage *average)
{
  PetscFunctionBeginUser;
  const WlModel *model  = average->model;
  const int count       = average->halo.count;
  double(*positions)[3] = wl_allocate((size_t)count, sizeof *positions);
  average->arrivals     = WL_NEW(double, count);
  pack_sources(average, sizeof *positions, model->point_positions, positions);
  pack_sources(average, sizeof(double), model->point_volumes, average->arrivals);
  PetscCall(wl_halo_exchange(&average->halo, sizeof *positions, positions));
  PetscCall(wl_halo_exchange(&average->halo, sizeof(double), average->arrivals));

  average->grid   = wl_grid_create(count, positions, average->reach);
  average->values = WL_NEW(double, count);
  average->passed = WL_NEW(bool, count);
  free(positions);
  PetscCall(wl_neighbourhood_create(model, &average->nonlocal, average->reach, &average->grid, average->arrivals,
                                    &average->neighbourhood));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_average_create(const WlModel *model, int material, const WlNonlocalParams *nonlocal, double *budget,
                                 WlAverage **created)
{
  PetscFunctionBeginUser;
  WlAverage *average = *created = WL_NEW(WlAverage, 1);
  average->model                = model;
  average->budget               = budget;
  average->nonlocal             = *nonlocal;
  average->reach                = wl_kernel_reach(nonlocal) * (1 + 1e-7);

  const int count       = list_sources(average, material);
  double(*positions)[3] = wl_allocate((size_t)count, sizeof *positions);
  pack_sources(average, sizeof *positions, model->point_positions, positions);
  WlBox *points = WL_NEW(WlBox, count);
  for (int i = 0; i < count; i++) points[i] = wl_point_box(positions[i]);
  free(positions);
  form_clusters(average, average->own.count, points);
  PetscCall(
      wl_halo_create(model->comm, count, points, average->cluster_count, average->cluster_tree.boxes, &average->halo));
  free(points);
  PetscCall(gather_sources(average));
  average->sharing =
      wl_sharing_create(model->comm, average->cluster_count, average->blocks, average->grid.count, budget);
  average->ceilings = wl_ceilings_create(average->cluster_count, average->grid.count);
  average->counts =
      (WlAverageCounts){.halo_points = average->halo.count - count, .halo_ranks = average->halo.source_ranks};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_average_destroy(WlAverage **average)
{
  PetscFunctionBeginUser;
  WlAverage *old = *average;
  if (!old) PetscFunctionReturn(PETSC_SUCCESS);
  wl_sharing_destroy(&old->sharing);
  wl_ceilings_destroy(old->ceilings);
  wl_arena_free(&old->slabs);
  free(old->ranges);
  free(old->blocks);
  free(old->needed);
  free(old->sums);
  PetscCall(wl_halo_destroy(&old->halo));
  wl_grid_free(&old->grid);
  wl_box_tree_free(&old->cluster_tree);
  wl_neighbourhood_destroy(old->neighbourhood);
  free(old->values);
  free(old->passed);
  free(old->arrivals);
  free(old->clusters);
  free(old->cluster_of);
  free(old->found.items);
  free(old);
  *average = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Arrays of one kind lie end to end in large slabs, so that reading them is one stream through memory. */
static void *store(WlAverage *average, Slab *slab, const void *bytes, size_t size)
{
  if (size > slab->room) {
    slab->room = size + (size_t)(SLAB_SHARE * (double)slab->used);
    slab->end  = wl_arena_keep(&average->slabs, wl_reallocate(NULL, slab->room, 1));
  }
  slab->room -= size;
  slab->used += size;
  slab->end += size;
  return memcpy(slab->end - size, bytes, size);
}

static const WlBlock *weights_of(WlAverage *average, int index)
{
  WlCluster *cluster = &average->clusters[index];
  WlBlock *stored    = &average->blocks[index];
  if (stored->count > 0) return stored;
  const WlBlock *block = wl_neighbourhood_weigh(average->neighbourhood, cluster);
  if (wl_block_bytes(block) > *average->budget) return block;

  *average->budget -= wl_block_bytes(block);
  average->counts.stored_bytes += wl_block_bytes(block);
  stored->count = block->count;
  stored->sources =
      store(average, &average->source_slab, block->sources, (size_t)block->count * sizeof *block->sources);
  stored->high = store(average, &average->high_slab, block->high, (size_t)block->count * sizeof *block->high);
  stored->low  = store(average, &average->low_slab, block->low, (size_t)block->count * sizeof *block->low);
  return stored;
}

static void set_averages(const WlCluster *cluster, const double sums[WL_CLUSTER_SIZE], double *averages)
{
  for (int i = 0; i < WL_CLUSTER_SIZE; i++) averages[cluster->points[i]] = sums[i] * cluster->scales[i];
}

/* A cluster whose weights do not fit the budget is done at once, and struck off the list for the stored ones. */
static PetscErrorCode average_needed(WlAverage *average, WlWeightPrecision precision, double *averages)
{
  PetscFunctionBeginUser;
  for (int c = 0; c < average->cluster_count; c++) {
    if (!average->needed[c]) continue;
    const WlBlock *block = weights_of(average, c);
    if (block == &average->blocks[c]) continue;
    wl_weighted_sums(block, NULL, precision, average->values, average->sums[c]);
    set_averages(&average->clusters[c], average->sums[c], averages);
    average->counts.applied_bytes += wl_block_bytes(block);
    average->needed[c] = false;
  }
  PetscCall(wl_sharing_sums(average->sharing, precision, average->needed, average->values, average->sums,
                            &average->counts.applied_bytes));
  for (int c = 0; c < average->cluster_count; c++)
    if (average->needed[c]) set_averages(&average->clusters[c], average->sums[c], averages);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Brings the values of all sources into the grid's order. */
static PetscErrorCode load_values(WlAverage *average, const double *values, double *loaded)
{
  PetscFunctionBeginUser;
  if (average->halo.sf || average->range_count > 1) {
    pack_sources(average, sizeof(double), values, average->arrivals);
    PetscCall(wl_halo_exchange(&average->halo, sizeof(double), average->arrivals));
    values = average->arrivals;
  } else values += average->own.first;
  for (int i = 0; i < average->grid.count; i++) loaded[i] = values[average->grid.points[i]];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An average cannot exceed the largest value in reach. This activates the clusters in reach of the sources that pass
   the threshold for the first time, a grid cell at a time. An image is never nearer than its original, so images
   activate no more. */
static void activate_clusters(WlAverage *average, double threshold)
{
  const WlGrid *grid = &average->grid;
  for (int i = 0; i < grid->count; i++) {
    if (average->passed[i] || !(average->values[i] > threshold)) continue;
    WlBox box = wl_empty_box();
    for (int k = i; k < grid->count && grid->keys[k] == grid->keys[i]; k++) {
      if (!(average->values[k] > threshold)) continue;
      const double x[3]  = {grid->coordinates[0][k], grid->coordinates[1][k], grid->coordinates[2][k]};
      box                = wl_box_union(box, wl_point_box(x));
      average->passed[k] = true;
    }
    wl_box_tree_find(&average->cluster_tree, &box, &average->found);
    for (int k = 0; k < average->found.count; k++) average->clusters[average->found.items[k]].active = true;
  }
}

static bool may_reach_limits(WlAverage *average, int index, const double *limits)
{
  const WlCluster *cluster = &average->clusters[index];
  if (!cluster->active || average->blocks[index].count == 0) return cluster->active;
  double sums[WL_CLUSTER_SIZE];
  for (int i = 0; i < WL_CLUSTER_SIZE; i++) sums[i] = limits[cluster->points[i]] / cluster->scales[i];
  return !wl_ceilings_raise(average->ceilings, index, &average->blocks[index], sums);
}

PetscErrorCode wl_average_above(WlAverage *average, double threshold, const double *limits, const double *values,
                                double *averages)
{
  PetscFunctionBeginUser;
  PetscCall(load_values(average, values, average->values));
  activate_clusters(average, threshold);
  PetscCall(PetscArrayzero(averages + average->own.first, average->own.count));
  wl_ceilings_follow(average->ceilings, average->values);
  for (int c = 0; c < average->cluster_count; c++) average->needed[c] = may_reach_limits(average, c, limits);
  PetscCall(wl_sharing_review(average->sharing));
  PetscCall(average_needed(average, WL_EXACT_WEIGHTS, averages));
  for (int c = 0; c < average->cluster_count; c++)
    if (average->needed[c]) wl_ceilings_set(average->ceilings, c, average->sums[c]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_average_where(WlAverage *average, WlWeightPrecision precision, const double *wanted,
                                const double *values, double *averages)
{
  PetscFunctionBeginUser;
  PetscCall(load_values(average, values, average->values));
  bool *needed = average->needed;
  PetscCall(PetscArrayzero(needed, average->cluster_count));
  for (int i = 0; i < average->own.count; i++)
    if (wanted[average->own.first + i] != 0) needed[average->cluster_of[i]] = true;
  PetscCall(average_needed(average, precision, averages));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_average_deactivate(WlAverage *average)
{
  memset(average->passed, 0, (size_t)average->grid.count * sizeof *average->passed);
  for (int c = 0; c < average->cluster_count; c++) average->clusters[c].active = false;
  wl_ceilings_forget(average->ceilings);
}

/* Adds to each source, in the grid's order, the sum over a cluster's points of its share in their average times their
   value. */
static void scatter_cluster(WlAverage *average, int index, const double *values)
{
  const WlCluster *cluster = &average->clusters[index];
  double scaled[WL_CLUSTER_SIZE];
  bool any = false;
  for (int i = 0; i < WL_CLUSTER_SIZE; i++) {
    const bool repeated = i > 0 && cluster->points[i] == cluster->points[i - 1];
    scaled[i]           = repeated ? 0 : values[cluster->points[i]];
    any |= scaled[i] != 0;
  }
  if (!any) return;
  const WlBlock *block = weights_of(average, index);
  for (int i = 0; i < WL_CLUSTER_SIZE; i++) scaled[i] *= cluster->scales[i];
  wl_scatter_weighted(block, scaled, average->values);
}

PetscErrorCode wl_average_transpose(WlAverage *average, const double *values, double *transposed)
{
  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(average->values, average->grid.count));
  for (int c = 0; c < average->cluster_count; c++) scatter_cluster(average, c, values);
  for (int i = 0; i < average->grid.count; i++) average->arrivals[average->grid.points[i]] = average->values[i];
  PetscCall(wl_halo_accumulate(&average->halo, average->arrivals));
  const double *sum = average->arrivals;
  for (const PointRange *range = average->ranges; range < average->ranges + average->range_count; range++)
    for (int point = range->first; point < range->first + range->count; point++) transposed[point] += *sum++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_average_fields(WlAverage *average, int count, double *const *fields)
{
  PetscFunctionBeginUser;
  const size_t stride = (size_t)average->grid.count;
  double *loaded      = WL_NEW(double, count *stride);
  for (int k = 0; k < count; k++) PetscCall(load_values(average, fields[k], loaded + k * stride));
  for (int c = 0; c < average->cluster_count; c++) {
    const WlBlock *block = weights_of(average, c);
    for (int k = 0; k < count; k++) {
      double sums[WL_CLUSTER_SIZE];
      wl_weighted_sums(block, NULL, WL_EXACT_WEIGHTS, loaded + k * stride, sums);
      set_averages(&average->clusters[c], sums, fields[k]);
    }
  }
  free(loaded);
  PetscFunctionReturn(PETSC_SUCCESS);
}

WlAverageCounts wl_average_counts(const WlAverage *average)
{
  WlAverageCounts counts = average->counts;
  counts.stored_bytes += wl_sharing_bytes(average->sharing);
  return counts;
}
