#include "nonlocal/neighbourhood.h"

#include "base/memory.h"
#include "geometry/mirror.h"
#include "geometry/shadows.h"

struct WlNeighbourhood {
  const WlModel *model;
  WlNonlocalParams nonlocal;
  double reach;
  const WlGrid *grid;
  double *volumes; /* of the sources, in the grid's order */
  int image_count;
  WlImage *images;
  WlSurface surface; /* empty unless the kernel needs it */
  WlShadowCaster *caster;
  WlShadows shadows;
  WlFound found;
  WlBlock block;
  WlWeights *weights; /* of that block, before they are split */
  size_t source_capacity, weight_capacity, high_capacity, low_capacity;
};

PetscErrorCode wl_neighbourhood_create(const WlModel *model, const WlNonlocalParams *nonlocal, double reach,
                                       const WlGrid *grid, const double *volumes, WlNeighbourhood **created)
{
  PetscFunctionBeginUser;
  WlNeighbourhood *self = *created = WL_NEW(WlNeighbourhood, 1);
  *self                            = (WlNeighbourhood){
                                 .model = model, .nonlocal = *nonlocal, .reach = reach, .grid = grid, .volumes = WL_NEW(double, grid->count)};
  /* Free of units, the weights fit single precision. */
  const double unit = model->deck->thickness * pow(nonlocal->length, model->dimension);
  for (int i = 0; i < grid->count; i++) self->volumes[i] = volumes[grid->points[i]] / unit;
  self->images = wl_images(&model->part.mesh, reach, &self->image_count);
  if (wl_kernel_needs_surface(nonlocal) || model->deck->joint_count)
    PetscCall(wl_surface_create(model, reach, &self->surface));
  self->caster = wl_shadow_caster_create(&self->surface);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_neighbourhood_destroy(WlNeighbourhood *self)
{
  wl_shadow_caster_free(self->caster);
  wl_surface_free(&self->surface);
  free(self->volumes);
  free(self->images);
  free(self->found.items);
  free(self->shadows.items);
  free(self->block.sources);
  free(self->block.high);
  free(self->block.low);
  free(self->weights);
  free(self);
}

/* Zeroes the weights of the sources just found that a point of the cluster cannot see. */
static void hide_sources(WlNeighbourhood *self, const WlCluster *cluster, const WlImage *image, WlWeights *weights)
{
  for (int i = 0; i < WL_CLUSTER_SIZE; i++) {
    const double *x = self->model->point_positions[cluster->points[i]];
    wl_shadows_cast(self->caster, x, cluster->shrinkages[i] * self->reach, self->nonlocal.line_of_sight,
                    &self->shadows);
    for (int k = 0; k < self->found.count && self->shadows.count > 0; k++) {
      double source[3], mirrored[3];
      for (int axis = 0; axis < 3; axis++) source[axis] = self->grid->coordinates[axis][self->found.items[k]];
      wl_image_point(image, source, mirrored);
      if (weights[k].of[i] > 0 && wl_shadows_hide(&self->shadows, mirrored)) weights[k].of[i] = 0;
    }
  }
}

static void add_image(WlNeighbourhood *self, const WlCluster *cluster, const WlImage *image)
{
  /* Mirroring the cluster instead of the sources gives the same distances. */
  WlClusterPoints points;
  WlBox box    = wl_empty_box();
  double reach = 0;
  for (int i = 0; i < WL_CLUSTER_SIZE; i++) {
    points.lengths[i] = cluster->shrinkages[i] * self->nonlocal.length;
    reach             = fmax(reach, cluster->shrinkages[i] * self->reach);
    double x[3];
    wl_image_source(image, self->model->point_positions[cluster->points[i]], x);
    for (int axis = 0; axis < 3; axis++) points.at[axis][i] = x[axis];
    box = wl_box_union(box, wl_point_box(x));
  }
  const WlFound *found = &self->found;
  wl_grid_find(self->grid, &box, reach, &self->found);

  WlBlock *block = &self->block;
  WL_RESERVE(block->sources, self->source_capacity, block->count + found->count + 1);
  WL_RESERVE(self->weights, self->weight_capacity, block->count + found->count + 1);
  WlWeights *weights = self->weights + block->count;
  wl_weigh(self->nonlocal.kernel, &points, found->count, found->items, self->grid->coordinates, self->volumes, weights);
  if (self->nonlocal.line_of_sight || self->surface.joint_count) hide_sources(self, cluster, image, weights);
  for (int k = 0; k < found->count; k++) {
    static const WlWeights none;
    const WlWeights row          = weights[k];
    block->sources[block->count] = found->items[k];
    self->weights[block->count]  = row;
    block->count += memcmp(&row, &none, sizeof row) != 0; // NOLINT(bugprone-suspicious-memory-comparison): never -0
  }
}

static void find_shrinkages(const WlNeighbourhood *self, WlCluster *cluster)
{
  for (int i = 0; i < WL_CLUSTER_SIZE; i++) {
    const double *x = self->model->point_positions[cluster->points[i]];
    const double distance =
        wl_kernel_shrinks(&self->nonlocal) ? wl_surface_nearest(&self->surface, x, self->reach).distance : INFINITY;
    cluster->shrinkages[i] = wl_kernel_shrinkage(&self->nonlocal, distance);
  }
}

const WlBlock *wl_neighbourhood_weigh(WlNeighbourhood *self, WlCluster *cluster)
{
  if (cluster->shrinkages[0] == 0) find_shrinkages(self, cluster);
  WlBlock *block = &self->block;
  block->count   = 0;
  for (int i = 0; i < self->image_count; i++) add_image(self, cluster, &self->images[i]);
  double sums[WL_CLUSTER_SIZE];
  WL_RESERVE(block->high, self->high_capacity, block->count);
  WL_RESERVE(block->low, self->low_capacity, block->count);
  wl_block_set_weights(block, self->weights, sums);
  for (int i = 0; i < WL_CLUSTER_SIZE; i++) cluster->scales[i] = 1 / sums[i];
  return block;
}
