#include "nonlocal/tree.h"

#include "base/memory.h"

static double centre(const WlBox *box, int axis)
{
  return (box->low[axis] + box->high[axis]) / 2;
}

/* Moves to the front the items on the low side of their longest extent, and returns their number. */
static int divide(const WlBox *boxes, int count, int *items)
{
  WlBox centres = wl_empty_box();
  for (int i = 0; i < count; i++) {
    const WlBox *box = &boxes[items[i]];
    centres          = wl_box_union(centres, wl_point_box((double[]){centre(box, 0), centre(box, 1), centre(box, 2)}));
  }
  int axis = 0, front = 0;
  for (int i = 1; i < 3; i++)
    if (centres.high[i] - centres.low[i] > centres.high[axis] - centres.low[axis]) axis = i;
  for (int i = 0; i < count; i++) {
    const int item = items[i];
    if (centre(&boxes[item], axis) < centre(&centres, axis)) items[i] = items[front], items[front++] = item;
  }
  return front > 0 && front < count ? front : count / 2;
}

static void grow(WlTree *tree, const WlBox *boxes, int count, int *items)
{
  WlTreeNode *node = &tree->nodes[tree->count++];
  if (count == 1) {
    *node = (WlTreeNode){boxes[items[0]], items[0], tree->count};
    return;
  }
  const int front = divide(boxes, count, items);
  grow(tree, boxes, front, items);
  grow(tree, boxes, count - front, items + front);
  *node = (WlTreeNode){wl_box_union(node[1].box, tree->nodes[node[1].next].box), -1, tree->count};
}

WlTree wl_tree_create(int count, const WlBox *boxes)
{
  int *items = WL_NEW(int, count), kept = 0;
  for (int i = 0; i < count; i++)
    if (boxes[i].low[0] <= boxes[i].high[0]) items[kept++] = i;
  WlTree tree = {.nodes = WL_NEW(WlTreeNode, 2 * (size_t)kept)};
  if (kept > 0) grow(&tree, boxes, kept, items);
  free(items);
  return tree;
}

void wl_tree_free(WlTree *tree)
{
  free(tree->nodes);
  *tree = (WlTree){0};
}

void wl_tree_find(const WlTree *tree, const WlBox *box, double distance, WlFound *found)
{
  found->count = 0;
  for (int n = 0; n < tree->count;) {
    const WlTreeNode *node = &tree->nodes[n];
    const bool near        = wl_box_gap_square(&node->box, box) <= distance * distance;
    if (near && node->item >= 0) {
      WL_RESERVE(found->items, found->capacity, found->count + 1);
      found->items[found->count++] = node->item;
    }
    n = near ? n + 1 : node->next;
  }
}

void wl_tree_maxima(const WlTree *tree, const double *values, double *maxima)
{
  for (int n = tree->count - 1; n >= 0; n--) {
    const int item = tree->nodes[n].item;
    maxima[n]      = item >= 0 ? values[item] : fmax(maxima[n + 1], maxima[tree->nodes[n + 1].next]);
  }
}

static double largest_below(const WlTree *tree, const double *maxima, int n, const WlBox *box, double square,
                            double largest)
{
  if (maxima[n] <= largest || wl_box_gap_square(&tree->nodes[n].box, box) > square) return largest;
  if (tree->nodes[n].item >= 0) return maxima[n];

  /* The more promising side goes first, and mostly spares the other. */
  const int left = n + 1, right = tree->nodes[left].next;
  const int first = maxima[left] >= maxima[right] ? left : right;
  largest         = largest_below(tree, maxima, first, box, square, largest);
  return largest_below(tree, maxima, left + right - first, box, square, largest);
}

double wl_tree_largest(const WlTree *tree, const double *maxima, const WlBox *box, double distance, double least)
{
  return tree->count > 0 ? largest_below(tree, maxima, 0, box, distance * distance, least) : least;
}
