#include "hazard/stress/averager.h"

#include <string.h>

#include "base/memory.h"
#include "geometry/sphere_tree.h"
#include "hazard/stress/overlap.h"
#include "hazard/stress/shading.h"

/* A rough focus is grown to this many reaches, so that neighbours share it. */
static const double FOCUS_MARGIN = 0.4;

enum { QUALITIES = WL_BEST_QUALITY - WL_ROUGH_QUALITY + 1, KEPT_BYTES = 64 << 20, NOT_MADE = 0, TOO_LARGE = -1 };

/* A cell keeps its points for each quality twice: to suit the full kernel, and the one at a free surface. */
enum { KEPT_SETS = 2 * QUALITIES };

/* A cell, with the square of the distance from its centre at which it is out of reach. */
typedef struct {
  double centre[3], range_square;
  int cell;
  bool shaded; /* the point at hand does not see all of it */
  WlBlocks blocks;
} Source;

typedef struct {
  int count;
  size_t capacity;
  Source *items;
} Sources;

enum { SINGLE, SMALL, LARGE, SOURCE_KINDS };

/* The cells of one image of the body that are within reach of the focus. Those of a single point are packed together,
   and listed only if there can be shadows. */
typedef struct {
  Sources sources[SOURCE_KINDS];
  WlBlocks singles;
  size_t single_capacity;
  bool has_trees; /* they are built for the first shadow */
  WlSphereTree trees[SOURCE_KINDS];
} Selection;

typedef struct {
  Sources nearby;          /* the selections are drawn from these */
  Selection selections[2]; /* at the rough quality, which is kept for neighbours to share, and at any other */
} ImageSources;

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
  WlShadowCaster *caster;       /* NULL until a shadow is asked for */
  WlShading *shading;           /* likewise */
  WlFound shaded[SOURCE_KINDS]; /* the sources that are so */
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
      for (int kind = 0; kind < SOURCE_KINDS; kind++) {
        free(selection->sources[kind].items);
        wl_sphere_tree_free(&selection->trees[kind]);
      }
      free(selection->singles.rows);
    }
  }
  free(averager->image_sources);
  free(averager->images);
  free(averager->found.items);
  free(averager->chosen);
  free(averager->ball.shadows.items);
  wl_shading_free(averager->shading);
  wl_shadow_caster_free(averager->caster);
  for (int kind = 0; kind < SOURCE_KINDS; kind++) free(averager->shaded[kind].items);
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

static bool casts_shadows(const WlAverager *averager)
{
  const WlSurface *surface = averager->ball.surface;
  return averager->kernels[averager->material].line_of_sight || (surface && surface->joint_count > 0);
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
  for (int kind = 0; kind < SOURCE_KINDS; kind++) clear(&selection->sources[kind], count);
  WL_RESERVE(averager->chosen, averager->chosen_capacity, count + 1);
  selection->singles.point_count = 0;
  selection->has_trees           = false;
  const bool lists_singles       = casts_shadows(averager);
  for (int i = 0; i < count; i++) {
    Source source      = nearby->items[near[i]];
    source.blocks      = kept_blocks(averager, source.cell);
    const double range = source.blocks.radius + averager->ball.reach;
    const WlBox centre = wl_point_box(source.centre);
    if (source.blocks.rows) source.range_square = range * range;
    if (wl_box_gap_square(&centre, &box) >= source.range_square) continue;
    const int kind = !source.blocks.rows ? LARGE : source.blocks.point_count == 1 ? SINGLE : SMALL;
    Sources *list  = &selection->sources[kind];
    if (kind == SINGLE) add_single(selection, averager->row_count, source.blocks.rows);
    if (kind != SINGLE || lists_singles) list->items[list->count++] = source;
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

static void build_trees(const WlCells *cells, Selection *selection)
{
  for (int kind = 0; kind < SOURCE_KINDS; kind++) {
    const Sources *sources = &selection->sources[kind];
    WlSphereTree *tree     = &selection->trees[kind];
    wl_sphere_tree_reserve(tree, sources->count);
    for (int s = 0; s < sources->count; s++)
      wl_sphere_tree_set(tree, s, sources->items[s].centre, cells->cells[sources->items[s].cell].radius);
    wl_sphere_tree_build(tree);
  }
  selection->has_trees = true;
}

/* The search for the shaded sources of one kind. */
typedef struct {
  WlAverager *averager;
  const Source *sources;
  WlFound *shaded;
} ShadeSearch;

static void list_shaded(void *context, int first, int end)
{
  WlFound *shaded = ((ShadeSearch *)context)->shaded;
  for (int s = first; s < end; s++) shaded->items[shaded->count++] = s;
}

static void judge_source(void *context, int index, int count, const WlShadow *const shadows[])
{
  const ShadeSearch *search = context;
  const Source *source      = &search->sources[index];
  const WlBall *ball        = &search->averager->ball;
  if (!in_range(source, ball->centre)) return;
  if (wl_shading_add(search->averager->shading, ball, source->cell, source->blocks.side, count, shadows) != WL_SEEN)
    list_shaded(context, index, index + 1);
}

/* Lists the sources that are not wholly seen, and adds what is seen of them. */
static void add_shaded(WlAverager *averager, Selection *selection, double sums[WL_MOST_ROWS])
{
  const WlBall *ball = &averager->ball;
  if (!selection->has_trees) build_trees(averager->field->cells, selection);
  for (int kind = 0; kind < SOURCE_KINDS; kind++) {
    WlFound *shaded = &averager->shaded[kind];
    shaded->count   = 0;
    WL_RESERVE(shaded->items, shaded->capacity, selection->sources[kind].count);
    ShadeSearch search           = {averager, selection->sources[kind].items, shaded};
    const WlShadeVisitor visitor = {&search, list_shaded, judge_source};
    wl_sphere_tree_shade(&selection->trees[kind], ball->image, &ball->shadows, ball->reach, &visitor);
  }
  wl_shading_collect(averager->shading, sums);
}

/* Takes the listed sources out of the selection's sums, or puts them back. */
static void mark_shaded(const WlAverager *averager, Selection *selection, bool shaded)
{
  for (int kind = 0; kind < SOURCE_KINDS; kind++)
    for (int i = 0; i < averager->shaded[kind].count; i++) {
      const int s    = averager->shaded[kind].items[i];
      Source *source = &selection->sources[kind].items[s];
      source->shaded = shaded;
      if (kind != SINGLE) continue;
      WlLanes *block                     = selection->singles.rows + s / WL_LANES * averager->row_count;
      block[WL_VOLUME_ROW][s % WL_LANES] = shaded ? 0 : source->blocks.rows[WL_VOLUME_ROW][0];
    }
}

static void add_seen(WlAverager *averager, const Selection *selection, double sums[WL_MOST_ROWS])
{
  const Sources *small = &selection->sources[SMALL];
  const Sources *large = &selection->sources[LARGE];
  WlBall ball          = averager->ball;
  ball.shadows.count   = 0;
  int count            = 1;
  averager->chosen[0]  = selection->singles;
  for (const Source *source = small->items; source < small->items + small->count; source++) {
    averager->chosen[count] = source->blocks;
    count += in_range(source, ball.centre) & !source->shaded;
  }
  wl_blocks_sum(&ball, averager->row_count, count, averager->chosen, sums);
  for (const Source *source = large->items; source < large->items + large->count; source++)
    if (in_range(source, ball.centre) && !source->shaded) wl_overlap_sum(averager->field, source->cell, &ball, sums);
}

/* Adds what one image gives to the weighted stress, and returns its weight. */
static double add_selection(WlAverager *averager, Selection *selection, WlStressParts *total)
{
  const WlBall *ball        = &averager->ball;
  double sums[WL_MOST_ROWS] = {0};
  if (ball->shadows.count > 0) {
    add_shaded(averager, selection, sums);
    mark_shaded(averager, selection, true);
  }
  add_seen(averager, selection, sums);
  if (ball->shadows.count > 0) mark_shaded(averager, selection, false);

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
  if (casts_shadows(averager)) {
    if (!averager->caster) averager->caster = wl_shadow_caster_create(ball->surface);
    if (!averager->shading) averager->shading = wl_shading_create(averager->field);
    wl_shadows_cast(averager->caster, x, ball->reach, kernel->line_of_sight, &ball->shadows);
  }

  WlStressParts total = {0};
  double weight       = 0;
  for (int image = 0; image < averager->image_count; image++) {
    Selection *selection = selection_of(averager, image);
    if (selection->sources[SMALL].count + selection->sources[LARGE].count + selection->singles.point_count == 0)
      continue;
    ball->image = &averager->images[image];
    wl_image_source(ball->image, x, ball->centre);
    weight += add_selection(averager, selection, &total);
  }
  return wl_parts_add_scaled((WlStressParts){0}, weight > 0 ? 1 / weight : 0, total);
}
