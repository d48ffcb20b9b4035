/* Which cracks the water reaches: those joined to its faces by a chain of cracked cells and cracked faces of joints. */
#pragma once

#include "mechanics/water/reservoir.h"

typedef struct {
  const double *kappa;          /* at each Gauss point, 0 before damage; NULL for none */
  const WlJointHistory *joints; /* at each joint point */
} WlCracks;

/* Collective. A flag for each local node of a region, even if the region has it through another rank's cell. The caller
   frees them. */
PetscErrorCode wl_shared_region_nodes(const WlModel *model, const WlRegion *region, bool **marked);

/* Collective. Sets `wet` to 1 at each local node that the water reaches from the nodes `on_faces`, otherwise to 0. */
PetscErrorCode wl_find_wet_nodes(const WlModel *model, const WlReservoir *reservoir, const bool *on_faces,
                                 WlCracks cracks, double *wet);
