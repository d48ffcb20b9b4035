/* Searches by distance in a tree of boxes. */
#pragma once

#include "base/box_tree.h"

/* The square of the distance between two boxes. */
static inline double wl_box_gap_square(const WlBox *a, const WlBox *b)
{
  double square = 0;
  for (int i = 0; i < 3; i++) {
    const double above = a->low[i] - b->high[i];
    const double below = b->low[i] - a->high[i];
    const double gap   = (above + fabs(above)) + (below + fabs(below)); /* twice the positive one, with no branch */
    square += gap * gap;
  }
  return square / 4;
}

/* Replaces the list with the items that come within `distance` of the box. */
void wl_box_tree_near(const WlBoxTree *tree, const WlBox *box, double distance, WlFound *found);
