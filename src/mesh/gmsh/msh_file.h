/* The contents of a Gmsh MSH file, before any deck gives them a meaning. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "mesh/cell_kind.h"

/* The elements of one dimension, in the file's order. */
typedef struct {
  int count;
  int64_t *tags;
  uint8_t *types; /* Gmsh's numbers */
  size_t *start;  /* element e has nodes[start[e] .. start[e + 1]) */
  int *nodes;     /* indices into the coordinates */
  size_t capacity, node_capacity;
  int partition; /* the one that holds them all; -1 if there are several, and 0 if none is named */
} WlMshElements;

typedef struct {
  int first, count;
} WlMshRun;

typedef struct {
  char *name; /* "" if it has none */
  int dimension, number;
  int run_count;
  size_t capacity;
  WlMshRun *runs; /* of its elements, among those of its dimension */
} WlMshGroup;

typedef struct {
  int node_count;
  int64_t *node_tags;
  double (*coordinates)[3];
  WlMshElements elements[4];
  int group_count;
  WlMshGroup *groups;
  int partition_count; /* of the whole mesh, where MSH 4 gives it */
} WlMshFile;

void wl_msh_free(WlMshFile *file);

/* The highest dimension that has elements. */
int wl_msh_dimension(const WlMshFile *file);

typedef struct {
  int dimension, node_count; /* no nodes: a type that we do not know */
  const char *name;
} WlMshType;

WlMshType wl_msh_type(int64_t type);

/* The WlCellKind of a Gmsh type, or -1. */
int wl_msh_cell_kind(int type);

/* A block of a binary file. Nodes are all their tags and then all their coordinates. An element is its tag and those of
 * its nodes. */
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
