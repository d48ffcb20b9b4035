/* Aggregates of a solid's nodes, and weights that blend them: the first coarse level of multigrid, found from the mesh
   alone. Each aggregate moves as a rigid body, and a node with the weighted mean of the aggregates around it. */
#pragma once

#include "fem/stiffness.h"

typedef struct {
  double centre[3], radius;
} WlAggregate;

typedef struct {
  int aggregate; /* local */
  float weight;
} WlShare;

typedef struct {
  int owned_count, count; /* the owned ones come first */
  WlAggregate *items;
  PetscInt *numbers;   /* global */
  size_t *share_start; /* local node n has shares[share_start[n] .. share_start[n + 1]), whose weights add up to 1 */
  WlShare *shares;
} WlAggregates;

enum { WL_MAX_SHARES = 8 };

/* Collective. Only the numbered nodes have shares. No aggregate spans two ranks, but the weights do. */
PetscErrorCode wl_aggregates_create(const WlNumbering *numbering, WlAggregates *aggregates);
void wl_aggregates_free(WlAggregates *aggregates);
