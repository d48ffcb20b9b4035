/* Finds the items whose boxes meet a given one, however much the boxes differ in size. */
#pragma once

#include <stddef.h>

#include "base/box.h"

enum { WL_LEAF_SIZE = 8 };

typedef struct {
  WlBox box;
  int first, count; /* its items, in the tree's order */
  int next;         /* the node after its children, which follow it */
} WlTreeNode;

typedef struct {
  int node_count;
  int *order;   /* the items, arranged so that each run of WL_LEAF_SIZE is a compact leaf */
  WlBox *boxes; /* in that order */
  WlTreeNode *nodes;
} WlBoxTree;

/* A list to reuse from one search to the next. It starts as zeros; free its `items`. */
typedef struct {
  int count;
  size_t capacity;
  int *items;
} WlFound;

WlBoxTree wl_box_tree_create(int count, const WlBox *boxes);
void wl_box_tree_free(WlBoxTree *tree);

/* Replaces the list with the items that meet the box. */
void wl_box_tree_find(const WlBoxTree *tree, const WlBox *box, WlFound *found);
