#include "hazard/stress/cell_lines.h"

#include <float.h>
#include <string.h>

#include "base/memory.h"

/* Shadows that leave less than this share of the stretch between them count as one. */
static const double NO_GAP = 1e-5;

/* The rows at a point of the cell's cube. In a simplex only the cube's first axis gives parallel lines, so that takes
   the place of the one wanted. */
static void sample(const WlStressField *field, int cell, int axis, const double cube[3], double column[WL_MOST_ROWS])
{
  const WlTopology *topology = wl_topology_of(&field->cells->cells[cell]);
  double reference[3];
  const double ratio = wl_cube_to_reference(topology, cube, reference);
  if (axis < topology->simplex_axes) {
    const double first = reference[0];
    reference[0]       = reference[axis];
    reference[axis]    = first;
  }
  column[WL_VOLUME_ROW]      = ratio * wl_cells_position(field->cells, cell, reference, column);
  const WlStressParts stress = wl_field_at(field, cell, reference);
  memcpy(column + WL_STRESS_ROW, &stress, sizeof stress);
}

/* Places a line by Gauss rules across the cube's axis `along`, and returns its weight. */
static double place_line(const WlTopology *topology, WlLineRules *rules, int along, int across, int line,
                         double cube[3])
{
  double weight = 1;
  for (int axis = 0; axis < topology->dimension; axis++) {
    if (axis == along) continue;
    const WlLineRule *rule = wl_line_rule(rules, axis < topology->simplex_axes ? axis : 0, across);
    cube[axis]             = rule->points[line % across];
    weight *= rule->weights[line % across];
    line /= across;
  }
  return weight;
}

WlCellLines *wl_cell_lines(const WlStressField *field, int cell, int axis, int side, const WlBall *ball, size_t *bytes)
{
  const WlTopology *topology = wl_topology_of(&field->cells->cells[cell]);
  const int along            = axis < topology->simplex_axes ? 0 : axis;
  const int row_count        = wl_row_count(field);
  /* What is seen of a line has kinks from one line to the next, which takes more lines than a block has points. */
  const int across       = topology->dimension == 2 ? 2 * side + 2 : side + 1;
  const int line_count   = topology->dimension == 2 ? across : across * across;
  const int bundle_count = (line_count + WL_LANES - 1) / WL_LANES;
  const size_t size      = sizeof(WlCellLines) + 3 * sizeof(WlLanes) * (size_t)(bundle_count * row_count);
  WlCellLines *lines     = wl_allocate(1, size);
  lines->bundle_count    = bundle_count;
  lines->point_count     = side;
  *bytes += size;
  for (int line = 0; line < line_count; line++) {
    double cube[3] = {0};
    double columns[3][WL_MOST_ROWS];
    const double weight = place_line(topology, ball->rules, along, across, line, cube);
    for (int k = 0; k < 3; k++) {
      cube[along] = k / 2.0;
      sample(field, cell, axis, cube, columns[k]);
      columns[k][WL_VOLUME_ROW] *= weight;
    }
    for (int row = 0; row < row_count; row++) {
      WlLanes *terms            = lines->rows[line / WL_LANES * row_count + row];
      const double half         = columns[1][row] - columns[0][row];
      const double whole        = columns[2][row] - columns[0][row];
      terms[0][line % WL_LANES] = columns[0][row];
      terms[1][line % WL_LANES] = 4 * half - whole;
      terms[2][line % WL_LANES] = 2 * whole - 4 * half;
    }
  }
  return lines;
}

/* The stretch of each line from the first hidden point to the last, and the hidden length within it. */
typedef struct {
  WlLanes low, high, length;
} Stretch;

/* A bent line is cut where its least-squares line is. */
static Stretch hidden_stretch(const WlLanes (*rows)[3], const WlImage *image, const WlShadows *shadows)
{
  const WlLanes zero = {0};
  WlLanes start[3];
  WlLanes direction[3];
  for (int i = 0; i < 3; i++) {
    start[i]     = image->offset[i] + image->sign[i] * (rows[i][0] - rows[i][2] * (1.0 / 6));
    direction[i] = image->sign[i] * (rows[i][1] + rows[i][2]);
  }
  Stretch hidden = {zero + 1, zero, zero};
  for (const WlShadow *shadow = shadows->items; shadow < shadows->items + shadows->count; shadow++) {
    WlLanes low  = zero;
    WlLanes high = zero + 1;
    for (const WlShadowSide *half = shadow->halves; half < shadow->halves + shadow->count; half++) {
      const double *n     = half->normal;
      const WlLanes depth = wl_depths_in(half, start);
      const WlLanes rate  = n[0] * direction[0] + n[1] * direction[1] + n[2] * direction[2];
      const WlLanes cut   = -depth / wl_choose(rate == 0, zero + DBL_EPSILON * DBL_EPSILON, rate);
      low                 = wl_choose((rate >= 0) & (cut > low), cut, low);
      high                = wl_choose((rate < 0) & (cut < high), cut, high);
    }
    const WlLaneFlags met = low < high;
    hidden.low            = wl_choose(met & (low < hidden.low), low, hidden.low);
    hidden.high           = wl_choose(met & (high > hidden.high), high, hidden.high);
    hidden.length += wl_choose(met, high - low, zero);
  }
  hidden.high = wl_choose(hidden.high < hidden.low, hidden.low, hidden.high);
  return hidden;
}

/* Adds a share of the kernel's integrals times 1, s and s^2, over a stretch of each line. */
static void add_moments(const WlLanes (*rows)[3], const WlBall *ball, int point_count, WlLanes low, WlLanes high,
                        WlLanes share, WlLanes moments[3])
{
  const WlLanes length = share * (high - low);
  if (!wl_lane_bits(length > 0)) return;
  const WlLineRule *rule = wl_line_rule(ball->rules, 0, point_count);
  const double scale     = 1 / (ball->reach * ball->reach);
  for (int n = 0; n < point_count; n++) {
    const WlLanes s = low + (high - low) * rule->points[n];
    WlLanes at[WL_STRESS_ROW];
    for (int row = 0; row < WL_STRESS_ROW; row++) at[row] = rows[row][0] + s * (rows[row][1] + s * rows[row][2]);
    for (int i = 0; i < 3; i++) at[i] -= ball->centre[i];
    const WlLanes square = scale * (at[0] * at[0] + at[1] * at[1] + at[2] * at[2]);
    const WlLanes weight = wl_ball_weights(ball->kernel, square) * at[WL_VOLUME_ROW] * length * rule->weights[n];
    moments[0] += weight;
    moments[1] += weight * s;
    moments[2] += weight * s * s;
  }
}

void wl_cell_lines_sum(const WlCellLines *lines, int row_count, const WlBall *ball, const WlShadows *shadows,
                       WlLanes totals[WL_MOST_ROWS])
{
  const WlLanes zero = {0};
  const WlLanes one  = zero + 1;
  for (int bundle = 0; bundle < lines->bundle_count; bundle++) {
    const WlLanes(*rows)[3] = lines->rows + (size_t)bundle * row_count;
    const Stretch hidden    = hidden_stretch(rows, ball->image, shadows);
    const WlLanes span      = hidden.high - hidden.low;
    const WlLaneFlags gap   = hidden.length < (1 - NO_GAP) * span;
    WlLanes moments[3]      = {{0}};
    add_moments(rows, ball, lines->point_count, zero, hidden.low, one, moments);
    add_moments(rows, ball, lines->point_count, hidden.high, one, one, moments);
    if (wl_lane_bits(gap)) /* between two shadows, the seen share is spread evenly */
      add_moments(rows, ball, lines->point_count, hidden.low, hidden.high,
                  1 - wl_choose(gap, hidden.length, one) / wl_choose(gap, span, one), moments);
    totals[WL_VOLUME_ROW] += moments[0];
    for (int row = WL_STRESS_ROW; row < row_count; row++)
      totals[row] += moments[0] * rows[row][0] + moments[1] * rows[row][1] + moments[2] * rows[row][2];
  }
}
