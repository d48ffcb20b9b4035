/* A tree of bounding boxes, for searches among items of very different sizes, such as the cells of a graded mesh. */
#pragma once

#include <stddef.h>

#include "base/box.h"

typedef struct {
  WlBox box;
  int item; /* -1 for a branch */
  int next; /* the node that follows this one and all below it */
} WlTreeNode;

typedef struct {
  int count;
  WlTreeNode *nodes; /* each branch is followed by its two subtrees */
} WlTree;

/* A list of items that searches reuse. Start with zeros; free `items`. */
typedef struct {
  int count;
  size_t capacity;
  int *items;
} WlFound;

/* Items with an empty box are left out. */
WlTree wl_tree_create(int count, const WlBox *boxes);
void wl_tree_free(WlTree *tree);

/* Lists the items whose boxes come within `distance` of `box`. */
void wl_tree_find(const WlTree *tree, const WlBox *box, double distance, WlFound *found);

/* From a value for each item, gives each node the largest one below it. */
void wl_tree_maxima(const WlTree *tree, const double *values, double *maxima);

/* The largest of `least` and the values of the items whose boxes come within `distance` of `box`. */
double wl_tree_largest(const WlTree *tree, const double *maxima, const WlBox *box, double distance, double least);

/* The square of the distance between two boxes. */
static inline double wl_box_gap_square(const WlBox *a, const WlBox *b)
{
  double square = 0;
  for (int i = 0; i < 3; i++) {
    const double above = a->low[i] - b->high[i], below = b->low[i] - a->high[i];
    const double wider = above > below ? above : below, gap = wider > 0 ? wider : 0;
    square += gap * gap;
  }
  return square;
}
