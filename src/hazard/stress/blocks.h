/* Cells that are small against the kernel take part in an average through points, stored for vector instructions. */
#pragma once

#include "hazard/stress/field.h"
#include "hazard/stress/kernel_support.h"

/* A block holds WL_LANES points, as one row for each coordinate, one for the volume and one for each component. */
enum { WL_VOLUME_ROW = 3, WL_STRESS_ROW, WL_MOST_ROWS = WL_STRESS_ROW + WL_MAX_PARTS * WL_COMPONENTS };

enum { WL_MOST_BLOCK_SIDE = 6 };

typedef struct {
  int point_count; /* spare lanes have no volume */
  int side;        /* the points along each axis, or as many as are worth the rule; 0 if there are none */
  float radius;    /* of the points about the centre of their cell */
  WlLanes *rows;
} WlBlocks;

/* A plane field leaves out the components that vanish. */
static inline int wl_row_count(const WlStressField *field)
{
  const bool plane = field->cells->model->dimension == 2 && field->part_count == 1;
  return WL_STRESS_ROW + (plane ? WL_YZ : field->part_count * WL_COMPONENTS);
}

/* The points that a cell needs for the ball's kernel and quality; none if it is too large for points. Free `rows`. */
WlBlocks wl_cell_blocks(const WlStressField *field, int cell, const WlBall *ball);

/* Adds the weights of the points to sums[WL_VOLUME_ROW], and their weighted stresses to the sums after it.
 None of them may be hidden. */
void wl_blocks_sum(const WlBall *ball, int row_count, int count, const WlBlocks *list, double sums[WL_MOST_ROWS]);
