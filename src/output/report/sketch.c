#include "output/report/sketch.h"

#include "base/memory.h"
#include "input/deck/water_level.h"
#include "mesh/queries.h"

/* In pixels. */
enum { MAX_HEIGHT = 440, MARGIN = 6 };
static const double JOINT_HALF_WIDTH = 1.5;

/* The view takes in water up to this multiple of its own height. */
static const double HIGHEST_WATER = 1.5;

/* Damage nears 1 long before a crack is free of stress, so the shades crowd there. */
double wl_damage_shade_start(int shade)
{
  static const double starts[WL_DAMAGE_SHADES] = {1e-6, 0.25, 0.5, 0.75, 0.9, 0.99};
  return starts[shade];
}

void wl_sketch_pixel(const WlSketch *sketch, const double x[3], double pixel[2])
{
  pixel[0] = (x[sketch->axes[0]] - sketch->corner[0]) * sketch->zoom;
  pixel[1] = (sketch->corner[1] - x[sketch->axes[1]]) * sketch->zoom;
}

int wl_compare_edge_starts(const void *first, const void *second)
{
  const WlSketchEdge *a = first;
  const WlSketchEdge *b = second;
  if (a->material != b->material) return a->material - b->material;
  return a->from[0] != b->from[0] ? a->from[0] - b->from[0] : a->from[1] - b->from[1];
}

static int compare_edges(const void *first, const void *second)
{
  const WlSketchEdge *a = first;
  const WlSketchEdge *b = second;
  const int order       = wl_compare_edge_starts(a, b);
  return order ? order : a->to[0] != b->to[0] ? a->to[0] - b->to[0] : a->to[1] - b->to[1];
}

static WlSketchEdge edge_between(const WlSketch *sketch, const WlMesh *mesh, int cell, int from, int to)
{
  double a[2], b[2];
  wl_sketch_pixel(sketch, mesh->coordinates[wl_cell_nodes(mesh, cell)[from]], a);
  wl_sketch_pixel(sketch, mesh->coordinates[wl_cell_nodes(mesh, cell)[to]], b);
  return (WlSketchEdge){mesh->materials[cell],
                        {(int)(WL_SUBPIXELS * a[0]), (int)(WL_SUBPIXELS * a[1])},
                        {(int)(WL_SUBPIXELS * b[0]), (int)(WL_SUBPIXELS * b[1])}};
}

static WlSketchEdge *find_edges(const WlSketch *sketch, const WlMesh *mesh, int *count)
{
  WlSketchEdge *edges = NULL;
  size_t capacity     = 0;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const int corners = wl_side_count(mesh->kinds[cell], 0);
    const int pieces  = wl_cell_info(mesh->kinds[cell])->order;
    for (int face = 0; face < corners; face++) {
      const int next     = (face + 1) % corners;
      const int nodes[3] = {face, pieces == 2 ? corners + face : next, next};
      for (int piece = 0; piece < pieces && mesh->across[cell][face] != mesh->materials[cell]; piece++) {
        const WlSketchEdge edge = edge_between(sketch, mesh, cell, nodes[piece], nodes[piece + 1]);
        WL_RESERVE(edges, capacity, *count + 1);
        if (edge.from[0] != edge.to[0] || edge.from[1] != edge.to[1]) edges[(*count)++] = edge;
      }
    }
  }
  return edges;
}

static PetscErrorCode gather_edges(const WlModel *model, WlSketch *sketch)
{
  PetscFunctionBeginUser;
  const int ranks   = wl_rank_count(model->comm);
  int count         = 0;
  int *sizes        = WL_NEW(int, ranks);
  int *starts       = WL_NEW(int, ranks + 1);
  WlSketchEdge *own = find_edges(sketch, &model->part.mesh, &count);
  const int size    = count * (int)sizeof(WlSketchEdge);
  PetscCallMPI(MPI_Gather(&size, 1, MPI_INT, sizes, 1, MPI_INT, 0, model->comm));
  for (int rank = 0; rank < ranks; rank++) starts[rank + 1] = starts[rank] + sizes[rank];
  sketch->edge_count = starts[ranks] / (int)sizeof(WlSketchEdge);
  sketch->edges      = WL_NEW(WlSketchEdge, sketch->edge_count);
  PetscCallMPI(MPI_Gatherv(own, size, MPI_BYTE, sketch->edges, sizes, starts, MPI_BYTE, 0, model->comm));
  qsort(sketch->edges, (size_t)sketch->edge_count, sizeof(WlSketchEdge), compare_edges);
  free(own);
  free(sizes);
  free(starts);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A plane cell, or a face. */
static void fill_side(const WlSketch *sketch, const WlMesh *mesh, int cell, WlSide side, double margin, int value,
                      WlRaster *raster)
{
  double corners[4][2];
  for (int a = 0; a < side.corner_count; a++)
    wl_sketch_pixel(sketch, mesh->coordinates[wl_cell_nodes(mesh, cell)[side.corners[a]]], corners[a]);
  wl_raster_fill(raster, side.corner_count, corners, margin, value);
}

static void fill_cell(const WlSketch *sketch, const WlMesh *mesh, int cell, int value, WlRaster *raster)
{
  const WlCellKind kind = mesh->kinds[cell];
  if (mesh->dimension == 2)
    fill_side(sketch, mesh, cell, (WlSide){wl_side_count(kind, 0), {0, 1, 2, 3}}, 0, value, raster);
  for (int face = 0; mesh->dimension == 3 && face < wl_side_count(kind, 2); face++)
    fill_side(sketch, mesh, cell, wl_side(kind, 2, face), 0, value, raster);
}

static bool can_fail(const WlMaterialSpec *material)
{
  return material->damage.given || material->statistics.given;
}

static PetscErrorCode gather_body(const WlModel *model, WlSketch *sketch)
{
  const WlMesh *mesh = &model->part.mesh;
  sketch->body       = wl_raster_create(sketch->height);
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const WlMaterialSpec *material = &model->deck->materials[mesh->materials[cell]];
    const int value                = can_fail(material) || material->density > 0 ? 2 : 1;
    for (int face = 0; face < wl_side_count(mesh->kinds[cell], 2); face++)
      if (mesh->across[cell][face] != mesh->materials[cell])
        fill_side(sketch, mesh, cell, wl_side(mesh->kinds[cell], 2, face), 0, value, &sketch->body);
  }
  return wl_raster_merge(model->comm, &sketch->body);
}

static PetscErrorCode gather_damage(const WlModel *model, const WlState *state, WlSketch *sketch)
{
  sketch->damage = wl_raster_create(sketch->height);
  for (int cell = 0; cell < model->part.mesh.cell_count; cell++) {
    int shade = 0;
    for (int point = model->point_start[cell]; point < model->point_start[cell + 1]; point++)
      while (shade < WL_DAMAGE_SHADES && state->damage[point] >= wl_damage_shade_start(shade)) shade++;
    if (shade) fill_cell(sketch, &model->part.mesh, cell, shade, &sketch->damage);
  }
  return wl_raster_merge(model->comm, &sketch->damage);
}

/* That of at least half of the face. */
static int joint_condition(const WlModel *model, const WlState *state, int face)
{
  const WlJointPoints *points = &model->joint_points;
  double area                 = 0;
  double open                 = 0;
  double moved                = 0;
  for (int i = points->face_start[face]; i < points->face_start[face + 1]; i++) {
    const WlJointPoint *point = &points->items[i];
    double jump[3];
    wl_joint_jump(point, model->dimension, state->displacement, jump);
    const bool is_open = jump[0] > point->law.elastic_limit;
    area += point->area;
    open += is_open ? point->area : 0;
    moved += is_open || state->joints[i].sliding > 0 ? point->area : 0;
  }
  const double half = 0.499 * area;
  return open > half ? WL_JOINT_OPEN : moved > half ? WL_JOINT_SLIPPED : WL_JOINT_CLOSED;
}

static PetscErrorCode gather_joints(const WlModel *model, const WlState *state, WlSketch *sketch)
{
  const WlMesh *mesh = &model->part.mesh;
  sketch->joints     = wl_raster_create(sketch->height);
  for (int f = 0; f < mesh->joint_face_count; f++) {
    const int cell    = mesh->joint_faces[f].cells[0];
    const WlSide side = wl_side(mesh->kinds[cell], mesh->dimension - 1, mesh->joint_faces[f].faces[0]);
    fill_side(sketch, mesh, cell, side, JOINT_HALF_WIDTH, joint_condition(model, state, f), &sketch->joints);
  }
  return wl_raster_merge(model->comm, &sketch->joints);
}

const WlLoadSpec *wl_drawn_water(const WlDeck *deck)
{
  const WlLoadSpec *water = wl_rising_water(deck);
  for (const WlLoadSpec *load = deck->loads; !wl_rising_water(deck) && load < deck->loads + deck->load_count; load++)
    if (load->type == WL_HYDROSTATIC && (!water || load->level > water->level)) water = load;
  return water && fmax(water->up[0], fmax(water->up[1], water->up[2])) == 1 ? water : NULL;
}

static PetscErrorCode merge_boxes(MPI_Comm comm, WlBox *box)
{
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, box->low, 3, MPI_DOUBLE, MPI_MIN, comm));
  PetscCall(wl_max(comm, 3, box->high));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void add_region(const WlMesh *mesh, const WlRegion *region, WlBox *box)
{
  bool *inside = wl_region_nodes(mesh, region);
  for (int node = 0; node < mesh->node_count; node++)
    if (inside[node]) *box = wl_box_union(*box, wl_point_box(mesh->coordinates[node]));
  free(inside);
}

/* What can fail, with a little of its surroundings: a dam, and not all of its rock. */
static PetscErrorCode find_view(const WlModel *model, const WlBox *wet, WlBox *view)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = &model->part.mesh;
  const WlDeck *deck = model->deck;
  WlBox box          = wl_empty_box();
  for (int cell = 0; cell < mesh->cell_count; cell++)
    for (int a = 0; a < wl_cell_node_count(mesh, cell) && can_fail(&deck->materials[mesh->materials[cell]]); a++)
      box = wl_box_union(box, wl_point_box(mesh->coordinates[wl_cell_nodes(mesh, cell)[a]]));
  PetscCall(merge_boxes(model->comm, &box));
  if (box.low[0] > box.high[0] && deck->joint_count) box = *wet;
  *view = model->part.bounds;
  if (box.low[0] > box.high[0]) PetscFunctionReturn(PETSC_SUCCESS);

  for (int joint = 0; joint < deck->joint_count; joint++) add_region(mesh, &deck->joints[joint].region, &box);
  PetscCall(merge_boxes(model->comm, &box));
  box = wl_box_grown(box, fmax(0.15 * wl_box_diagonal(&box), 0.01 * wl_box_diagonal(view)));
  for (int i = 0; i < 3; i++) {
    view->low[i]  = fmax(view->low[i], box.low[i]);
    view->high[i] = fmin(view->high[i], box.high[i]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode choose_frame(const WlModel *model, double level, WlSketch *sketch)
{
  PetscFunctionBeginUser;
  const WlLoadSpec *water = wl_drawn_water(model->deck);
  const int right         = sketch->axes[0];
  const int up            = sketch->axes[1];
  WlBox *view             = &sketch->view;
  if (water) add_region(&model->part.mesh, &water->region, &sketch->wet);
  PetscCall(merge_boxes(model->comm, &sketch->wet));
  PetscCall(find_view(model, &sketch->wet, view));
  if (water && water->up[up] == 1 && level < view->low[up] + HIGHEST_WATER * (view->high[up] - view->low[up]))
    view->high[up] = fmax(view->high[up], level);

  const double width  = view->high[right] - view->low[right];
  const double height = view->high[up] - view->low[up];
  sketch->zoom        = fmin((WL_RASTER_WIDTH - 2 * MARGIN) / width, (MAX_HEIGHT - 2 * MARGIN) / height);
  sketch->corner[0]   = view->low[right] - (WL_RASTER_WIDTH / sketch->zoom - width) / 2;
  sketch->corner[1]   = view->high[up] + MARGIN / sketch->zoom;
  sketch->height      = (int)(height * sketch->zoom) + 2 * MARGIN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_sketch_create(const WlModel *model, const WlState *state, const int axes[2], double level,
                                WlSketch *sketch)
{
  PetscFunctionBeginUser;
  *sketch = (WlSketch){.axes = {axes[0], axes[1]}, .wet = wl_empty_box()};
  PetscCall(choose_frame(model, level, sketch));
  PetscCall(model->dimension == 2 ? gather_edges(model, sketch) : gather_body(model, sketch));
  if (model->softens) PetscCall(gather_damage(model, state, sketch));
  if (model->deck->joint_count) PetscCall(gather_joints(model, state, sketch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_sketch_free(WlSketch *sketch)
{
  free(sketch->edges);
  free(sketch->body.pixels);
  free(sketch->damage.pixels);
  free(sketch->joints.pixels);
  *sketch = (WlSketch){0};
}
