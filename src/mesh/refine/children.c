#include "mesh/refine/children.h"

#include "base/memory.h"
#include "base/tensor.h"

/* The parent's corners. */
enum { A = 1, B = 2, C = 4, D = 8, E = 16, F = 32 };

// clang-format off
static const WlChild triangle_children[] = {
  {WL_TRI3, {A, A|B, A|C}}, {WL_TRI3, {A|B, B, B|C}}, {WL_TRI3, {A|C, B|C, C}}, {WL_TRI3, {B|C, A|C, A|B}}};
static const WlChild tet_corner_children[] = {
  {WL_TET4, {A, A|B, A|C, A|D}}, {WL_TET4, {A|B, B, B|C, B|D}},
  {WL_TET4, {A|C, B|C, C, C|D}}, {WL_TET4, {A|D, B|D, C|D, D}}};
static const WlChild wedge_children[] = {
  {WL_WEDGE6, {A, A|B, A|C, A|D, A|B|D|E, A|C|D|F}},           {WL_WEDGE6, {A|D, A|B|D|E, A|C|D|F, D, D|E, D|F}},
  {WL_WEDGE6, {A|B, B, B|C, A|B|D|E, B|E, B|C|E|F}},           {WL_WEDGE6, {A|B|D|E, B|E, B|C|E|F, D|E, E, E|F}},
  {WL_WEDGE6, {A|C, B|C, C, A|C|D|F, B|C|E|F, C|F}},           {WL_WEDGE6, {A|C|D|F, B|C|E|F, C|F, D|F, E|F, F}},
  {WL_WEDGE6, {B|C, A|C, A|B, B|C|E|F, A|C|D|F, A|B|D|E}},     {WL_WEDGE6, {B|C|E|F, A|C|D|F, A|B|D|E, E|F, D|F, D|E}}};
static const WlChild pyramid_children[] = {
  {WL_PYRAMID5, {A, A|B, A|B|C|D, A|D, A|E}}, {WL_PYRAMID5, {A|B, B, B|C, A|B|C|D, B|E}},
  {WL_PYRAMID5, {A|B|C|D, B|C, C, C|D, C|E}}, {WL_PYRAMID5, {A|D, A|B|C|D, C|D, D, D|E}},
  {WL_PYRAMID5, {A|E, B|E, C|E, D|E, E}},     {WL_PYRAMID5, {A|E, D|E, C|E, B|E, A|B|C|D}},
  {WL_TET4, {A|B, A|E, B|E, A|B|C|D}}, {WL_TET4, {B|C, B|E, C|E, A|B|C|D}},
  {WL_TET4, {C|D, C|E, D|E, A|B|C|D}}, {WL_TET4, {A|D, D|E, A|E, A|B|C|D}}};
/* The three diagonals of the octahedron that is left of a tetrahedron, each with the four corners around it. */
static const uint8_t octahedra[3][6] = {
  {A|B, C|D, A|C, A|D, B|D, B|C}, {A|C, B|D, A|B, B|C, C|D, A|D}, {A|D, B|C, A|B, A|C, C|D, B|D}};
// clang-format on

void wl_child_point(WlCellKind parent, const WlChild *child, unsigned corners, double point[3])
{
  point[0] = point[1] = point[2] = 0;
  for (int a = 0; corners >> a; a++) {
    if (!(corners >> a & 1)) continue;
    double corner[3];
    wl_corners_middle(parent, child->corners[a], corner);
    for (int i = 0; i < 3; i++) point[i] += corner[i] / __builtin_popcount(corners);
  }
}

/* 1 if two edges are the same vector in the reference cell, -1 if they are opposite vectors, and otherwise 0. */
static int edge_sense(WlCellKind kind, int first, int second)
{
  const WlTopology *topology = wl_cell_info(kind)->topology;
  const int *a               = topology->edges[first].corners;
  const int *b               = topology->edges[second].corners;
  bool same                  = true;
  bool opposite              = true;
  for (int i = 0; i < 3; i++) {
    const double along = topology->corners[a[1]][i] - topology->corners[a[0]][i];
    const double other = topology->corners[b[1]][i] - topology->corners[b[0]][i];
    same &= along == other;
    opposite &= along == -other;
  }
  return same - opposite;
}

bool wl_edges_are_parallel(WlCellKind kind, int first, int second)
{
  return edge_sense(kind, first, second) != 0;
}

/* A tetrahedron, with its corners in an order that gives it a positive volume. */
static WlChild tetrahedron(WlCellKind parent, uint8_t a, uint8_t b, uint8_t c, uint8_t d)
{
  const WlChild child = {WL_TET4, {a, b, c, d}};
  double x[4][3], normal[3];
  for (int corner = 0; corner < 4; corner++) wl_corners_middle(parent, child.corners[corner], x[corner]);
  for (int corner = 1; corner < 4; corner++)
    for (int i = 0; i < 3; i++) x[corner][i] -= x[0][i];
  wl_cross(x[1], x[2], normal);
  return wl_dot(normal, x[3]) > 0 ? child : (WlChild){WL_TET4, {b, a, c, d}};
}

typedef struct {
  WlCellKind parent;
  const int *priorities;
  WlChildren children;
} Bisection;

/* A piece's edge is bisected if it is one of the parent's, or crosses a face or the cell parallel to one. */
static int priority_between(const Bisection *bisection, unsigned from, unsigned to)
{
  const WlCellKind parent = bisection->parent;
  if ((from & to) || __builtin_popcount(from) != __builtin_popcount(to)) return 0;
  if (wl_node_between(wl_quadratic_kind(parent, true), from | to) < 0) return 0;
  for (int edge = 0; edge < wl_side_count(parent, 1); edge++) {
    const unsigned ends = wl_side_bits(parent, 1, edge);
    if ((ends & from) && (ends & to)) return bisection->priorities[edge];
  }
  return 0;
}

static void bisect(Bisection *bisection, WlChild piece);

/* Bisecting the edge from a corner of a pyramid's base to its apex leaves a lower pyramid and two tetrahedra. */
static void bisect_slant(Bisection *bisection, WlChild piece, int corner)
{
  const uint8_t apex   = piece.corners[WL_APEX];
  const uint8_t middle = piece.corners[corner] | apex;
  for (int i = 1; i <= 2; i++)
    bisect(bisection, tetrahedron(bisection->parent, piece.corners[(corner + i) % 4],
                                  piece.corners[(corner + i + 1) % 4], middle, apex));
  piece.corners[WL_APEX] = middle;
  bisect(bisection, piece);
}

static void bisect(Bisection *bisection, WlChild piece)
{
  const WlTopology *topology = wl_cell_info(piece.kind)->topology;
  int highest                = 0;
  int chosen                 = 0;
  for (int edge = 0; edge < topology->edge_count; edge++) {
    const int *ends    = topology->edges[edge].corners;
    const int priority = priority_between(bisection, piece.corners[ends[0]], piece.corners[ends[1]]);
    if (priority <= highest) continue;
    highest = priority;
    chosen  = edge;
  }
  if (!highest) {
    bisection->children.list[bisection->children.count++] = piece;
    return;
  }
  if (topology->is_pyramid && topology->edges[chosen].corners[1] == WL_APEX) {
    bisect_slant(bisection, piece, topology->edges[chosen].corners[0]);
    return;
  }
  WlChild halves[2] = {piece, piece};
  for (int edge = 0; edge < topology->edge_count; edge++) {
    const int sense = edge_sense(piece.kind, chosen, edge);
    if (!sense) continue;
    const int start        = topology->edges[edge].corners[sense < 0];
    const int end          = topology->edges[edge].corners[sense > 0];
    halves[0].corners[end] = halves[1].corners[start] = piece.corners[start] | piece.corners[end];
  }
  bisect(bisection, halves[0]);
  bisect(bisection, halves[1]);
}

WlChildren wl_bisect_cell(WlCellKind kind, const int priorities[WL_MAX_EDGES])
{
  Bisection bisection = {.parent = kind, .priorities = priorities};
  WlChild whole       = {.kind = wl_linear_kind(kind)};
  for (int a = 0; a < wl_side_count(kind, 0); a++) whole.corners[a] = (uint8_t)(1U << a);
  bisect(&bisection, whole);
  return bisection.children;
}

static WlChildren listed(int count, const WlChild *list)
{
  WlChildren children = {.count = count};
  for (int i = 0; i < count; i++) children.list[i] = list[i];
  return children;
}

/* Cutting the inner octahedron along its shortest diagonal keeps the children's shapes bounded. */
static WlChildren divide_tetrahedron(double positions[][3])
{
  const uint8_t *best = octahedra[0];
  double shortest     = INFINITY;
  for (int k = 0; k < WL_COUNT(octahedra); k++) {
    double diagonal[3] = {0};
    for (int a = 0; a < 4; a++)
      for (int i = 0; i < 3; i++)
        diagonal[i] += (octahedra[k][0] >> a & 1 ? 1 : -1) * (positions[a][i] - positions[0][i]);
    if (wl_dot(diagonal, diagonal) >= shortest) continue;
    shortest = wl_dot(diagonal, diagonal);
    best     = octahedra[k];
  }
  WlChildren children = listed(WL_COUNT(tet_corner_children), tet_corner_children);
  for (int i = 0; i < 4; i++)
    children.list[children.count++] = tetrahedron(WL_TET4, best[0], best[1], best[2 + i], best[2 + (i + 1) % 4]);
  return children;
}

WlChildren wl_divide_cell(WlCellKind kind, double positions[][3])
{
  static const int every_edge[WL_MAX_EDGES] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
  switch (wl_linear_kind(kind)) {
  case WL_TRI3: return listed(WL_COUNT(triangle_children), triangle_children);
  case WL_TET4: return divide_tetrahedron(positions);
  case WL_WEDGE6: return listed(WL_COUNT(wedge_children), wedge_children);
  case WL_PYRAMID5: return listed(WL_COUNT(pyramid_children), pyramid_children);
  default: return wl_bisect_cell(kind, every_edge);
  }
}

int wl_child_sides(WlCellKind parent, int child_count, const WlChild *children, int dimension, int side,
                   WlMember found[WL_MAX_CHILDREN])
{
  const unsigned within = wl_side_bits(parent, dimension, side);
  unsigned edge_keys[2] = {0}; /* several children may share each half of an edge */
  int count             = 0;
  for (int cell = 0; cell < child_count; cell++) {
    const WlChild *child = &children[cell];
    for (int index = 0; index < wl_side_count(child->kind, dimension); index++) {
      const unsigned own = wl_side_bits(child->kind, dimension, index);
      unsigned spanned   = 0;
      unsigned key       = 0;
      for (int a = 0; own >> a; a++) {
        if (!(own >> a & 1)) continue;
        spanned |= child->corners[a];
        key += child->corners[a];
      }
      if (spanned & ~within) continue;
      if (dimension == 1 && (key == edge_keys[0] || key == edge_keys[1])) continue;
      edge_keys[count > 0] = key;
      found[count++]       = (WlMember){cell, index};
    }
  }
  return count;
}
