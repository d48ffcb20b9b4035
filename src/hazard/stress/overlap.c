#include "hazard/stress/overlap.h"

#include <string.h>

#include "base/memory.h"

/* A line counts as straight if it bends by less than this share of its length. */
static const double STRAIGHT = 1e-6;

/* Per kernel: the points of a rule are `least` plus `per_reach` times the length that it spans. */
static const struct {
  double least, per_reach;
  double variance[2]; /* along one axis, over the reach squared, in the plane and in space */
} kernel_rules[] = {
    [WL_GAUSS]       = {2, 4, {0.05549384, 0.05541624}},
    [WL_BELL]        = {3, 1.5, {1.0 / 8, 1.0 / 9}},
    [WL_UNIFORM]     = {3, 3, {1.0 / 4, 1.0 / 5}},
    [WL_EXPONENTIAL] = {2, 5, {0.03629566, 0.04696113}},
};

/* In reference coordinates the ball is the ellipsoid |factor (reference - centre)| < 1, with a triangular factor. So
   each axis has exact limits, given the axes after it. */
typedef struct {
  const WlBall *ball;
  const WlTopology *topology;
  bool affine;
  double centre[3], factor[3][3];
  double geometry[3][3][3][4]; /* by the powers of axes 2, 1 and 0: (position - ball's centre)/reach, determinant */
  double at[3];
  double taper; /* of a pyramid at the level at[2], and otherwise 1; the nodes within a level are those of its cube */
} Overlap;

typedef struct {
  int count;
  double points[2 * WL_MOST_RULE_POINTS], weights[2 * WL_MOST_RULE_POINTS];
} Nodes;

/* A line counts its points in fours. */
enum { LINE_MULTIPLE = 4 };

/* For a span of so many reaches. */
static int point_count(const WlBall *ball, double span, int multiple)
{
  const double usual = kernel_rules[ball->kernel].least + kernel_rules[ball->kernel].per_reach * span;
  const int count    = ((int)(usual * (1 + 0.4 * ball->quality) + 0.9) + multiple - 1) / multiple * multiple;
  return count < WL_MOST_RULE_POINTS ? count : WL_MOST_RULE_POINTS;
}

static void add_nodes(const WlBall *ball, double low, double high, double scale, int multiple, Nodes *nodes)
{
  if (!(low < high)) return;
  const int count        = point_count(ball, scale * (high - low), multiple);
  const WlLineRule *rule = wl_line_rule(ball->rules, 0, count);
  for (int i = 0; i < count; i++) {
    nodes->points[nodes->count + i]  = low + (high - low) * rule->points[i];
    nodes->weights[nodes->count + i] = (high - low) * rule->weights[i];
  }
  nodes->count += count;
}

static void clip_to_cell(const Overlap *overlap, int axis, double ends[2])
{
  const int simplex_axes = overlap->topology->simplex_axes;
  double low             = axis < simplex_axes ? 0 : -1;
  double high            = 1;
  for (int outer = axis + 1; outer < simplex_axes; outer++) high -= overlap->at[outer];
  if (ends[0] < low) ends[0] = low;
  if (ends[1] > high) ends[1] = high;
}

static void place_nodes(const Overlap *overlap, int axis, double middle, const double ends[2], Nodes *nodes)
{
  const int multiple = axis == 0 ? LINE_MULTIPLE : 1;
  double low         = ends[0];
  double high        = ends[1];
  const double scale = overlap->factor[axis][axis] * (axis < 2 ? overlap->taper : 1);
  nodes->count       = 0;
  if (overlap->ball->kernel == WL_EXPONENTIAL && low < middle && middle < high) { /* it has a cusp there */
    add_nodes(overlap->ball, low, middle, scale, multiple, nodes);
    low = middle;
  }
  add_nodes(overlap->ball, low, high, scale, multiple, nodes);
}

/* The middle of the ellipsoid's chord along an axis; returns half its length, or 0. */
static double chord(const Overlap *overlap, int axis, double *middle)
{
  double room    = 1;
  double lead[3] = {0};
  for (int i = axis; i < 3; i++) {
    for (int j = i > axis ? i : axis + 1; j < 3; j++)
      lead[i] += overlap->factor[i][j] * (overlap->at[j] - overlap->centre[j]);
    if (i > axis) room -= lead[i] * lead[i];
  }
  const double taper = axis < 2 ? overlap->taper : 1;
  *middle            = (overlap->centre[axis] - lead[axis] / overlap->factor[axis][axis]) / taper;
  return room > 0 ? sqrt(room) / overlap->factor[axis][axis] / taper : 0;
}

/* Lines along axis 0, one in each lane, and the part of each that lies in both the ball and the cell. */
typedef struct {
  WlLanes terms[3][4];
  WlLanes low, middle, high;
} Lines;

static inline WlLanes larger(WlLanes a, WlLanes b)
{
  return wl_choose(a > b, a, b);
}

static inline WlLanes smaller(WlLanes a, WlLanes b)
{
  return wl_choose(a < b, a, b);
}

/* Zero for a negative number. */
static inline WlLanes root(WlLanes square)
{
  return wl_square_roots(larger(square, (WlLanes){0}));
}

/* Where bent lines leave the ball, on the given side, from their tangents at a first guess. */
static inline WlLanes bent_limits(const Lines *lines, WlLanes guess, double side)
{
  const WlLanes zero = {0};
  WlLanes speed      = zero;
  WlLanes lead       = zero;
  WlLanes square     = zero;
  guess              = smaller(larger(guess, zero - 1), zero + 1);
  for (int i = 0; i < 3; i++) {
    const WlLanes offset  = lines->terms[0][i] + guess * (lines->terms[1][i] + guess * lines->terms[2][i]);
    const WlLanes tangent = lines->terms[1][i] + 2 * guess * lines->terms[2][i];
    speed += tangent * tangent;
    lead += offset * tangent;
    square += offset * offset;
  }
  const WlLanes room = lead * lead - speed * (square - 1);
  return guess + wl_choose(room > 0, side * root(room) - lead, -side * speed * 4) / speed;
}

/* The lines of a slice at these points of axis 1. A line that misses has both ends at 0. */
static void find_lines(const Overlap *overlap, const double *slice, WlLanes s, Lines *lines)
{
  for (int i = 0; i < 12; i++) lines->terms[i / 4][i % 4] = slice[i] + s * (slice[12 + i] + s * slice[24 + i]);
  const double(*factor)[3] = overlap->factor;
  const double shrinkage   = 1 / (factor[0][0] * overlap->taper);
  const double level       = overlap->at[2] - overlap->centre[2];
  const WlLanes offset     = overlap->taper * s - overlap->centre[1];
  const WlLanes lead       = factor[1][1] * offset + factor[1][2] * level;
  const WlLanes half       = shrinkage * root(1 - lead * lead - factor[2][2] * level * factor[2][2] * level);
  lines->middle = shrinkage * (factor[0][0] * overlap->centre[0] - factor[0][1] * offset - factor[0][2] * level);
  WlLanes low   = lines->middle - half;
  WlLanes high  = lines->middle + half;
  if (!overlap->affine) {
    low  = bent_limits(lines, low, -1);
    high = bent_limits(lines, high, 1);
  }

  const WlLanes zero = {0};
  const int axes     = overlap->topology->simplex_axes;
  low                = larger(zero - (axes > 0 ? 0.0 : 1.0), low);
  high               = smaller(1 - (axes > 1 ? s : zero) - (axes > 2 ? overlap->at[2] : 0), high);
  lines->low         = wl_choose(low < high, low, zero);
  lines->high        = wl_choose(low < high, high, zero);
}

static bool is_hidden(const WlBall *ball, double line[3][4], double s)
{
  double y[3];
  for (int i = 0; i < 3; i++) y[i] = ball->centre[i] + ball->reach * (line[0][i] + s * (line[1][i] + s * line[2][i]));
  return wl_ball_hides(ball, y);
}

/* Where a shadow covers one end of a line, moves that end to the shadow's edge and returns true. */
static bool trim_shadow(const WlBall *ball, double line[3][4], double ends[2])
{
  const double inset = 1e-4 * (ends[1] - ends[0]);
  const bool far     = is_hidden(ball, line, ends[1] - inset);
  if (far == is_hidden(ball, line, ends[0] + inset)) return false;
  double seen   = ends[!far];
  double hidden = ends[far];
  for (int halving = 0; halving < 10 + ball->quality; halving++) {
    const double middle = (seen + hidden) / 2;
    if (is_hidden(ball, line, middle)) hidden = middle;
    else seen = middle;
  }
  ends[far] = (seen + hidden) / 2;
  return true;
}

/* The same in closed form, where the line is straight and the shadows are flat. */
static bool trim_straight(const WlBall *ball, double line[3][4], double ends[2])
{
  if (wl_dot(line[2], line[2]) > STRAIGHT * STRAIGHT * wl_dot(line[1], line[1])) return false;
  double start[3];
  double direction[3];
  for (int i = 0; i < 3; i++) {
    start[i]     = ball->image->offset[i] + ball->image->sign[i] * (ball->centre[i] + ball->reach * line[0][i]);
    direction[i] = ball->image->sign[i] * ball->reach * line[1][i];
  }
  return wl_shadows_trim(&ball->shadows, start, direction, ends);
}

static void line_nodes(const Overlap *overlap, double line[3][4], double middle, double ends[2], Nodes *nodes)
{
  const WlBall *ball = overlap->ball;
  const bool sorted  = ends[0] >= ends[1] || trim_straight(ball, line, ends) || trim_shadow(ball, line, ends);
  place_nodes(overlap, 0, middle, ends, nodes);
  for (int n = 0; !sorted && n < nodes->count; n++)
    if (is_hidden(ball, line, nodes->points[n])) nodes->weights[n] = 0;
}

/* One line on which shadows may fall. Returns false if nothing of it counts. */
static bool integrate_shaded_line(const Overlap *overlap, const Lines *lines, int lane, double moments[3])
{
  Nodes nodes;
  double line[3][4];
  for (int i = 0; i < 12; i++) line[i / 4][i % 4] = lines->terms[i / 4][i % 4][lane];
  line_nodes(overlap, line, lines->middle[lane], (double[]){lines->low[lane], lines->high[lane]}, &nodes);
  if (nodes.count == 0) return false;
  for (; nodes.count % WL_LANES; nodes.count++) nodes.points[nodes.count] = nodes.weights[nodes.count] = 0;
  WlLanes sums[3] = {{0}};
  for (int first = 0; first < nodes.count; first += WL_LANES) {
    const WlLanes s = *(WlLanes *)(nodes.points + first);
    WlLanes at[4];
    for (int i = 0; i < 4; i++) at[i] = line[0][i] + s * (line[1][i] + s * line[2][i]);
    const WlLanes square = at[0] * at[0] + at[1] * at[1] + at[2] * at[2];
    const WlLanes weight = wl_ball_weights(overlap->ball->kernel, square) * at[3] * *(WlLanes *)(nodes.weights + first);
    sums[0] += weight;
    sums[1] += weight * s;
    sums[2] += weight * s * s;
  }
  for (int p = 0; p < 3; p++) moments[p] = wl_lane_sum(sums[p]);
  return true;
}

/* Evaluates `width` quadratics at s. */
static inline void restrict_to(int width, const double *terms, double s, double *values)
{
  for (int i = 0; i < width; i++) values[i] = terms[i] + s * (terms[width + i] + s * terms[2 * width + i]);
}

/* Adds `width` moments to those with each power of s. */
static inline void add_moments(int width, const double *inner, double s, double weight, double *moments)
{
  for (int p = 0; p < 3; p++, weight *= s)
    for (int i = 0; i < width; i++) moments[p * width + i] += weight * inner[i];
}

static void chord_nodes(const Overlap *overlap, int axis, Nodes *nodes)
{
  double middle;
  const double half = chord(overlap, axis, &middle);
  double ends[2]    = {middle - half, middle + half};
  clip_to_cell(overlap, axis, ends);
  place_nodes(overlap, axis, middle, ends, nodes);
}

/* Adds the moments of unshaded lines between two of their points. */
static void integrate_lines(const WlBall *ball, const Lines *lines, WlLanes low, WlLanes high, int count,
                            WlLanes moments[3])
{
  const WlLineRule *rule = wl_line_rule(ball->rules, 0, count);
  const WlLanes length   = high - low;
  WlLanes sums[3]        = {{0}};
  for (int n = 0; n < count; n++) {
    const WlLanes s = low + length * rule->points[n];
    WlLanes at[4];
    for (int i = 0; i < 4; i++) at[i] = lines->terms[0][i] + s * (lines->terms[1][i] + s * lines->terms[2][i]);
    const WlLanes square = at[0] * at[0] + at[1] * at[1] + at[2] * at[2];
    const WlLanes weight = wl_ball_weights(ball->kernel, square) * at[3] * rule->weights[n];
    sums[0] += weight;
    sums[1] += weight * s;
    sums[2] += weight * s * s;
  }
  for (int p = 0; p < 3; p++) moments[p] += length * sums[p];
}

/* All lines of a slice take the rule that the longest needs. */
static void integrate_unshaded(const Overlap *overlap, const Nodes *nodes, const Lines *groups, double moments[9])
{
  const WlBall *ball = overlap->ball;
  const int count    = (nodes->count + WL_LANES - 1) / WL_LANES;
  double longest     = 0;
  for (const Lines *lines = groups; lines < groups + count; lines++)
    for (int lane = 0; lane < WL_LANES; lane++) longest = PetscMax(longest, lines->high[lane] - lines->low[lane]);
  if (longest == 0) return;
  const int points = point_count(ball, overlap->factor[0][0] * overlap->taper * longest, LINE_MULTIPLE);

  for (int g = 0; g < count; g++) {
    const Lines *lines = &groups[g];
    WlLanes inner[3]   = {{0}};
    WlLanes low        = lines->low;
    if (ball->kernel == WL_EXPONENTIAL) { /* it has a cusp in the middle */
      low = smaller(larger(lines->middle, low), lines->high);
      integrate_lines(ball, lines, lines->low, low, points, inner);
    }
    integrate_lines(ball, lines, low, lines->high, points, inner);
    WlLanes weights = *(const WlLanes *)(nodes->weights + g * WL_LANES);
    for (int p = 0; p < 3; p++) {
      for (int i = 0; i < 3; i++) moments[3 * p + i] += wl_lane_sum(weights * inner[i]);
      weights *= *(const WlLanes *)(nodes->points + g * WL_LANES);
    }
  }
}

static void integrate_slice(const Overlap *overlap, const double *slice, double moments[9])
{
  Nodes nodes;
  Lines groups[WL_COUNT(nodes.points) / WL_LANES];
  chord_nodes(overlap, 1, &nodes);
  for (int n = nodes.count; n % WL_LANES; n++) {
    nodes.points[n]  = nodes.points[0];
    nodes.weights[n] = 0;
  }
  for (int n = 0; n < nodes.count; n += WL_LANES)
    find_lines(overlap, slice, *(const WlLanes *)(nodes.points + n), &groups[n / WL_LANES]);
  if (overlap->ball->shadows.count == 0) integrate_unshaded(overlap, &nodes, groups, moments);
  for (int n = 0; overlap->ball->shadows.count > 0 && n < nodes.count; n++) {
    double inner[3];
    if (integrate_shaded_line(overlap, &groups[n / WL_LANES], n % WL_LANES, inner))
      add_moments(3, inner, nodes.points[n], nodes.weights[n], moments);
  }
}

static void integrate_solid(Overlap *overlap, double moments[27])
{
  Nodes nodes;
  chord_nodes(overlap, 2, &nodes);
  for (int n = 0; n < nodes.count; n++) {
    double slice[36];
    double inner[9] = {0};
    overlap->at[2]  = nodes.points[n];
    if (overlap->topology->is_pyramid) overlap->taper = wl_pyramid_taper(nodes.points[n]);
    restrict_to(36, (double *)overlap->geometry, nodes.points[n], slice);
    integrate_slice(overlap, slice, inner);
    add_moments(9, inner, nodes.points[n], nodes.weights[n], moments);
  }
}

static double pyramid_clearance(const WlLinearMap *map)
{
  double least = (1 + map->reference[2]) / sqrt(wl_dot(map->inverse[2], map->inverse[2]));
  for (int face = 0; face < 4; face++) {
    const int axis    = face / 2;
    const double sign = face % 2 ? 1 : -1;
    double rate[3];
    for (int i = 0; i < 3; i++) rate[i] = map->inverse[2][i] / 2 + sign * map->inverse[axis][i];
    least = fmin(least, (wl_pyramid_taper(map->reference[2]) - sign * map->reference[axis]) / sqrt(wl_dot(rate, rate)));
  }
  return least;
}

/* The least distance from the point to the planes of the cell's faces; negative outside. */
static double clearance(const WlTopology *topology, const WlLinearMap *map)
{
  if (topology->is_pyramid) return pyramid_clearance(map);
  double least    = INFINITY;
  double room     = 1;
  double slant[3] = {0};
  for (int axis = 0; axis < topology->dimension; axis++) {
    const double *rate = map->inverse[axis];
    const double at    = map->reference[axis];
    least              = fmin(least, (axis < topology->simplex_axes ? at : 1 - fabs(at)) / sqrt(wl_dot(rate, rate)));
    if (axis >= topology->simplex_axes) continue;
    room -= at;
    for (int i = 0; i < 3; i++) slant[i] += rate[i];
  }
  return topology->simplex_axes > 0 ? fmin(least, room / sqrt(wl_dot(slant, slant))) : least;
}

/* The mean of each monomial over a whole ball in an affine cell, to second order in the reach. */
static void whole_ball_means(const WlBasis *basis, const WlLinearMap *map, int dimension, const WlBall *ball,
                             double means[])
{
  const double spread = ball->reach * sqrt(dimension * kernel_rules[ball->kernel].variance[dimension - 2]);
  memset(means, 0, sizeof(double) * (size_t)basis->count);
  for (int point = 0; point < 2 * dimension; point++) {
    double reference[3], monomials[WL_MAX_TERMS];
    for (int i = 0; i < 3; i++)
      reference[i] = map->reference[i] + (point % 2 ? spread : -spread) * map->inverse[i][point / 2];
    wl_basis_monomials(basis, reference, monomials);
    for (int m = 0; m < basis->count; m++) means[m] += monomials[m] / (2 * dimension);
  }
}

/* Cholesky's factor of the metric. */
static void factorise(const WlLinearMap *map, double reach, double factor[3][3])
{
  for (int i = 0; i < 3; i++)
    for (int j = i; j < 3; j++) {
      double sum = 0;
      for (int k = 0; k < 3; k++) sum += map->jacobian[k][i] * map->jacobian[k][j] / (reach * reach);
      for (int k = 0; k < i; k++) sum -= factor[k][i] * factor[k][j];
      factor[i][j] = j == i ? sqrt(sum) : sum / factor[i][i];
    }
}

static void spread_geometry(const WlCells *cells, int cell, Overlap *overlap)
{
  const WlBasis *basis = wl_geometry_basis(cells, &cells->cells[cell]);
  const WlBall *ball   = overlap->ball;
  for (int m = 0; m < basis->count; m++) {
    const double *term = cells->geometry[(size_t)cells->geometry_stride * cell + m];
    double *place      = overlap->geometry[basis->powers[m][2]][basis->powers[m][1]][basis->powers[m][0]];
    for (int i = 0; i < 3; i++)
      place[i] = (term[i] + (m == 0 ? cells->cells[cell].origin[i] - ball->centre[i] : 0)) / ball->reach;
    place[3] = term[3];
  }
}

/* Integrates the kernel times each monomial of the cell's stress; the first monomial is 1. False if they do not meet.
 */
static bool find_moments(const WlCells *cells, int index, const WlBall *ball, double moments[WL_MAX_TERMS])
{
  const WlCell *cell = &cells->cells[index];
  const WlBox centre = wl_point_box(ball->centre);
  if (wl_box_gap_square(&centre, &cell->box) >= ball->reach * ball->reach) return false;
  const WlTopology *topology = wl_topology_of(cell);
  const WlBasis *basis       = wl_stress_basis(cells, cell);
  const WlLinearMap map      = wl_cells_linear_map(cells, index, ball->centre);
  const double depth         = clearance(topology, &map) / ball->reach;
  if (!(depth > -1)) return false;
  if (depth > 1 && cell->affine) { /* no other cell takes part, so the scale is free */
    whole_ball_means(basis, &map, topology->dimension, ball, moments);
    return true;
  }

  Overlap overlap = {.ball = ball, .topology = topology, .affine = cell->affine, .taper = 1};
  double all[27]  = {0};
  memcpy(overlap.centre, map.reference, sizeof overlap.centre);
  factorise(&map, ball->reach, overlap.factor);
  spread_geometry(cells, index, &overlap);
  if (topology->dimension == 3) integrate_solid(&overlap, all);
  else integrate_slice(&overlap, (double *)overlap.geometry, all);
  for (int m = 0; m < basis->count; m++)
    moments[m] = all[basis->powers[m][0] + 3 * basis->powers[m][1] + 9 * basis->powers[m][2]];
  return true;
}

void wl_overlap_sum(const WlStressField *field, int cell, const WlBall *ball, double sums[WL_MOST_ROWS])
{
  double moments[WL_MAX_TERMS];
  if (!find_moments(field->cells, cell, ball, moments)) return;
  const WlStressParts stress = wl_field_combine(field, cell, moments);
  sums[WL_VOLUME_ROW] += moments[0];
  for (int i = 0; i < WL_MAX_PARTS * WL_COMPONENTS; i++)
    sums[WL_STRESS_ROW + i] += stress.parts[i / WL_COMPONENTS].c[i % WL_COMPONENTS];
}
