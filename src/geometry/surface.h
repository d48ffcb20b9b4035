/* The facets within a reach of this rank's cells, on whichever rank they are, with their mirror images. */
#pragma once

#include "geometry/box_search.h"
#include "geometry/facet.h"

typedef struct {
  int count;
  WlFacet *facets;
  WlBoxTree tree;
  int joint_count;      /* the faces of joints that cut an average follow the others, and serve only as blockers */
  WlBoxTree whole_tree; /* over both, if there are any such */
} WlSurface;

/* Collective. The free surface: every outer face but those on symmetry planes and cuts. */
PetscErrorCode wl_surface_create(const WlModel *model, double reach, WlSurface *surface);

/* Collective. The members of a region's points, curves and surfaces. */
PetscErrorCode wl_surface_of_region(const WlModel *model, const WlRegion *region, double reach, WlSurface *surface);

void wl_surface_free(WlSurface *surface);

typedef struct {
  double distance;
  const WlFacet *facet; /* NULL if there is none within the limit; the distance is then the limit */
  WlFacetPoint point;
} WlContact;

WlContact wl_surface_nearest(const WlSurface *surface, const double x[3], double limit);

/* Where a ray from x along a unit direction first leaves the body. `scratch` is for the search. */
WlContact wl_surface_exit(const WlSurface *surface, const double x[3], const double direction[3], double limit,
                          WlFound *scratch);

/* The tree over all faces that can hide a point. */
static inline const WlBoxTree *wl_blocker_tree(const WlSurface *surface)
{
  return surface->joint_count ? &surface->whole_tree : &surface->tree;
}

/* Lists the faces that can hide from x a point of the body within `reach`: those that x sees from outside, across a
   joint and, with `line_of_sight`, across a notch or hole. A convex neighbourhood has none. */
void wl_surface_blockers(const WlSurface *surface, const double x[3], double reach, bool line_of_sight,
                         WlFound *blockers);

/* Whether the segment from x to y enters the body through a face. */
bool wl_facet_blocks(const WlFacet *facet, const double x[3], const double y[3]);
