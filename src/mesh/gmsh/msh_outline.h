/* The outline of a binary MSH 4.1 file: its groups, and where its nodes and elements are. With that, each rank can read
   any of them by itself. */
#pragma once

#include <stdbool.h>

#include "mesh/gmsh/msh_file.h"

/* Nodes are all their tags and then all their coordinates. An element is its tag and those of its nodes. */
typedef struct {
  int dimension;    /* of its elements, or WL_MSH_NODES */
  int type;         /* Gmsh's, of its elements */
  int width;        /* a node's coordinates, or an element's nodes */
  int first, count; /* among the nodes, or the elements of its dimension */
  bool labelled;    /* its elements are in a group */
  size_t offset;    /* in the file */
} WlMshBlock;

enum { WL_MSH_NODES = -1 };

typedef struct {
  WlMshFile file; /* with the groups and the elements' counts, but no nodes or elements */
  bool suits;     /* the file is binary MSH 4.1 with this machine's byte order, whether damaged or not */
  int node_count;
  int block_count;
  size_t capacity;
  WlMshBlock *blocks;
} WlMshOutline;

/* False if the file is of another format, or if its outline is faulty. Free the outline in either case. */
bool wl_msh_read_outline(const char *path, WlMshOutline *outline);
void wl_msh_outline_free(WlMshOutline *outline);
