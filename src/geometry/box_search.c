#include "geometry/box_search.h"

#include "base/memory.h"

void wl_box_tree_near(const WlBoxTree *tree, const WlBox *box, double distance, WlFound *found)
{
  const double square = distance * distance;
  found->count        = 0;
  for (int index = 0; index < tree->node_count;) {
    const WlTreeNode *node = &tree->nodes[index];
    if (wl_box_gap_square(&node->box, box) > square) {
      index = node->next;
      continue;
    }
    index++;
    if (node->count > WL_LEAF_SIZE) continue;
    WL_RESERVE(found->items, found->capacity, found->count + node->count);
    for (int i = node->first; i < node->first + node->count; i++) {
      found->items[found->count] = tree->order[i];
      found->count += wl_box_gap_square(&tree->boxes[i], box) <= square;
    }
  }
}
