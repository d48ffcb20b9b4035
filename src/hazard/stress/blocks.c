#include "hazard/stress/blocks.h"

#include <string.h>

#include "base/memory.h"

/* The number of points along each axis of a cell, or 0. */
static int points_per_axis(const WlBall *ball, const WlCell *cell)
{
  static const double per_reach[] = {[WL_GAUSS] = 2.4, [WL_BELL] = 2, [WL_UNIFORM] = 4, [WL_EXPONENTIAL] = 8};
  const WlTopology *topology      = wl_topology_of(cell);
  const double size               = cell->size * (topology->simplex_axes == topology->dimension ? 0.7 : 1);
  const double needed = 0.87 + per_reach[ball->kernel] * size / ball->reach * (ball->quality > 1 ? ball->quality : 1);
  if (needed + ball->quality > (topology->dimension == 2 ? WL_MOST_BLOCK_SIDE : 5) ||
      needed + fmin(ball->quality, 0) > 4)
    return 0;
  return (int)fmax(ceil(needed) + ball->quality, 1);
}

/* A point of the product of Gauss rules on the cell's cube; returns its weight. */
static double product_point(const WlTopology *topology, WlLineRules *rules, int side, int point, double reference[3])
{
  double cube[3] = {0};
  double weight  = 1;
  for (int axis = 0; axis < topology->dimension; axis++) {
    const WlLineRule *rule = wl_line_rule(rules, axis < topology->simplex_axes ? axis : 0, side);
    cube[axis]             = rule->points[wl_lattice_index(point, side, axis)];
    weight *= rule->weights[wl_lattice_index(point, side, axis)];
  }
  return weight * wl_cube_to_reference(topology, cube, reference);
}

enum { QUINTIC_POINTS = 14 };

/* A symmetric rule on the tetrahedron, of the same degree as the product of 27 points: two points towards each corner,
   and one towards each edge. */
static double quintic_point(int point, double reference[3])
{
  static const double shares[]  = {0.31088591926330061, 0.092735250310891226, 0.045503704125649649};
  static const double weights[] = {0.018781320953002642, 0.012248840519393658, 0.0070910034628469111};
  static const unsigned edges[] = {3, 5, 6, 9, 10, 12}; /* a bit for each corner */
  const int orbit               = point < 8 ? point / 4 : 2;
  const unsigned corners        = point < 8 ? 1U << point % 4 : edges[point - 8];
  const double share            = shares[orbit];
  const double own              = point < 8 ? 1 - 3 * share : 0.5 - share;
  for (int axis = 0; axis < 3; axis++) reference[axis] = corners >> axis & 1 ? own : share;
  return weights[orbit];
}

WlBlocks wl_cell_blocks(const WlStressField *field, int index, const WlBall *ball)
{
  const WlCell *cell         = &field->cells->cells[index];
  const WlTopology *topology = wl_topology_of(cell);
  const int side             = points_per_axis(ball, cell);
  const int row_count        = wl_row_count(field);
  if (side == 0) return (WlBlocks){0};
  const bool quintic   = side == 3 && topology->simplex_axes == 3;
  const bool quadratic = side == 2 && topology->simplex_axes == 3 && ball->quality == WL_ROUGH_QUALITY;
  const WlRule *gauss  = &field->cells->model->elements[WL_TET10].rule;
  const int count = quintic ? QUINTIC_POINTS : quadratic ? gauss->count : wl_lattice_size(topology->dimension, side);
  WlLanes *rows   = WL_NEW(WlLanes, (count + WL_LANES - 1) / WL_LANES * row_count);
  double square   = 0;
  for (int point = 0; point < count; point++) {
    double reference[3], column[WL_MOST_ROWS];
    if (quadratic) memcpy(reference, gauss->points[point], sizeof reference);
    const double weight        = quadratic ? gauss->weights[point]
                                 : quintic ? quintic_point(point, reference)
                                           : product_point(topology, ball->rules, side, point, reference);
    column[WL_VOLUME_ROW]      = weight * wl_cells_position(field->cells, index, reference, column);
    const WlStressParts stress = wl_field_at(field, index, reference);
    memcpy(column + WL_STRESS_ROW, &stress, sizeof stress);
    for (int row = 0; row < row_count; row++)
      ((double *)&rows[point / WL_LANES * row_count + row])[point % WL_LANES] = column[row];
    for (int i = 0; i < 3; i++) column[i] -= cell->centre[i];
    if (wl_dot(column, column) > square) square = wl_dot(column, column);
  }
  return (WlBlocks){count, side, (float)(1.001 * sqrt(square)), rows};
}

/* Inlined for constant arguments, so that the sums stay in registers. */
static inline __attribute__((always_inline)) void sum_rows(const WlBall *ball, WlKernel kernel, int row_count,
                                                           int count, const WlBlocks *list, double sums[])
{
  const double scale           = 1 / (ball->reach * ball->reach);
  const double *centre         = ball->centre;
  WlLanes totals[WL_MOST_ROWS] = {{0}};
  for (const WlBlocks *blocks = list; blocks < list + count; blocks++) {
    const WlLanes *block = blocks->rows;
    for (int first = 0; first < blocks->point_count; first += WL_LANES, block += row_count) {
      const WlLanes x       = block[0] - centre[0];
      const WlLanes y       = block[1] - centre[1];
      const WlLanes z       = block[2] - centre[2];
      const WlLanes weights = wl_ball_weights(kernel, scale * (x * x + y * y + z * z)) * block[WL_VOLUME_ROW];

      totals[WL_VOLUME_ROW] += weights;
      for (int row = WL_STRESS_ROW; row < row_count; row++) totals[row] += weights * block[row];
    }
  }
  for (int row = WL_VOLUME_ROW; row < row_count; row++) sums[row] += wl_lane_sum(totals[row]);
}

static inline __attribute__((always_inline)) void sum_by_kernel(const WlBall *ball, int row_count, int count,
                                                                const WlBlocks *list, double sums[])
{
  if (ball->kernel == WL_GAUSS) sum_rows(ball, WL_GAUSS, row_count, count, list, sums);
  else if (ball->kernel == WL_BELL) sum_rows(ball, WL_BELL, row_count, count, list, sums);
  else sum_rows(ball, ball->kernel, row_count, count, list, sums);
}

void wl_blocks_sum(const WlBall *ball, int row_count, int count, const WlBlocks *list, double sums[WL_MOST_ROWS])
{
  enum { PLANE_ROWS = WL_STRESS_ROW + WL_YZ, SOLID_ROWS = WL_STRESS_ROW + WL_COMPONENTS };
  if (row_count == PLANE_ROWS) sum_by_kernel(ball, PLANE_ROWS, count, list, sums);
  else if (row_count == SOLID_ROWS) sum_by_kernel(ball, SOLID_ROWS, count, list, sums);
  else sum_by_kernel(ball, WL_MOST_ROWS, count, list, sums);
}
