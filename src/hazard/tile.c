#include "hazard/tile.h"

#include <string.h>

/* On the error of a cut tile in cells that may lie in rows. */
static const double ROW_SAFETY_FACTOR = 1.8;

/* A cut is found to this share of its bracket. */
static const double CUT_TOLERANCE = 1e-4;

/* Lobatto rules, whose end points see thin layers and peaks in corners. Each holds a coarser one: the trapezoid,
   Simpson's, and Lobatto's of four points within its Kronrod extension. The ends keep off the faces, where the stress
   has two values. */
#define EDGE 1e-6
typedef struct {
  int count;
  double points[7], weights[7], coarse[7];
} Rule;

static const Rule rules[WL_FINEST_RULE + 1] = {
    {3, {EDGE, 0.5, 1 - EDGE}, {1.0 / 6, 4.0 / 6, 1.0 / 6}, {0.5, 0, 0.5}},
    {5,
     {EDGE, 0.17267316464601143, 0.5, 0.82732683535398857, 1 - EDGE},
     {9.0 / 180, 49.0 / 180, 64.0 / 180, 49.0 / 180, 9.0 / 180},
     {1.0 / 6, 0, 4.0 / 6, 0, 1.0 / 6}},
    {7,
     {EDGE, 0.09175170953613698, 0.27639320225002103, 0.5, 0.72360679774997897, 0.90824829046386302, 1 - EDGE},
     {77.0 / 2940, 432.0 / 2940, 625.0 / 2940, 672.0 / 2940, 625.0 / 2940, 432.0 / 2940, 77.0 / 2940},
     {1.0 / 12, 0, 5.0 / 12, 0, 5.0 / 12, 0, 1.0 / 12}},
};

enum { MOST_CUTS = 8 };

/* A tile whose error is above this share of its hazard is unresolved. Its error is then at least that of its highest
 * hazard per volume over PEAK_SHARE of its volume. */
static const double UNRESOLVED_ERROR = 0.3;
static const double PEAK_SHARE       = 1.0 / 16;

/* A tile in which the rule finds less than this share clear is searched for a pocket. */
static const double POCKET_SHARE = 0.125;

/* A line through a tile along one axis, and the stretches of it that are clear of layers and excluded places. */
typedef struct {
  const WlEntry *entry;
  const WlVicinity *vicinity;
  int cell, axis;
  double cube[3];
  int cut_count;
  double cuts[MOST_CUTS]; /* each stretch starts and ends at one */
} Line;

typedef struct {
  double at, clearance, x[3];
} LinePoint;

static LinePoint line_point(const Line *line, double at)
{
  const WlLink *link = wl_link_of(line->entry, line->cell);
  const double limit = link->layer > 0 && link->exclude_radius > 0 ? fmin(link->layer, link->exclude_radius)
                                                                   : link->layer + link->exclude_radius;
  double cube[3]     = {line->cube[0], line->cube[1], line->cube[2]};
  double reference[3];
  LinePoint line_point = {.at = at};
  cube[line->axis]     = at;
  wl_cube_point(line->entry->cells, line->cell, cube, reference, line_point.x);
  line_point.clearance = wl_entry_clearance(line->entry, link, line->vicinity, line_point.x, limit);
  return line_point;
}

/* The clearance is nearly linear on the covered side and levels off on the other, so the secants come from the first.
   It changes no faster than the position, which gives the opening step. */
static double find_cut(const Line *line, LinePoint covered, LinePoint clear)
{
  const double tolerance = CUT_TOLERANCE * fmin(wl_distance(covered.x, clear.x), clear.clearance - covered.clearance);
  double at              = covered.at - covered.clearance / wl_distance(covered.x, clear.x) * (clear.at - covered.at);
  for (int iteration = 0; iteration < 20; iteration++) {
    if (!((at - covered.at) * (clear.at - at) >= 0)) at = (covered.at + clear.at) / 2;
    const LinePoint next = line_point(line, at);
    const LinePoint last = covered;
    if (fabs(next.clearance) < tolerance) break;
    if (next.clearance < 0) covered = next;
    else clear = next;
    at -= next.clearance * (next.at - last.at) / (next.clearance - last.clearance);
    if (iteration % 4 == 3) at = (covered.at + clear.at) / 2;
  }
  return fmin(fmax(at, fmin(covered.at, clear.at)), fmax(covered.at, clear.at));
}

static void scan(Line *line, const LinePoint *a, const LinePoint *b, int depth)
{
  const double length = wl_distance(a->x, b->x);
  const double from_a = fabs(a->clearance);
  const double from_b = fabs(b->clearance);
  if ((a->clearance < 0) != (b->clearance < 0)) {
    line->cuts[line->cut_count++] = a->clearance < 0 ? find_cut(line, *a, *b) : find_cut(line, *b, *a);
  } else if (depth > 0 && from_a + from_b < length) { /* there is room to cross over and back */
    const LinePoint middle = line_point(line, a->at + (b->at - a->at) * (1 + (from_a - from_b) / length) / 2);
    scan(line, a, &middle, depth - 1);
    scan(line, &middle, b, depth - 1);
  }
}

static void cut_line(Line *line, double low, double high, bool covered)
{
  line->cut_count = 1;
  line->cuts[0]   = low;
  if (covered) {
    const LinePoint start = line_point(line, low);
    const LinePoint end   = line_point(line, high);
    line->cut_count       = start.clearance >= 0;
    scan(line, &start, &end, 2);
  }
  if (line->cut_count % 2) line->cuts[line->cut_count++] = high;
}

/* The axis along which the clearance varies most, seen on the lines through the middle of the tile and its edges. */
static int steepest_axis(Line line, const WlSpan *span, int dimension)
{
  double clearances[27];
  double variations[3] = {0};
  int steepest         = 0;
  for (int point = 0; point < wl_lattice_size(dimension, 3); point++) {
    for (int axis = 0; axis < dimension; axis++)
      line.cube[axis] = span->low[axis] + (span->high[axis] - span->low[axis]) * wl_lattice_index(point, 3, axis) / 2;
    clearances[point] = line_point(&line, line.cube[line.axis]).clearance;
    for (int axis = 0, stride = 1; axis < dimension; axis++, stride *= 3)
      if (wl_lattice_index(point, 3, axis) > 0)
        variations[axis] += fabs(clearances[point] - clearances[point - stride]);
  }
  for (int axis = 1; axis < dimension; axis++)
    if (wl_clearly_exceeds(variations[axis], variations[steepest])) steepest = axis;
  return steepest;
}

/* Moves to a rule's node along an axis and returns its weight. */
static double place(const Rule *rule, int node, double low, double high, double *at, double *surplus)
{
  *at      = low + (high - low) * rule->points[node];
  *surplus = 1 - rule->coarse[node] / rule->weights[node];
  return (high - low) * rule->weights[node];
}

static void visit_covered_ends(WlIntegrand *integrand, const WlPatch *patch, Line line, const WlSpan *span,
                               WlSampleVisitor *visit, void *context)
{
  for (int end = 0; end < 2; end++) {
    WlStressSample sample = {.cell = patch->cell};
    line.cube[line.axis]  = (end ? span->high : span->low)[line.axis];
    if (line.cut_count > 0 && line.cuts[end ? line.cut_count - 1 : 0] == line.cube[line.axis]) continue;
    wl_patch_sample(integrand, patch, line.cube, &sample);
    sample.volume = 0;
    visit(context, &sample, (double[3]){0});
  }
}

void wl_tile_visit(WlIntegrand *integrand, const WlPatch *patch, const WlTile *tile, WlSampleVisitor *visit,
                   void *context)
{
  const WlSpan *span  = &tile->span;
  const WlCover cover = patch->cut ? wl_span_cover(integrand->entry, patch, span) : WL_CLEAR;
  if (cover == WL_COVERED) return;
  Line line = {.entry = integrand->entry, .vicinity = patch->vicinity, .cell = patch->cell};
  if (cover == WL_PARTLY_COVERED) line.axis = steepest_axis(line, span, patch->dimension);

  const Rule *along     = &rules[tile->rules[line.axis]];
  WlStressSample sample = {.cell = patch->cell};
  int line_count        = 1;
  for (int axis = 0; axis < patch->dimension; axis++)
    line_count *= axis == line.axis ? 1 : rules[tile->rules[axis]].count;
  for (int index = 0; index < line_count; index++) {
    double surplus[3] = {0};
    double base       = 1;
    for (int axis = 0, rest = index; axis < patch->dimension; axis++) {
      if (axis == line.axis) continue;
      const Rule *rule = &rules[tile->rules[axis]];
      base *= place(rule, rest % rule->count, span->low[axis], span->high[axis], &line.cube[axis], &surplus[axis]);
      rest /= rule->count;
    }
    cut_line(&line, span->low[line.axis], span->high[line.axis], cover == WL_PARTLY_COVERED);
    if (cover == WL_PARTLY_COVERED) visit_covered_ends(integrand, patch, line, span, visit, context);
    for (int cut = 0; cut < line.cut_count; cut += 2)
      for (int node = 0; node < along->count; node++) {
        const double weight =
            place(along, node, line.cuts[cut], line.cuts[cut + 1], &line.cube[line.axis], &surplus[line.axis]);
        if (!wl_patch_sample(integrand, patch, line.cube, &sample)) continue;
        sample.volume *= base * weight;
        visit(context, &sample, surplus);
      }
  }
}

typedef struct {
  const WlIntegrand *integrand;
  WlTile *tile;
  double volume, highest[WL_MAX_LEVELS];
} TileSums;

static void add_sample(void *context, const WlStressSample *sample, const double surplus[3])
{
  TileSums *sums = context;
  WlTile *tile   = sums->tile;
  double hazards[WL_MAX_LEVELS];
  wl_integrand_hazards(sums->integrand, sample->cell, &sample->stress, hazards);
  sums->volume += sample->volume;
  if (sample->volume > 0 && hazards[0] > tile->hottest.hazard) {
    tile->hottest.cell   = sample->cell;
    tile->hottest.hazard = hazards[0];
    memcpy(tile->hottest.reference, sample->reference, sizeof sample->reference);
  }
  for (int k = 0; k < sums->integrand->levels.count; k++) {
    if (hazards[k] > sums->highest[k]) sums->highest[k] = hazards[k];
    tile->hazard[k] += sample->volume * hazards[k];
    for (int axis = 0; axis < 3; axis++) tile->errors[axis][k] += surplus[axis] * sample->volume * hazards[k];
  }
}

/* The volume of a tile, with what is covered, from the Jacobian at its centre. */
static double whole_volume(const WlCells *cells, const WlPatch *patch, const WlSpan *span)
{
  double centre[3], reference[3], x[3];
  double share = 1;
  for (int axis = 0; axis < 3; axis++) centre[axis] = (span->low[axis] + span->high[axis]) / 2;
  for (int axis = 0; axis < patch->dimension; axis++) share *= span->high[axis] - span->low[axis];
  return share * wl_cube_point(cells, patch->cell, centre, reference, x);
}

/* Where excluded places meet they may leave a clear pocket between the rule's lines, or at the apex of a simplex,
   where the rule has no weight. The stress there is often the highest. Returns the tile's whole volume if it may hold
   such a pocket, and otherwise 0. */
static double pocket_volume(const WlEntry *entry, const WlPatch *patch, const WlSpan *span, double found_volume)
{
  if (!patch->cut || wl_link_of(entry, patch->cell)->exclude_radius == 0) return 0;
  const double whole = whole_volume(entry->cells, patch, span);
  return found_volume < POCKET_SHARE * whole && wl_span_has_clear_point(entry, patch, span) ? whole : 0;
}

static double total_error(const WlTile *tile, int level)
{
  return tile->errors[0][level] + tile->errors[1][level] + tile->errors[2][level];
}

/* Rules that disagree widely, or find nothing, give no estimate: a peak may lie between their points, or next to one
   that has no volume. */
static bool is_unresolved(const WlTile *tile, int level)
{
  return total_error(tile, level) >= UNRESOLVED_ERROR * tile->hazard[level];
}

/* Raises the error to `least`. Without an estimate to share it among the axes, their widths do. */
static void raise_error(WlTile *tile, int dimension, int level, double least)
{
  const double total = total_error(tile, level);
  if (total >= least) return;
  const double *low  = tile->span.low;
  const double *high = tile->span.high;
  for (int axis = 0; axis < dimension; axis++)
    tile->errors[axis][level] = least * (total > 0 ? tile->errors[axis][level] / total : high[axis] - low[axis]);
}

/* The pocket may lie anywhere, so the axes share its error by their widths. */
static void add_pocket_error(WlTile *tile, int dimension, int level, double error)
{
  const WlSpan *span = &tile->span;
  double widths      = 0;
  for (int axis = 0; axis < dimension; axis++) widths += span->high[axis] - span->low[axis];
  for (int axis = 0; axis < dimension; axis++)
    tile->errors[axis][level] += error * (span->high[axis] - span->low[axis]) / widths;
}

void wl_tile_integrate(WlIntegrand *integrand, const WlPatch *patch, WlTile *tile)
{
  memset(tile->hazard, 0, sizeof tile->hazard);
  memset(tile->errors, 0, sizeof tile->errors);
  tile->hottest.hazard = 0;
  TileSums sums        = {.integrand = integrand, .tile = tile};
  wl_tile_visit(integrand, patch, tile, add_sample, &sums);

  /* Across a jump the estimate is no larger than the error, and rows of like cells repeat that error. */
  const bool in_rows         = wl_topology_of(&integrand->entry->cells->cells[patch->cell])->simplex_axes < 3;
  const double safety_factor = (patch->cut || patch->piece) && in_rows ? ROW_SAFETY_FACTOR : 1;
  bool unresolved            = false;
  for (int k = 0; k < integrand->levels.count; k++) {
    for (int axis = 0; axis < 3; axis++) tile->errors[axis][k] = safety_factor * fabs(tile->errors[axis][k]);
    unresolved |= sums.highest[k] > 0 && is_unresolved(tile, k);
  }
  if (!unresolved) return;
  const double pocket = pocket_volume(integrand->entry, patch, &tile->span, sums.volume);
  for (int k = 0; k < integrand->levels.count; k++)
    if (is_unresolved(tile, k)) {
      raise_error(tile, patch->dimension, k, PEAK_SHARE * sums.highest[k] * sums.volume);
      if (pocket > 0) add_pocket_error(tile, patch->dimension, k, POCKET_SHARE * sums.highest[k] * pocket);
    }
}

void wl_tile_find_hottest(WlIntegrand *integrand, const WlPatch *patch, WlTile *tile)
{
  WlTile trial  = {.span = tile->span, .rules = {tile->rules[0], tile->rules[1], tile->rules[2]}};
  TileSums sums = {.integrand = integrand, .tile = &trial};
  wl_tile_visit(integrand, patch, &trial, add_sample, &sums);
  tile->hottest = trial.hottest;
}
