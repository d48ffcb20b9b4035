/* A hash table that finds cells, faces or edges by their corners. */
#pragma once

#include "mesh/mesh.h"

/* Corner nodes, in rising order. */
typedef struct {
  int count;
  int nodes[8];
} WlCorners;

WlCorners wl_corners(int count, const int *nodes);

/* The corners of a cell's side, or of the cell if `dimension` is its own. */
WlCorners wl_side_corners(const WlMesh *mesh, int dimension, WlMember side);

typedef struct {
  const WlMesh *mesh;
  int dimension;
  size_t size;
  struct WlSideSlot *slots;
} WlSideTable;

/* With room for `count` sides of one dimension. */
WlSideTable wl_side_table_create(const WlMesh *mesh, int dimension, size_t count);
void wl_side_table_free(WlSideTable *table);

void wl_side_table_add(WlSideTable *table, const WlCorners *corners, WlMember side);

/* Lists up to two sides with these corners, and returns their number. */
int wl_side_table_find(const WlSideTable *table, const WlCorners *corners, WlMember found[2]);
