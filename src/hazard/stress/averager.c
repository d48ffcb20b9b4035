#include "hazard/stress/averager.h"

#include <string.h>

#include "base/memory.h"
#include "hazard/stress/blocks.h"
#include "hazard/stress/overlap.h"

/* A rough focus is grown to this many reaches, so that neighbours share it. */
static const double FOCUS_MARGIN = 0.4;

/* A cell's corners are drawn in by this share, so that they lie clear of the faces that cast shadows. */
static const double CORNER_INSET = 1e-5;

enum { QUALITIES = WL_BEST_QUALITY - WL_ROUGH_QUALITY + 1, KEPT_BYTES = 64 << 20, NOT_MADE = 0, TOO_LARGE = -1 };

/* A cell keeps its points for each quality twice: to suit the full kernel, and the one at a free surface. */
enum { KEPT_SETS = 2 * QUALITIES };

/* A cell, with the square of the distance from its centre at which it is out of reach. */
typedef struct {
  double centre[3], range_square;
  int cell;
  WlBlocks blocks;
} Source;

typedef struct {
  int count;
  size_t capacity;
  Source *items;
} Sources;

/* The cells of one image of the body that are within reach of the focus. Those of a single point are packed together.
 */
typedef struct {
  Sources small, large;
  WlBlocks singles;
  size_t single_capacity;
} Selection;

typedef struct {
  Sources nearby;          /* the selections are drawn from these */
  Selection selections[2]; /* at the rough quality, which is kept for neighbours to share, and at any other */
} ImageSources;

typedef struct {
  double at[8][3];
} Corners;

struct WlAverager {
  const WlStressField *field;
  const WlNonlocalParams *kernels;
  int row_count, image_count;
  WlImage *images;
  ImageSources *image_sources; /* for each image */
  int material;
  WlBox searched; /* the nearby cells serve any focus within it */
  WlBox roughly_focused;
  WlBall ball;
  WlFound found;
  WlShadowCaster *caster; /* NULL until a shadow is asked for */
  WlShadows shading;      /* those of the ball that may fall on one cell */
  Corners **corners;      /* of each cell, made on first use */
  size_t chosen_capacity;
  WlBlocks *chosen;
  bool near_surface;         /* the kernel shrinks somewhere in the focus */
  WlBlocks *kept[KEPT_SETS]; /* for each cell, made on first use */
  size_t kept_bytes;
};

WlAverager *wl_averager_create(const WlStressField *field, const WlNonlocalParams *kernels, const WlSurface *surface,
                               WlLineRules *rules)
{
  const WlModel *model = field->cells->model;
  double reach         = 0;
  for (int m = 0; m < model->deck->material_count; m++) reach = fmax(reach, wl_kernel_reach(&kernels[m]));
  WlAverager *averager    = WL_NEW(WlAverager, 1);
  *averager               = (WlAverager){.field     = field,
                                         .kernels   = kernels,
                                         .row_count = wl_row_count(field),
                                         .material  = -1,
                                         .ball      = {.rules = rules, .surface = surface}};
  averager->images        = wl_images(&model->part.mesh, reach, &averager->image_count);
  averager->image_sources = WL_NEW(ImageSources, averager->image_count);
  return averager;
}

static void drop_blocks(WlAverager *averager)
{
  for (WlBlocks **kept = averager->kept; kept < averager->kept + KEPT_SETS; kept++) {
    for (int cell = 0; *kept && cell < averager->field->cells->halo.count; cell++)
      if ((*kept)[cell].rows) free((*kept)[cell].rows);
    free(*kept);
    *kept = NULL;
  }
  averager->kept_bytes = 0;
  averager->material   = -1;
}

void wl_averager_free(WlAverager *averager)
{
  if (!averager) return;
  drop_blocks(averager);
  for (ImageSources *sources = averager->image_sources; sources < averager->image_sources + averager->image_count;
       sources++) {
    free(sources->nearby.items);
    for (Selection *selection = sources->selections; selection < sources->selections + 2; selection++) {
      free(selection->small.items);
      free(selection->large.items);
      free(selection->singles.rows);
    }
  }
  free(averager->image_sources);
  free(averager->images);
  free(averager->found.items);
  free(averager->chosen);
  free(averager->ball.shadows.items);
  free(averager->shading.items);
  wl_shadow_caster_free(averager->caster);
  for (int cell = 0; averager->corners && cell < averager->field->cells->halo.count; cell++)
    free(averager->corners[cell]);
  free(averager->corners);
  free(averager);
}

static WlBox source_box(const WlImage *image, const WlBox *box)
{
  double low[3], high[3];
  wl_image_source(image, box->low, low);
  wl_image_source(image, box->high, high);
  return wl_box_union(wl_point_box(low), wl_point_box(high));
}

static void clear(Sources *sources, int room)
{
  sources->count = 0;
  WL_RESERVE(sources->items, sources->capacity, room);
}

static void search(WlAverager *averager, int image)
{
  const WlCells *cells = averager->field->cells;
  const WlBox box      = source_box(&averager->images[image], &averager->searched);
  Sources *nearby      = &averager->image_sources[image].nearby;
  wl_box_tree_near(&cells->tree, &box, averager->ball.reach, &averager->found);
  clear(nearby, averager->found.count);
  for (int f = 0; f < averager->found.count; f++) {
    const WlCell *cell   = &cells->cells[averager->found.items[f]];
    const double range   = cell->radius + averager->ball.reach;
    const double *centre = cell->centre;
    if (cell->material == averager->material)
      nearby->items[nearby->count++] =
          (Source){{centre[0], centre[1], centre[2]}, range * range, .cell = averager->found.items[f]};
  }
}

static WlBlocks kept_blocks(WlAverager *averager, int cell)
{
  WlBlocks **kept = &averager->kept[averager->near_surface * QUALITIES + averager->ball.quality - WL_ROUGH_QUALITY];
  if (!*kept) *kept = WL_NEW(WlBlocks, averager->field->cells->halo.count);
  WlBlocks *blocks = &(*kept)[cell];
  if (blocks->point_count != NOT_MADE) return *blocks;
  WlBall smallest = averager->ball;
  if (averager->near_surface) smallest.reach *= averager->kernels[averager->material].boundary_ratio;
  *blocks = wl_cell_blocks(averager->field, cell, &smallest);
  averager->kept_bytes += sizeof(double) * (size_t)((blocks->point_count + WL_LANES) * averager->row_count);
  if (!blocks->rows) blocks->point_count = TOO_LARGE;
  return *blocks;
}

static void add_single(Selection *selection, int row_count, const WlLanes *single)
{
  const int first = selection->singles.point_count / WL_LANES * row_count;
  const int lane  = selection->singles.point_count++ % WL_LANES;
  WL_RESERVE(selection->singles.rows, selection->single_capacity, first + row_count);
  WlLanes *block = selection->singles.rows + first;
  if (lane == 0) memcpy(block, single, sizeof(WlLanes) * (size_t)row_count);
  for (int row = 0; lane > 0 && row < row_count; row++) ((double *)&block[row])[lane] = single[row][0];
}

static Selection *selection_of(const WlAverager *averager, int image)
{
  return &averager->image_sources[image].selections[averager->ball.quality != WL_ROUGH_QUALITY];
}

static bool near_joints(const WlAverager *averager)
{
  return averager->ball.surface && averager->ball.surface->joint_count > 0;
}

static void narrow(WlAverager *averager, int image, const WlBox *focus)
{
  const Sources *nearby = &averager->image_sources[image].nearby;
  const WlBox box       = source_box(&averager->images[image], focus);
  Selection *selection  = selection_of(averager, image);
  int *near             = averager->found.items;
  int count             = 0;
  for (int s = 0; s < nearby->count; s++) {
    const WlBox centre = wl_point_box(nearby->items[s].centre);
    near[count]        = s;
    count += wl_box_gap_square(&centre, &box) < nearby->items[s].range_square;
  }
  clear(&selection->small, count);
  clear(&selection->large, count);
  WL_RESERVE(averager->chosen, averager->chosen_capacity, count + 1);
  selection->singles.point_count = 0;
  const bool packs               = !averager->kernels[averager->material].line_of_sight && !near_joints(averager);
  for (int i = 0; i < count; i++) {
    Source source      = nearby->items[near[i]];
    source.blocks      = kept_blocks(averager, source.cell);
    const double range = source.blocks.radius + averager->ball.reach;
    const WlBox centre = wl_point_box(source.centre);
    if (source.blocks.rows) source.range_square = range * range;
    if (wl_box_gap_square(&centre, &box) >= source.range_square) continue;
    Sources *list = source.blocks.rows ? &selection->small : &selection->large;
    if (source.blocks.point_count == 1 && packs) add_single(selection, averager->row_count, source.blocks.rows);
    else list->items[list->count++] = source;
  }
}

static bool encloses(const WlBox *outer, const WlBox *inner)
{
  for (int i = 0; i < 3; i++)
    if (inner->low[i] < outer->low[i] || inner->high[i] > outer->high[i]) return false;
  return true;
}

static bool shrinks_in(const WlAverager *averager, const WlBox *box)
{
  if (!wl_kernel_shrinks(&averager->kernels[averager->material])) return false;
  double centre[3];
  for (int i = 0; i < 3; i++) centre[i] = (box->low[i] + box->high[i]) / 2;
  return wl_surface_nearest(averager->ball.surface, centre, averager->ball.reach + wl_box_diagonal(box) / 2).facet;
}

void wl_averager_focus(WlAverager *averager, int material, const WlBox *box, int quality)
{
  WlBall *ball  = &averager->ball;
  ball->kernel  = averager->kernels[material].kernel;
  ball->reach   = wl_kernel_reach(&averager->kernels[material]);
  ball->quality = quality;
  if (averager->kept_bytes > KEPT_BYTES) drop_blocks(averager);

  const bool rough = quality == WL_ROUGH_QUALITY;
  if (material != averager->material) averager->searched = averager->roughly_focused = wl_empty_box();
  averager->material = material;
  if (rough && encloses(&averager->roughly_focused, box)) return;
  const WlBox focus = wl_box_grown(*box, rough ? fdim(FOCUS_MARGIN * ball->reach, wl_box_diagonal(box) / 2) : 0);
  if (rough) averager->roughly_focused = focus;
  if (!encloses(&averager->searched, &focus)) {
    averager->searched = wl_box_grown(focus, ball->reach / 4);
    for (int image = 0; image < averager->image_count; image++) search(averager, image);
  }
  averager->near_surface = shrinks_in(averager, &focus);
  for (int image = 0; image < averager->image_count; image++) narrow(averager, image, &focus);
}

static bool in_range(const Source *source, const double x[3])
{
  const double gap[3] = {source->centre[0] - x[0], source->centre[1] - x[1], source->centre[2] - x[2]};
  return wl_dot(gap, gap) < source->range_square;
}

typedef enum { SEEN, PARTLY_SEEN, HIDDEN } Visibility;

static const Corners *corners_of(WlAverager *averager, int index)
{
  const WlCells *cells = averager->field->cells;
  if (!averager->corners) averager->corners = WL_NEW(Corners *, cells->halo.count);
  if (averager->corners[index]) return averager->corners[index];
  const WlTopology *topology = wl_topology_of(&cells->cells[index]);
  Corners *corners           = WL_NEW(Corners, 1);
  double centre[3];
  wl_reference_centre(topology, centre);
  for (int corner = 0; corner < topology->corner_count; corner++) {
    double reference[3];
    for (int i = 0; i < 3; i++)
      reference[i] = topology->corners[corner][i] + CORNER_INSET * (centre[i] - topology->corners[corner][i]);
    wl_cells_position(cells, index, reference, corners->at[corner]);
  }
  averager->corners[index] = corners;
  return corners;
}

/* Leaves the shadows that may fall on a cell in `averager->shading`. A small cell is taken to be what its corners are.
 */
static Visibility visibility_of(WlAverager *averager, int index, bool small)
{
  const WlBall *ball   = &averager->ball;
  const WlCells *cells = averager->field->cells;
  const WlCell *cell   = &cells->cells[index];
  WlShadows *shading   = &averager->shading;
  double centre[3];
  wl_image_point(ball->image, cell->centre, centre);
  if (wl_shadows_near_sphere(&ball->shadows, centre, cell->radius, shading)) return HIDDEN;
  if (shading->count == 0) return SEEN;
  const bool straight = cell->affine || wl_cell_info(cell->kind)->order == 1;
  if (!small && !straight) return PARTLY_SEEN;

  const int count        = wl_topology_of(cell)->corner_count;
  const Corners *corners = corners_of(averager, index);
  double seen[WL_COUNT(corners->at)][3];
  for (int corner = 0; corner < count; corner++) wl_image_point(ball->image, corners->at[corner], seen[corner]);
  if (straight && wl_shadows_narrow(shading, count, seen)) return HIDDEN;
  if (shading->count == 0) return SEEN;
  if (!small) return PARTLY_SEEN;
  int hidden = 0;
  for (int corner = 0; corner < count; corner++) hidden += wl_shadows_hide(shading, seen[corner]);
  return hidden == 0 ? SEEN : hidden == count ? HIDDEN : PARTLY_SEEN;
}

static void add_overlap(const WlStressField *field, const WlBall *ball, int cell, double sums[WL_MOST_ROWS])
{
  double moments[WL_MAX_TERMS];
  if (!wl_overlap_moments(field->cells, cell, ball, moments)) return;
  const WlStressParts stress = wl_field_combine(field, cell, moments);
  sums[WL_VOLUME_ROW] += moments[0];
  for (int i = 0; i < WL_MAX_PARTS * WL_COMPONENTS; i++)
    sums[WL_STRESS_ROW + i] += stress.parts[i / WL_COMPONENTS].c[i % WL_COMPONENTS];
}

/* Adds a cell that is partly seen, and returns whether it is wholly seen. */
static bool add_if_shaded(WlAverager *averager, int cell, bool small, double sums[WL_MOST_ROWS])
{
  if (averager->ball.shadows.count == 0) return true;
  const Visibility sight = visibility_of(averager, cell, small);
  if (sight == PARTLY_SEEN) {
    WlBall shaded  = averager->ball;
    shaded.shadows = averager->shading;
    add_overlap(averager->field, &shaded, cell, sums);
  }
  return sight == SEEN;
}

/* Adds what one image gives to the weighted stress, and returns its weight. */
static double add_selection(WlAverager *averager, const Selection *selection, WlStressParts *total)
{
  const WlBall *ball        = &averager->ball;
  int count                 = 1;
  averager->chosen[0]       = selection->singles;
  double sums[WL_MOST_ROWS] = {0};
  for (const Source *source = selection->small.items; source < selection->small.items + selection->small.count;
       source++) {
    const bool whole        = in_range(source, ball->centre) && add_if_shaded(averager, source->cell, true, sums);
    averager->chosen[count] = source->blocks;
    count += whole;
  }
  wl_blocks_sum(ball, averager->row_count, count, averager->chosen, sums);
  WlBall unshaded        = *ball;
  unshaded.shadows.count = 0;
  for (const Source *source = selection->large.items; source < selection->large.items + selection->large.count;
       source++)
    if (in_range(source, ball->centre) && add_if_shaded(averager, source->cell, false, sums))
      add_overlap(averager->field, &unshaded, source->cell, sums);

  WlStressParts sum;
  memcpy(&sum, sums + WL_STRESS_ROW, sizeof sum);
  for (int part = 0; part < WL_MAX_PARTS; part++) sum.parts[part] = wl_image_tensor(ball->image, sum.parts[part]);
  *total = wl_parts_add_scaled(*total, 1, sum);
  return sums[WL_VOLUME_ROW];
}

WlStressParts wl_averager_at(WlAverager *averager, const double x[3])
{
  WlBall *ball = &averager->ball;
  memcpy(ball->x, x, sizeof ball->x);
  const WlNonlocalParams *kernel = &averager->kernels[averager->material];
  ball->reach                    = wl_kernel_reach(kernel);
  if (wl_kernel_shrinks(kernel))
    ball->reach *= wl_kernel_shrinkage(kernel, wl_surface_nearest(ball->surface, x, ball->reach).distance);
  ball->shadows.count = 0;
  if (kernel->line_of_sight || near_joints(averager)) {
    if (!averager->caster) averager->caster = wl_shadow_caster_create(ball->surface);
    wl_shadows_cast(averager->caster, x, ball->reach, kernel->line_of_sight, &ball->shadows);
  }

  WlStressParts total = {0};
  double weight       = 0;
  for (int image = 0; image < averager->image_count; image++) {
    const Selection *selection = selection_of(averager, image);
    if (selection->small.count + selection->large.count + selection->singles.point_count == 0) continue;
    ball->image = &averager->images[image];
    wl_image_source(ball->image, x, ball->centre);
    weight += add_selection(averager, selection, &total);
  }
  return wl_parts_add_scaled((WlStressParts){0}, weight > 0 ? 1 / weight : 0, total);
}
