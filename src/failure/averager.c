#include "failure/averager.h"

#include <string.h>

#include "base/memory.h"
#include "failure/overlap.h"

enum { QUALITIES = WL_BEST_QUALITY - WL_ROUGH_QUALITY + 1, KEPT_BYTES = 64 << 20 };

/* A small cell takes part through points. A block holds WL_LANES of them, with a row for each of these. */
enum { VOLUME_ROW = 3, STRESS_ROW, MOST_ROWS = STRESS_ROW + WL_MAX_PARTS * WL_COMPONENTS };
typedef double Row[WL_LANES];

/* A cell in focus; `blocks` is NULL for a large one. */
typedef struct {
  double centre[3], range_square;
  int cell, block_count;
  Row *blocks;
} Source;

/* What one image of the body has in focus. Cells of a single point are packed together. */
typedef struct {
  int count, single_count;
  size_t capacity, single_capacity;
  Source *sources;
  Row *singles;
} Focus;

struct WlAverager {
  const WlStressField *field;
  const WlNonlocalParams *kernels;
  int row_count, image_count;
  WlImage *images;
  Focus *focuses;
  bool line_of_sight;
  WlBall ball;
  WlFound found;
  Row **kept; /* the blocks of each cell at each quality, made on first use */
  size_t kept_bytes;
};

WlAverager *wl_averager_create(const WlStressField *field, const WlNonlocalParams *kernels, const WlSurface *surface,
                               WlLineRules *rules)
{
  const WlModel *model = field->cells->model;
  double reach         = 0;
  for (int m = 0; m < model->deck->material_count; m++) reach = fmax(reach, wl_kernel_reach(&kernels[m]));
  const int plane_rows = STRESS_ROW + WL_YZ, rows = STRESS_ROW + field->part_count * WL_COMPONENTS;

  WlAverager *averager = WL_NEW(WlAverager, 1);
  *averager            = (WlAverager){.field     = field,
                                      .kernels   = kernels,
                                      .row_count = model->dimension == 2 && field->part_count == 1 ? plane_rows : rows,
                                      .ball      = {.rules = rules, .surface = surface},
                                      .kept      = WL_NEW(Row *, (size_t)QUALITIES * field->cells->halo.count)};
  averager->images     = wl_images(&model->part.mesh, reach, &averager->image_count);
  averager->focuses    = WL_NEW(Focus, averager->image_count);
  return averager;
}

static void drop_blocks(WlAverager *averager)
{
  for (size_t i = 0; i < (size_t)QUALITIES * averager->field->cells->halo.count; i++)
    if (averager->kept[i]) free(averager->kept[i]), averager->kept[i] = NULL;
  averager->kept_bytes = 0;
}

void wl_averager_free(WlAverager *averager)
{
  if (!averager) return;
  drop_blocks(averager);
  for (int i = 0; i < averager->image_count; i++)
    free(averager->focuses[i].sources), free(averager->focuses[i].singles);
  free(averager->focuses), free(averager->images), free(averager->kept), free(averager->found.items);
  free(averager->ball.blockers.items), free(averager);
}

/* The number of points along each axis of a cell; 0 if it is too large for points. */
static int points_per_axis(const WlBall *ball, const WlCell *cell, int dimension)
{
  static const double per_reach[] = {[WL_GAUSS] = 2.4, [WL_BELL] = 2, [WL_UNIFORM] = 4, [WL_EXPONENTIAL] = 8};
  const double needed =
      0.87 + per_reach[ball->kernel] * cell->size / ball->reach * (ball->quality > 1 ? ball->quality : 1);
  if (needed + ball->quality > (dimension == 2 ? 6 : 5) || needed > 4) return 0;
  const int count = (int)ceil(needed) + ball->quality;
  return count > 1 ? count : 1;
}

static Row *make_blocks(WlAverager *averager, int cell, int side)
{
  const WlCells *cells       = averager->field->cells;
  const WlTopology *topology = wl_topology_of(&cells->cells[cell]);
  const int count            = wl_lattice_size(topology->dimension, side);
  const size_t rows          = (size_t)(count + WL_LANES - 1) / WL_LANES * averager->row_count;
  Row *blocks                = WL_NEW(Row, rows);
  averager->kept_bytes += rows * sizeof(Row);

  const WlLineRule *rules[3];
  for (int axis = 0; axis < 3; axis++)
    rules[axis] = wl_line_rule(averager->ball.rules, axis < topology->simplex_axes ? axis : 0, side);
  for (int point = 0; point < count; point++) {
    double cube[3] = {0}, reference[3], column[MOST_ROWS], weight = 1;
    for (int axis = 0; axis < topology->dimension; axis++) {
      cube[axis] = rules[axis]->points[wl_lattice_index(point, side, axis)];
      weight *= rules[axis]->weights[wl_lattice_index(point, side, axis)];
    }
    weight *= wl_cube_to_reference(topology, cube, reference);
    column[VOLUME_ROW]         = weight * wl_cells_position(cells, cell, reference, column);
    const WlStressParts stress = wl_field_at(averager->field, cell, reference);
    memcpy(column + STRESS_ROW, &stress, sizeof stress);
    for (int row = 0; row < averager->row_count; row++)
      blocks[point / WL_LANES * averager->row_count + row][point % WL_LANES] = column[row];
  }
  return blocks;
}

static void add_single(Focus *focus, int row_count, Row *block)
{
  const int first = focus->single_count / WL_LANES * row_count, lane = focus->single_count++ % WL_LANES;
  WL_RESERVE(focus->singles, focus->single_capacity, first + row_count);
  if (lane == 0) memcpy(focus->singles + first, block, sizeof(Row) * (size_t)row_count);
  else
    for (int row = 0; row < row_count; row++) focus->singles[first + row][lane] = block[row][0];
}

static void add_source(WlAverager *averager, int index, Focus *focus)
{
  const WlCells *cells = averager->field->cells;
  const WlCell *cell   = &cells->cells[index];
  const int dimension = cells->model->dimension, side = points_per_axis(&averager->ball, cell, dimension);
  Row **blocks = &averager->kept[(size_t)(averager->ball.quality - WL_ROUGH_QUALITY) * cells->halo.count + index];
  if (side > 0 && !*blocks) *blocks = make_blocks(averager, index, side);
  if (side == 1) {
    add_single(focus, averager->row_count, *blocks);
    return;
  }
  const double range = cell->radius + averager->ball.reach;
  WL_RESERVE(focus->sources, focus->capacity, focus->count + 1);
  focus->sources[focus->count++] = (Source){{cell->centre[0], cell->centre[1], cell->centre[2]},
                                            range * range,
                                            index,
                                            (wl_lattice_size(dimension, side) + WL_LANES - 1) / WL_LANES,
                                            *blocks};
}

void wl_averager_focus(WlAverager *averager, int material, const WlBox *box, int quality)
{
  const WlCells *cells    = averager->field->cells;
  averager->ball.kernel   = averager->kernels[material].kernel;
  averager->ball.reach    = wl_kernel_reach(&averager->kernels[material]);
  averager->ball.quality  = quality;
  averager->line_of_sight = averager->kernels[material].line_of_sight;
  if (averager->kept_bytes > KEPT_BYTES) drop_blocks(averager);

  for (int i = 0; i < averager->image_count; i++) {
    double low[3], high[3];
    wl_image_source(&averager->images[i], box->low, low);
    wl_image_source(&averager->images[i], box->high, high);
    const WlBox source = wl_box_union(wl_point_box(low), wl_point_box(high));
    wl_box_tree_near(&cells->tree, &source, averager->ball.reach, &averager->found);

    Focus *focus = &averager->focuses[i];
    focus->count = focus->single_count = 0;
    for (int f = 0; f < averager->found.count; f++)
      if (cells->cells[averager->found.items[f]].material == material)
        add_source(averager, averager->found.items[f], focus);
  }
}

static void hide_lanes(const WlBall *ball, Row *block, Row weights)
{
  for (int lane = 0; lane < WL_LANES; lane++)
    if (weights[lane] > 0 && wl_ball_hides(ball, (double[]){block[0][lane], block[1][lane], block[2][lane]}))
      weights[lane] = 0;
}

/* Adds the weights to the volume row of `sums`, and the weighted stresses to the rows after it. */
static inline void add_blocks(const WlBall *ball, int row_count, int block_count, Row *restrict block,
                              Row *restrict sums)
{
  const double scale = 1 / (ball->reach * ball->reach), cx = ball->centre[0], cy = ball->centre[1],
               cz = ball->centre[2];
  for (int b = 0; b < block_count; b++, block += row_count) {
    Row weights;
#pragma omp simd
    for (int lane = 0; lane < WL_LANES; lane++) {
      const double x = block[0][lane] - cx, y = block[1][lane] - cy, z = block[2][lane] - cz;
      weights[lane] = scale * (x * x + y * y + z * z);
    }
    wl_weigh_lanes(ball->kernel, weights);
    if (__builtin_expect(ball->blockers.count > 0, 0)) hide_lanes(ball, block, weights);
#pragma omp simd
    for (int lane = 0; lane < WL_LANES; lane++) sums[VOLUME_ROW][lane] += weights[lane] *= block[VOLUME_ROW][lane];
    for (int row = STRESS_ROW; row < row_count; row++) {
#pragma omp simd
      for (int lane = 0; lane < WL_LANES; lane++) sums[row][lane] += weights[lane] * block[row][lane];
    }
  }
}

static void add_overlap(const WlAverager *averager, int cell, Row *sums)
{
  double moments[WL_MAX_TERMS];
  if (!wl_overlap_moments(averager->field->cells, cell, &averager->ball, moments)) return;
  const WlStressParts stress = wl_field_combine(averager->field, cell, moments);
  sums[VOLUME_ROW][0] += moments[0];
  for (int i = 0; i < averager->row_count - STRESS_ROW; i++)
    sums[STRESS_ROW + i][0] += stress.parts[i / WL_COMPONENTS].c[i % WL_COMPONENTS];
}

/* Adds what one image gives to the weighted stress, and returns its weight. */
static double add_image(const WlAverager *averager, const Focus *focus, WlStressParts *total)
{
  const WlBall *ball  = &averager->ball;
  Row sums[MOST_ROWS] = {{0}};
  add_blocks(ball, averager->row_count, (focus->single_count + WL_LANES - 1) / WL_LANES, focus->singles, sums);
  for (int s = 0; s < focus->count; s++) {
    const Source *source = &focus->sources[s];
    double gap[3];
    for (int i = 0; i < 3; i++) gap[i] = source->centre[i] - ball->centre[i];
    if (wl_dot(gap, gap) > source->range_square) continue;
    if (source->blocks) add_blocks(ball, averager->row_count, source->block_count, source->blocks, sums);
    else add_overlap(averager, source->cell, sums);
  }

  for (int row = VOLUME_ROW; row < MOST_ROWS; row++)
    for (int lane = 1; lane < WL_LANES; lane++) sums[row][0] += sums[row][lane];
  for (int part = 0; part < averager->field->part_count; part++) {
    WlTensor sum;
    for (int i = 0; i < WL_COMPONENTS; i++) sum.c[i] = sums[STRESS_ROW + part * WL_COMPONENTS + i][0];
    total->parts[part] = wl_add_scaled(total->parts[part], 1, wl_image_tensor(ball->image, sum));
  }
  return sums[VOLUME_ROW][0];
}

WlStressParts wl_averager_at(WlAverager *averager, const double x[3])
{
  WlBall *ball = &averager->ball;
  memcpy(ball->x, x, sizeof ball->x);
  ball->blockers.count = 0;
  if (averager->line_of_sight) wl_surface_blockers(ball->surface, x, ball->reach, &ball->blockers);

  WlStressParts total = {0};
  double weight       = 0;
  for (int i = 0; i < averager->image_count; i++) {
    if (averager->focuses[i].count + averager->focuses[i].single_count == 0) continue;
    ball->image = &averager->images[i];
    wl_image_source(ball->image, x, ball->centre);
    weight += add_image(averager, &averager->focuses[i], &total);
  }
  for (int part = 0; weight > 0 && part < WL_MAX_PARTS; part++)
    total.parts[part] = wl_scaled(1 / weight, total.parts[part]);
  return total;
}
