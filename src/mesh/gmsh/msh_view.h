/* A scalar view of an MSH file: its $NodeData, $ElementData or $ElementNodeData. */
#pragma once

#include <stdbool.h>

#include "base/error.h"
#include "mesh/gmsh/msh_file.h"

/* The values of one node or element. */
typedef struct {
  int64_t tag;
  size_t first;
  int count;
} WlMshEntry;

typedef struct WlMshView {
  const char *name; /* of the view that is wanted */
  bool found, on_nodes;
  int64_t time_step;
  size_t entry_count, entry_capacity, value_count, value_capacity;
  WlMshEntry *entries;
  double *values;
  int other_count; /* the names of the file's other views, for a message */
  char **others;
} WlMshView;

/* Reads a mesh with the view that `view->name` names; the rest of `view` starts as zeros. Messages about the view start
   with `place`. Free the view and the file whatever the status. */
WlStatus wl_msh_read_view(const char *path, const char *place, WlMshFile *file, WlMshView *view, WlError *error);
void wl_msh_view_free(WlMshView *view);

/* The values at the nodes of an element of the highest dimension. Returns their number, which may be that of the
   corners alone, or 0 if the view does not cover the element. */
int wl_msh_view_values(const WlMshView *view, const WlMshFile *file, int element, double values[WL_MAX_NODES]);
