/* A tree over a list of spheres, to find quickly which of them lie in shadows. It pays if neighbours in the list are
   mostly near each other. */
#pragma once

#include "geometry/lane_shadows.h"
#include "geometry/mirror.h"

/* Each node holds WL_LANES spheres, and each of those encloses a node of the level below. */
typedef struct {
  WlLanes centres[3], radii;
} WlSphereNode;

enum { WL_MOST_SPHERE_LEVELS = 32 };

typedef struct {
  int count, level_count;
  int starts[WL_MOST_SPHERE_LEVELS], sizes[WL_MOST_SPHERE_LEVELS]; /* each level's first node, and its spheres */
  size_t capacity, list_capacity, touch_capacity;
  WlSphereNode *nodes;
  const WlShadow **lists; /* work space: for each level, the shadows that may fall on the node at hand */
  unsigned *touches;      /* and a bit for each of its spheres that they may touch */
} WlSphereTree;

/* To make a tree, or remake one in its place: reserve, set each sphere, then build. */
void wl_sphere_tree_reserve(WlSphereTree *tree, int count);
void wl_sphere_tree_set(WlSphereTree *tree, int index, const double centre[3], double radius);
void wl_sphere_tree_build(WlSphereTree *tree);
void wl_sphere_tree_free(WlSphereTree *tree);

typedef struct {
  void *context;
  void (*covered)(void *context, int first, int end); /* a flat shadow covers the spheres first to end - 1 */
  void (*touched)(void *context, int index, int count, const WlShadow *const shadows[]); /* these may fall on it */
} WlShadeVisitor;

/* Visits the spheres whose images come within reach of the eye and are not clear of its shadows. Some that are out of
   reach may be reported as covered. */
void wl_sphere_tree_shade(WlSphereTree *tree, const WlImage *image, const WlShadows *shadows, double reach,
                          const WlShadeVisitor *visitor);
