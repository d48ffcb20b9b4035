#include "geometry/sphere_tree.h"

#include <string.h>

#include "base/memory.h"

static int nodes_for(int spheres)
{
  return (spheres + WL_LANES - 1) / WL_LANES;
}

void wl_sphere_tree_reserve(WlSphereTree *tree, int count)
{
  int node_count    = 0;
  tree->count       = count;
  tree->level_count = 0;
  for (int size = count; size > (tree->level_count > 0); size = nodes_for(size)) {
    tree->starts[tree->level_count]  = node_count;
    tree->sizes[tree->level_count++] = size;
    node_count += nodes_for(size);
  }
  WL_RESERVE(tree->nodes, tree->capacity, node_count);
  if (node_count > 0) memset(tree->nodes, 0, sizeof *tree->nodes * (size_t)node_count);
}

static void set_sphere(WlSphereNode *level, int index, const double centre[3], double radius)
{
  WlSphereNode *node = &level[index / WL_LANES];
  for (int i = 0; i < 3; i++) node->centres[i][index % WL_LANES] = centre[i];
  node->radii[index % WL_LANES] = radius;
}

void wl_sphere_tree_set(WlSphereTree *tree, int index, const double centre[3], double radius)
{
  set_sphere(tree->nodes, index, centre, radius);
}

static int lanes_in(const WlSphereTree *tree, int level, int node)
{
  return PetscMin(WL_LANES, tree->sizes[level] - node * WL_LANES);
}

/* Finds a sphere around those of a node and returns its radius. */
static double enclose(const WlSphereNode *node, int count, double centre[3])
{
  WlLanes squares = {0};
  for (int i = 0; i < 3; i++) {
    double sum = 0;
    for (int lane = 0; lane < count; lane++) sum += node->centres[i][lane];
    centre[i] = sum / count;
    squares += (node->centres[i] - centre[i]) * (node->centres[i] - centre[i]);
  }
  double radius = 0;
  for (int lane = 0; lane < count; lane++) radius = PetscMax(radius, sqrt(squares[lane]) + node->radii[lane]);
  return radius;
}

void wl_sphere_tree_build(WlSphereTree *tree)
{
  for (int level = 1; level < tree->level_count; level++)
    for (int index = 0; index < tree->sizes[level]; index++) {
      double centre[3];
      const WlSphereNode *below = &tree->nodes[tree->starts[level - 1] + index];
      const double radius       = enclose(below, lanes_in(tree, level - 1, index), centre);
      set_sphere(tree->nodes + tree->starts[level], index, centre, radius);
    }
}

void wl_sphere_tree_free(WlSphereTree *tree)
{
  free(tree->nodes);
  free((void *)tree->lists);
  free(tree->touches);
  *tree = (WlSphereTree){0};
}

typedef struct {
  const WlSphereTree *tree;
  const WlImage *image;
  const WlShadows *shadows;
  double reach;
  const WlShadeVisitor *visitor;
} Search;

static void report_covered(const Search *search, int level, int index)
{
  int64_t width = 1;
  for (int below = 0; below < level; below++) width *= WL_LANES;
  search->visitor->covered(search->visitor->context, (int)(index * width),
                           (int)PetscMin((index + 1) * width, search->tree->count));
}

/* The level's list holds the `count` shadows that may fall on the node. */
static void shade_node(const Search *search, int level, int index, int count)
{
  const WlSphereTree *tree = search->tree;
  const WlSphereNode *node = &tree->nodes[tree->starts[level] + index];
  const size_t stride      = (size_t)search->shadows->count;
  const WlShadow **below   = tree->lists + level * stride;
  const WlShadow **list    = below + stride;
  unsigned *touches        = tree->touches + level * stride;
  WlLanes centres[3];
  WlLanes squares = {0};
  for (int i = 0; i < 3; i++) {
    centres[i] = search->image->offset[i] + search->image->sign[i] * node->centres[i];
    squares += (centres[i] - search->shadows->eye[i]) * (centres[i] - search->shadows->eye[i]);
  }
  const WlLanes range = node->radii + search->reach;
  const unsigned near = wl_lane_bits(squares < range * range) & ((1U << lanes_in(tree, level, index)) - 1);
  unsigned touched    = 0;
  unsigned covered    = 0;
  int kept            = 0;
  for (int s = 0; near && s < count; s++) {
    const WlLanes depths = wl_least_depths(list[s], centres);
    const unsigned bits  = wl_lane_bits(depths > -node->radii) & near;
    if (!list[s]->curved) covered |= wl_lane_bits(depths > node->radii);
    touched |= bits;
    touches[kept] = bits;
    list[kept]    = list[s];
    kept += bits != 0;
  }
  for (; touched; touched &= touched - 1) {
    const int lane   = __builtin_ctz(touched);
    const int sphere = index * WL_LANES + lane;
    if (covered >> lane & 1) {
      report_covered(search, level, sphere);
      continue;
    }
    int passed = 0;
    for (int s = 0; s < kept; s++) {
      below[passed] = list[s];
      passed += (int)(touches[s] >> lane & 1);
    }
    if (level > 0) shade_node(search, level - 1, sphere, passed);
    else search->visitor->touched(search->visitor->context, sphere, passed, below);
  }
}

void wl_sphere_tree_shade(WlSphereTree *tree, const WlImage *image, const WlShadows *shadows, double reach,
                          const WlShadeVisitor *visitor)
{
  if (tree->count == 0 || shadows->count == 0) return;
  WL_RESERVE(tree->lists, tree->list_capacity, (tree->level_count + 1) * shadows->count);
  WL_RESERVE(tree->touches, tree->touch_capacity, tree->level_count * shadows->count);
  for (int s = 0; s < shadows->count; s++) tree->lists[tree->level_count * shadows->count + s] = &shadows->items[s];
  const Search search = {tree, image, shadows, reach, visitor};
  shade_node(&search, tree->level_count - 1, 0, shadows->count);
}
