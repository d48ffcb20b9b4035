/* A small cell that a shadow's edge cuts takes part in an average through parallel lines across that edge. Each line
   is cut at the edge and has a Gauss rule on what is seen of it. The lines are stored for vector instructions. */
#pragma once

#include "geometry/lane_shadows.h"
#include "hazard/stress/blocks.h"

/* A bundle holds WL_LANES lines, with the rows of a block as quadratics in the place s along the line, from 0 to 1. */
typedef struct {
  int bundle_count;
  int point_count;   /* of the rule along a line */
  WlLanes rows[][3]; /* [bundle and row][power of s] */
} WlCellLines;

/* The lines along one reference axis of a cell whose blocks have `side` points along each. Adds their size to
   `bytes`. For the caller to free. */
WlCellLines *wl_cell_lines(const WlStressField *field, int cell, int axis, int side, const WlBall *ball, size_t *bytes);

/* Adds the weights and weighted stresses of what flat shadows leave of the lines, in the rows of wl_blocks_sum. */
void wl_cell_lines_sum(const WlCellLines *lines, int row_count, const WlBall *ball, const WlShadows *shadows,
                       WlLanes totals[WL_MOST_ROWS]);
