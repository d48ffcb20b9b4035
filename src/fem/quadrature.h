/* Gauss rules on the reference cells. */
#pragma once

#include "mesh/cell_kind.h"

enum { WL_MAX_POINTS = 27 };

typedef struct {
  int count;
  double points[WL_MAX_POINTS][3], weights[WL_MAX_POINTS];
} WlRule;

/* The rule that integrates a cell's stiffness. Its points carry the damage. */
WlRule wl_cell_rule(WlCellKind kind);
