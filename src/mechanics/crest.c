#include "mechanics/crest.h"

#include "base/memory.h"
#include "base/tensor.h"
#include "input/deck/water_level.h"
#include "mesh/queries.h"

/* The crest is this top share of the wet faces' height. */
static const double CREST_SHARE = 1e-3;

/* Of the sum of the forces' sizes. */
static const double NEGLIGIBLE_THRUST = 1e-6;

/* The horizontal direction of the growing loads on the whole structure; NANs if they have none. */
static PetscErrorCode find_downstream(const WlModel *model, const WlLoads *loads, const double up[3], double along[3])
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = &model->part.mesh;
  double sums[4]     = {0}; /* the resultant, and the sum of the sizes */
  for (int i = 0; i < wl_owned_unknowns(model); i++) {
    sums[i % model->dimension] += loads->growing.forces[i];
    sums[3] += fabs(loads->growing.forces[i]);
  }
  PetscCall(wl_sum(model->comm, 4, sums));
  for (int m = 0; m < mesh->mirror_count; m++) sums[mesh->mirrors[m].axis] = 0;
  for (int i = 0; i < 3; i++) along[i] = sums[i] - wl_dot(sums, up) * up[i];
  const double length = sqrt(wl_dot(along, along));
  for (int i = 0; i < 3; i++) along[i] = length > NEGLIGIBLE_THRUST * sums[3] ? along[i] / length : NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode find_crest_height(const WlModel *model, const bool *wet, const double up[3], double *height)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = &model->part.mesh;
  double extremes[2] = {-INFINITY, -INFINITY}; /* the largest height and depth */
  for (int node = 0; node < mesh->node_count; node++) {
    if (!wet[node]) continue;
    extremes[0] = fmax(extremes[0], wl_dot(up, mesh->coordinates[node]));
    extremes[1] = fmax(extremes[1], -wl_dot(up, mesh->coordinates[node]));
  }
  PetscCall(wl_max(model->comm, 2, extremes));
  *height = extremes[0] - CREST_SHARE * (extremes[0] + extremes[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_crest_displacement(const WlModel *model, const WlLoads *loads, const double *displacement,
                                     double *crest)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh      = &model->part.mesh;
  const WlLoadSpec *water = wl_rising_water(model->deck);
  double downstream[3]    = {NAN};
  *crest                  = NAN;
  if (water) PetscCall(find_downstream(model, loads, water->up, downstream));
  if (!water || isnan(downstream[0])) PetscFunctionReturn(PETSC_SUCCESS);

  bool *wet     = wl_region_nodes(mesh, &water->region);
  double height = 0;
  PetscCall(find_crest_height(model, wet, water->up, &height));
  double largest[2] = {-1, 0}; /* its size, and itself */
  for (int node = 0; node < mesh->node_count; node++) {
    if (!wet[node] || wl_dot(water->up, mesh->coordinates[node]) < height) continue;
    double along = 0;
    for (int i = 0; i < model->dimension; i++) along += downstream[i] * displacement[model->dimension * node + i];
    if (fabs(along) <= largest[0]) continue;
    largest[0] = fabs(along);
    largest[1] = along;
  }
  free(wet);
  PetscCall(wl_share_largest(model->comm, 2, largest));
  *crest = largest[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}
