#include "geometry/box_maxima.h"

#include "base/memory.h"

WlBoxValues wl_box_values(const WlBoxTree *tree, const double *values)
{
  double *maxima = WL_NEW(double, tree->node_count);
  for (int index = tree->node_count - 1; index >= 0; index--) {
    const WlTreeNode *node = &tree->nodes[index];
    maxima[index]          = node->count > WL_LEAF_SIZE ? fmax(maxima[index + 1], maxima[node[1].next]) : -INFINITY;
    for (int i = 0; node->count <= WL_LEAF_SIZE && i < node->count; i++)
      maxima[index] = fmax(maxima[index], values[tree->order[node->first + i]]);
  }
  return (WlBoxValues){tree, values, maxima};
}

/* The searches that a value in a box would raise. */
static inline WlLaneFlags raised_by(const WlBoxQueries *queries, const WlBox *box, double value)
{
  const WlLanes zero = {0};
  WlLanes squares    = zero;
  for (int i = 0; i < 3; i++) {
    const WlLanes above = box->low[i] - queries->high[i];
    const WlLanes below = queries->low[i] - box->high[i];
    const WlLanes gap   = wl_choose(above > 0, above, wl_choose(below > 0, below, zero));
    squares += gap * gap;
  }
  return (value > queries->largest) & (squares <= queries->distance * queries->distance);
}

static void raise_below(const WlBoxValues *values, int index, WlBoxQueries *queries)
{
  const WlBoxTree *tree  = values->tree;
  const WlTreeNode *node = &tree->nodes[index];
  if (!wl_lane_bits(raised_by(queries, &node->box, values->maxima[index]))) return;
  if (node->count <= WL_LEAF_SIZE) {
    for (int i = node->first; i < node->first + node->count; i++) {
      const double value = values->values[tree->order[i]];
      queries->largest = wl_choose(raised_by(queries, &tree->boxes[i], value), (WlLanes){0} + value, queries->largest);
    }
    return;
  }
  /* The more promising side goes first, and mostly spares the other. */
  const int left  = index + 1;
  const int right = node[1].next;
  const int first = values->maxima[left] >= values->maxima[right] ? left : right;
  raise_below(values, first, queries);
  raise_below(values, left + right - first, queries);
}

void wl_box_values_raise(const WlBoxValues *values, WlBoxQueries *queries)
{
  if (values->tree->node_count > 0) raise_below(values, 0, queries);
}
