/* How one cell divides. Every corner of a child is a node of the parent's complete quadratic kind. */
#pragma once

#include <stdint.h>

#include "mesh/mesh.h"

enum { WL_MAX_CHILDREN = 12, WL_APEX = 4 /* the last corner of a pyramid */ };

typedef struct {
  WlCellKind kind;                 /* linear */
  uint8_t corners[WL_MAX_CORNERS]; /* each as the parent's corners that it lies in the middle of, a bit for each */
} WlChild;

typedef struct {
  int count;
  WlChild list[WL_MAX_CHILDREN];
} WlChildren;

/* Whether two edges of a kind of cell are opposite in a four-sided face, directly or through others, or are the same.
 */
bool wl_edges_are_parallel(WlCellKind kind, int first, int second);

/* Bisects each edge whose priority is positive, the highest first. Parallel edges must be all bisected or none. Two
   cells divide their common face alike if they give its edges the same priorities. */
WlChildren wl_bisect_cell(WlCellKind kind, const int priorities[WL_MAX_EDGES]);

/* Regular refinement, which halves every edge and divides a triangle into four similar ones. */
WlChildren wl_divide_cell(WlCellKind kind, double positions[][3]);

/* The mean of some of a child's corners, as a point among the corners of its parent's topology. */
void wl_child_point(WlCellKind parent, const WlChild *child, unsigned corners, double point[3]);

/* Lists the children's sides that lie within a side of the parent, each with its child as the cell. Returns their
   number. */
int wl_child_sides(WlCellKind parent, int child_count, const WlChild *children, int dimension, int side,
                   WlMember found[WL_MAX_CHILDREN]);
