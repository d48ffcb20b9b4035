/* Sets of numbered items, each a tree of links to a parent. A root is its own parent. */
#pragma once

/* The root of an item's set. Shortens the way there for later calls. */
static inline int wl_find_root(int *parents, int item)
{
  while (parents[item] != item) item = parents[item] = parents[parents[item]];
  return item;
}
