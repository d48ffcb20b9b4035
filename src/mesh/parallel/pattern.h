/* How a kind of cell is refined uniformly: its children, their nodes, and the sides that they inherit. */
#pragma once

#include "mesh/mesh.h"
#include "mesh/refine/children.h"

/* A hexahedron of 27 nodes has the most. */
enum { WL_MAX_PATTERN_NODES = 125 };

typedef struct {
  uint8_t weights[WL_MAX_CORNERS]; /* it is this mean of the parent's corners, in 64ths */
  unsigned side_nodes;             /* a bit for each of the parent's other nodes on the least side that it lies in */
  int parent_node;                 /* the one at the same place, or -1 */
  double values[WL_MAX_NODES];     /* of the parent's shape functions */
} WlPatternNode;

/* Members whose `cell` counts the children. */
typedef struct {
  int count;
  WlMember members[WL_MAX_CHILDREN];
} WlHeirs;

typedef struct {
  WlCellKind parent;
  WlChildren children;
  WlCellKind kinds[WL_MAX_CHILDREN];
  int child_nodes[WL_MAX_CHILDREN][WL_MAX_NODES];
  int node_count;
  WlPatternNode nodes[WL_MAX_PATTERN_NODES]; /* in the order in which the children meet them */
  WlHeirs heirs[4][WL_MAX_NODES];            /* of each node, edge, face and the cell, by dimension and index */
} WlPattern;

/* The patterns that have been met so far. It starts as zeros, but for `linear`. */
typedef struct {
  bool linear; /* the children are linear, whatever their parents are */
  int count;
  WlPattern **items;
} WlPatterns;

const WlPattern *wl_pattern_of(WlPatterns *patterns, const WlMesh *mesh, int cell);
void wl_patterns_free(WlPatterns *patterns);
