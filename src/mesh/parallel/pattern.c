#include "mesh/parallel/pattern.h"

#include <string.h>

#include "base/memory.h"
#include "mesh/shape.h"

enum { WHOLE_WEIGHT = 64 };

static WlPatternNode describe_node(const WlShape *shape, WlCellKind parent, const WlChild *child, unsigned corners)
{
  WlPatternNode node = {.parent_node = -1};
  unsigned spanned   = 0;
  for (int a = 0; corners >> a; a++) {
    if (!(corners >> a & 1)) continue;
    const int weight = WHOLE_WEIGHT / __builtin_popcount(corners) / __builtin_popcount(child->corners[a]);
    for (int b = 0; b < WL_MAX_CORNERS; b++) node.weights[b] += weight * (child->corners[a] >> b & 1);
    spanned |= child->corners[a];
  }
  bool central = true;
  for (int b = 0; b < WL_MAX_CORNERS; b++)
    central &= !node.weights[b] || node.weights[b] * __builtin_popcount(spanned) == WHOLE_WEIGHT;
  if (central) node.parent_node = wl_node_between(parent, spanned);
  for (int a = wl_side_count(parent, 0); a < shape->node_count; a++)
    if (!(wl_node_corners(parent, a) & ~spanned)) node.side_nodes |= 1U << a;

  double reference[3];
  double derivatives[WL_MAX_NODES][3];
  wl_child_point(parent, child, corners, reference);
  wl_shape_evaluate(shape, reference, node.values, derivatives);
  return node;
}

static void list_nodes(WlPattern *pattern)
{
  WlShape shape;
  wl_shape_init(pattern->parent, &shape);
  for (int child = 0; child < pattern->children.count; child++) {
    const WlCellKind kind = pattern->kinds[child];
    for (int a = 0; a < wl_cell_info(kind)->node_count; a++) {
      const WlPatternNode node =
          describe_node(&shape, pattern->parent, &pattern->children.list[child], wl_node_corners(kind, a));
      int index = 0;
      while (index < pattern->node_count && memcmp(pattern->nodes[index].weights, node.weights, WL_MAX_CORNERS) != 0)
        index++;
      pattern->child_nodes[child][a] = index;
      if (index < pattern->node_count) continue;
      pattern->nodes[pattern->node_count++] = node;
      if (node.parent_node >= 0) pattern->heirs[0][node.parent_node] = (WlHeirs){1, {{child, a}}};
    }
  }
}

static WlPattern *create_pattern(WlCellKind parent, const WlChildren *children, bool linear)
{
  WlPattern *pattern  = WL_NEW(WlPattern, 1);
  const bool complete = parent > wl_quadratic_kind(parent, false);
  pattern->parent     = parent;
  pattern->children   = *children;
  for (int child = 0; child < children->count; child++) {
    const WlCellKind kind = children->list[child].kind;
    pattern->kinds[child] = linear || wl_cell_info(parent)->order == 1 ? kind : wl_quadratic_kind(kind, complete);
  }
  list_nodes(pattern);
  for (int dimension = 1; dimension <= wl_cell_info(parent)->topology->dimension; dimension++) {
    for (int index = 0; index < wl_side_count(parent, dimension); index++) {
      WlHeirs *heirs = &pattern->heirs[dimension][index];
      heirs->count   = wl_child_sides(parent, children->count, children->list, dimension, index, heirs->members);
    }
  }
  return pattern;
}

const WlPattern *wl_pattern_of(WlPatterns *patterns, const WlMesh *mesh, int cell)
{
  /* Only a tetrahedron is divided in several ways, by its shape. */
  const WlCellKind kind = mesh->kinds[cell];
  const bool by_shape   = wl_linear_kind(kind) == WL_TET4;
  for (int i = 0; i < patterns->count && !by_shape; i++)
    if (patterns->items[i]->parent == kind) return patterns->items[i];

  double positions[WL_MAX_NODES][3];
  wl_cell_positions(mesh, cell, positions);
  const WlChildren children = wl_divide_cell(kind, positions);
  const int last            = children.count - 1;
  for (int i = 0; i < patterns->count; i++) {
    const WlPattern *known = patterns->items[i];
    if (known->parent == kind && memcmp(known->children.list[last].corners, children.list[last].corners, 4) == 0)
      return known;
  }
  patterns->items = wl_reallocate(patterns->items, (size_t)patterns->count + 1, sizeof(WlPattern *));
  return patterns->items[patterns->count++] = create_pattern(kind, &children, patterns->linear);
}

void wl_patterns_free(WlPatterns *patterns)
{
  for (int i = 0; i < patterns->count; i++) free(patterns->items[i]);
  free(patterns->items);
}
