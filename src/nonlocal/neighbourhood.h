/* Finds the sources that a cluster of Gauss points averages over, and their weights. It allows for mirror images, for a
   kernel that shrinks near the surface, and for sources that are out of sight. */
#pragma once

#include "fem/model.h"
#include "geometry/grid.h"
#include "nonlocal/weights.h"

typedef struct {
  int points[WL_CLUSTER_SIZE];        /* the model's indices; a short cluster repeats its last */
  bool active;                        /* a value in reach has passed the threshold */
  double scales[WL_CLUSTER_SIZE];     /* one over the sum of each point's weights */
  double shrinkages[WL_CLUSTER_SIZE]; /* the factor on each point's length; 0 until it is needed */
} WlCluster;

typedef struct WlNeighbourhood WlNeighbourhood;

/* Collective. The grid holds the sources, and must outlive it. `volumes` is in the order of the grid's input. */
PetscErrorCode wl_neighbourhood_create(const WlModel *model, const WlNonlocalParams *nonlocal, double reach,
                                       const WlGrid *grid, const double *volumes, WlNeighbourhood **neighbourhood);
void wl_neighbourhood_destroy(WlNeighbourhood *neighbourhood);

/* Sets the cluster's scales and shrinkages. The block lists its sources in the grid's order, and lasts until the next
   call. */
const WlBlock *wl_neighbourhood_weigh(WlNeighbourhood *neighbourhood, WlCluster *cluster);
