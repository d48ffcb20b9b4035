#include "hazard/stress/shading.h"

#include <string.h>

#include "base/memory.h"
#include "hazard/stress/overlap.h"

/* A cell's corners are drawn in by this share, so that they lie clear of the faces that cast shadows. */
static const double CORNER_INSET = 1e-5;

/* In the choice of the lines' axis: the weight of a plane that does not part the seen corners from the hidden ones, and
   the factor by which an axis must win, so that rounding does not choose. */
static const double MINOR_PLANE = 1e-2;
static const double CLEAR_LEAD  = 1.001;

enum { MOST_CORNERS = 8, CORNER_GROUPS = MOST_CORNERS / WL_LANES, KEPT_BYTES = 64 << 20 };

/* Lines serve up to this quality. Above it the overlap's rules do, which follow bent lines and the rim of the ball. */
enum { BEST_LINE_QUALITY = 2 };

typedef struct {
  WlLanes corners[CORNER_GROUPS][3];
  int corner_count;
  bool straight;                             /* it lies within the hull of its corners */
  double tangents[3][3];                     /* across the cell, along each reference axis */
  WlCellLines *lines[WL_MOST_BLOCK_SIDE][3]; /* [side - 1][axis], made on first use */
} CellShape;

struct WlShading {
  const WlStressField *field;
  int row_count;
  CellShape **shapes; /* of each cell, made on first use */
  size_t kept_bytes;
  WlShadows falling; /* on the cell at hand */
  WlLanes totals[WL_MOST_ROWS];
  double sums[WL_MOST_ROWS];
};

WlShading *wl_shading_create(const WlStressField *field)
{
  WlShading *shading = WL_NEW(WlShading, 1);
  shading->field     = field;
  shading->row_count = wl_row_count(field);
  shading->shapes    = WL_NEW(CellShape *, field->cells->halo.count);
  return shading;
}

static void drop_shapes(WlShading *shading)
{
  for (int cell = 0; cell < shading->field->cells->halo.count; cell++) {
    CellShape *shape = shading->shapes[cell];
    for (int side = 0; shape && side < WL_MOST_BLOCK_SIDE; side++)
      for (int axis = 0; axis < 3; axis++) free(shape->lines[side][axis]);
    free(shape);
    shading->shapes[cell] = NULL;
  }
  shading->kept_bytes = 0;
}

void wl_shading_free(WlShading *shading)
{
  if (!shading) return;
  drop_shapes(shading);
  free((void *)shading->shapes);
  free(shading->falling.items);
  free(shading);
}

static void find_tangents(const WlCells *cells, int index, double tangents[3][3])
{
  const WlTopology *topology = wl_topology_of(&cells->cells[index]);
  for (int axis = 0; axis < topology->dimension; axis++) {
    double ends[2][3];
    for (int end = 0; end < 2; end++) {
      double reference[3];
      wl_reference_centre(topology, reference);
      reference[axis] += (end ? 1 : -1) * (axis < topology->simplex_axes ? 0.5 : 1);
      wl_cells_position(cells, index, reference, ends[end]);
    }
    for (int i = 0; i < 3; i++) tangents[axis][i] = ends[1][i] - ends[0][i];
  }
}

static CellShape *shape_of(WlShading *shading, int index)
{
  if (shading->shapes[index]) return shading->shapes[index];
  const WlCells *cells       = shading->field->cells;
  const WlCell *cell         = &cells->cells[index];
  const WlTopology *topology = wl_topology_of(cell);
  CellShape *shape           = WL_NEW(CellShape, 1);
  shape->corner_count        = topology->corner_count;
  shape->straight            = cell->affine || wl_cell_info(cell->kind)->order == 1;
  double centre[3];
  wl_reference_centre(topology, centre);
  for (int corner = 0; corner < topology->corner_count; corner++) {
    double reference[3];
    double x[3];
    for (int i = 0; i < 3; i++)
      reference[i] = topology->corners[corner][i] + CORNER_INSET * (centre[i] - topology->corners[corner][i]);
    wl_cells_position(cells, index, reference, x);
    for (int i = 0; i < 3; i++) shape->corners[corner / WL_LANES][i][corner % WL_LANES] = x[i];
  }
  find_tangents(cells, index, shape->tangents);
  shading->kept_bytes += sizeof *shape;
  shading->shapes[index] = shape;
  return shape;
}

/* The corners of a cell's image. Sets of them have a bit for each. */
typedef struct {
  WlLanes at[CORNER_GROUPS][3];
  int count;
  unsigned all;
} Corners;

static Corners image_corners(const CellShape *shape, const WlImage *image)
{
  Corners corners = {.count = shape->corner_count, .all = (1U << shape->corner_count) - 1};
  for (int group = 0; group < CORNER_GROUPS; group++)
    for (int i = 0; i < 3; i++) corners.at[group][i] = image->offset[i] + image->sign[i] * shape->corners[group][i];
  return corners;
}

static unsigned corners_in(const Corners *corners, const WlShadowSide *half)
{
  unsigned inside = 0;
  for (int group = 0; group < CORNER_GROUPS && group * WL_LANES < corners->count; group++)
    inside |= wl_lane_bits(wl_depths_in(half, corners->at[group]) > 0) << group * WL_LANES;
  return inside & corners->all;
}

/* Those of the candidates that a shadow hides, given that they lie in all its half-spaces. */
static unsigned corners_behind(const Corners *corners, unsigned candidates, const WlShadow *shadow, const double eye[3])
{
  for (int corner = 0; shadow->curved && corner < corners->count; corner++) {
    if (!(candidates >> corner & 1)) continue;
    double x[3];
    for (int i = 0; i < 3; i++) x[i] = corners->at[corner / WL_LANES][i][corner % WL_LANES];
    if (!wl_facet_blocks(shadow->curved, eye, x)) candidates &= ~(1U << corner);
  }
  return candidates;
}

static unsigned hidden_corners(const Corners *corners, const double eye[3], int count, const WlShadow *const shadows[])
{
  unsigned hidden = 0;
  for (int s = 0; s < count && hidden != corners->all; s++) {
    unsigned inside = 0;
    for (int group = 0; group < CORNER_GROUPS && group * WL_LANES < corners->count; group++)
      inside |= wl_lane_bits(wl_least_depths(shadows[s], corners->at[group]) > 0) << group * WL_LANES;
    hidden |= corners_behind(corners, inside & corners->all & ~hidden, shadows[s], eye);
  }
  return hidden;
}

/* Copies what of a shadow can matter in the hull of the corners. Returns false if nothing can. */
static bool narrow(const WlShadow *shadow, const Corners *corners, WlShadow *narrowed)
{
  narrowed->curved = shadow->curved;
  narrowed->count  = 0;
  for (int i = 0; i < shadow->count; i++) {
    const unsigned inside = corners_in(corners, &shadow->halves[i]);
    if (inside == 0) return false;
    narrowed->halves[narrowed->count] = shadow->halves[i];
    narrowed->count += inside != corners->all;
  }
  return true;
}

/* Lists the shadows that may fall on a cell, and says what they leave of it for certain. */
static WlVisibility list_falling(const CellShape *shape, const Corners *corners, int count,
                                 const WlShadow *const shadows[], WlShadows *falling)
{
  WL_RESERVE(falling->items, falling->capacity, count);
  falling->count = 0;
  for (int s = 0; s < count; s++) {
    WlShadow *kept = &falling->items[falling->count];
    if (!shape->straight) *kept = *shadows[s];
    else if (!narrow(shadows[s], corners, kept)) continue;
    if (kept->count == 0 && !kept->curved) return WL_HIDDEN;
    falling->count++;
  }
  return falling->count == 0 ? WL_SEEN : WL_PARTLY_SEEN;
}

/* The reference axis that runs most steeply through the shadows' edge. */
static int steepest_axis(const CellShape *shape, const WlImage *image, const Corners *corners, unsigned hidden,
                         const WlShadows *shadows)
{
  double slopes[3] = {0};
  for (const WlShadow *shadow = shadows->items; shadow < shadows->items + shadows->count; shadow++)
    for (const WlShadowSide *half = shadow->halves; half < shadow->halves + shadow->count; half++) {
      const double weight = corners_in(corners, half) == hidden ? 1 : MINOR_PLANE;
      double normal[3];
      for (int i = 0; i < 3; i++) normal[i] = image->sign[i] * half->normal[i];
      for (int axis = 0; axis < 3; axis++) slopes[axis] += weight * fabs(wl_dot(normal, shape->tangents[axis]));
    }
  int steepest = 0;
  for (int axis = 1; axis < 3; axis++)
    if (slopes[axis] > CLEAR_LEAD * slopes[steepest]) steepest = axis;
  return steepest;
}

static bool all_flat(const WlShadows *shadows)
{
  for (int s = 0; s < shadows->count; s++)
    if (shadows->items[s].curved) return false;
  return true;
}

WlVisibility wl_shading_add(WlShading *shading, const WlBall *ball, int cell, int side, int count,
                            const WlShadow *const shadows[])
{
  if (shading->kept_bytes > KEPT_BYTES) drop_shapes(shading);
  CellShape *shape      = shape_of(shading, cell);
  const Corners corners = image_corners(shape, ball->image);
  const unsigned hidden = side > 0 ? hidden_corners(&corners, ball->x, count, shadows) : 0;
  if (side > 0 && hidden == 0) return WL_SEEN;
  if (hidden == corners.all) return WL_HIDDEN;
  WlShadows *falling       = &shading->falling;
  const WlVisibility sight = list_falling(shape, &corners, count, shadows, falling);
  if (sight != WL_PARTLY_SEEN) return sight;

  if (side > 0 && ball->quality <= BEST_LINE_QUALITY && all_flat(falling)) {
    const int axis      = steepest_axis(shape, ball->image, &corners, hidden, falling);
    WlCellLines **lines = &shape->lines[side - 1][axis];
    if (!*lines) *lines = wl_cell_lines(shading->field, cell, axis, side, ball, &shading->kept_bytes);
    wl_cell_lines_sum(*lines, shading->row_count, ball, falling, shading->totals);
  } else {
    memcpy(falling->eye, ball->x, sizeof falling->eye);
    WlBall shaded  = *ball;
    shaded.shadows = *falling;
    wl_overlap_sum(shading->field, cell, &shaded, shading->sums);
  }
  return WL_PARTLY_SEEN;
}

void wl_shading_collect(WlShading *shading, double sums[WL_MOST_ROWS])
{
  for (int row = WL_VOLUME_ROW; row < shading->row_count; row++) {
    sums[row] += shading->sums[row] + wl_lane_sum(shading->totals[row]);
    shading->sums[row]   = 0;
    shading->totals[row] = (WlLanes){0};
  }
}
