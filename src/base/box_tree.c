#include "base/box_tree.h"

#include "base/memory.h"

typedef struct {
  double centre[3];
  int item;
} Entry;

/* Moves the `rank` entries that are lowest along an axis to the front (Hoare's selection). */
static void select_lowest(Entry *entries, int count, int rank, int axis)
{
  for (int low = 0, high = count - 1; low < high;) {
    const double pivot = entries[rank].centre[axis];
    int i              = low;
    int j              = high;
    while (i <= j) {
      while (entries[i].centre[axis] < pivot) i++;
      while (pivot < entries[j].centre[axis]) j--;
      if (i > j) break;
      const Entry moved = entries[i];
      entries[i++]      = entries[j];
      entries[j--]      = moved;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
}

static int widest_axis(const Entry *entries, int count)
{
  WlBox box = wl_empty_box();
  for (int i = 0; i < count; i++) box = wl_box_union(box, wl_point_box(entries[i].centre));
  int axis = 0;
  for (int i = 1; i < 3; i++)
    if (box.high[i] - box.low[i] > box.high[axis] - box.low[axis]) axis = i;
  return axis;
}

static WlBox build(WlBoxTree *tree, const WlBox *boxes, Entry *entries, int first, int count)
{
  const int node = tree->node_count++;
  WlBox box      = wl_empty_box();
  if (count > WL_LEAF_SIZE) {
    const int half = ((count - 1) / WL_LEAF_SIZE + 1) / 2 * WL_LEAF_SIZE;
    select_lowest(entries + first, count, half, widest_axis(entries + first, count));
    box = build(tree, boxes, entries, first, half);
    box = wl_box_union(box, build(tree, boxes, entries, first + half, count - half));
  } else {
    for (int i = first; i < first + count; i++) {
      tree->order[i] = entries[i].item;
      tree->boxes[i] = boxes[entries[i].item];
      box            = wl_box_union(box, tree->boxes[i]);
    }
  }
  tree->nodes[node] = (WlTreeNode){box, first, count, tree->node_count};
  return box;
}

WlBoxTree wl_box_tree_create(int count, const WlBox *boxes)
{
  WlBoxTree tree = {.order = WL_NEW(int, count),
                    .boxes = WL_NEW(WlBox, count),
                    .nodes = WL_NEW(WlTreeNode, 2 * (count / WL_LEAF_SIZE + 1))};
  Entry *entries = WL_NEW(Entry, count);
  for (int item = 0; item < count; item++) {
    entries[item].item = item;
    for (int i = 0; i < 3; i++) entries[item].centre[i] = (boxes[item].low[i] + boxes[item].high[i]) / 2;
  }
  if (count > 0) build(&tree, boxes, entries, 0, count);
  free(entries);
  return tree;
}

void wl_box_tree_free(WlBoxTree *tree)
{
  free(tree->order);
  free(tree->boxes);
  free(tree->nodes);
  *tree = (WlBoxTree){0};
}

void wl_box_tree_find(const WlBoxTree *tree, const WlBox *box, WlFound *found)
{
  found->count = 0;
  for (int index = 0; index < tree->node_count;) {
    const WlTreeNode *node = &tree->nodes[index];
    const bool meets       = wl_boxes_meet(&node->box, box);
    index                  = meets ? index + 1 : node->next;
    if (!meets || node->count > WL_LEAF_SIZE) continue;
    WL_RESERVE(found->items, found->capacity, found->count + node->count);
    for (int i = node->first; i < node->first + node->count; i++)
      if (wl_boxes_meet(&tree->boxes[i], box)) found->items[found->count++] = tree->order[i];
  }
}
