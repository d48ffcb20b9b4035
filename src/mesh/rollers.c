#include "mesh/rollers.h"

#include "base/memory.h"
#include "base/tensor.h"
#include "base/text.h"
#include "mesh/face_normals.h"

/* Faces that meet at a smaller angle, in radians, are the facets of one smooth surface and share one normal. Two
   normals there would pin the node. The normal of such a surface is uncertain by half of that. */
static const double CORNER_ANGLE = 0.7;

/* Planes that meet at a smaller angle are the same. */
static const double SAME_ANGLE = 1e-4;

/* One face of a support at one node. */
typedef struct {
  int64_t node; /* its place in the whole mesh */
  int support, group;
  double normal[3], weight;
} Facet;

typedef struct {
  int count;
  Facet *items;
} Facets;

bool wl_deck_has_rollers(const WlDeck *deck)
{
  for (int i = 0; i < deck->support_count; i++)
    if (!isnan(deck->supports[i].normal)) return true;
  return false;
}

static int64_t place_of(const int64_t *node_order, int node)
{
  return node_order ? node_order[node] : node;
}

static WlStatus list_facets(const WlDeck *deck, const WlMesh *mesh, const int64_t *node_order, Facets *facets,
                            WlError *error)
{
  for (int s = 0; s < deck->support_count; s++) {
    if (isnan(deck->supports[s].normal)) continue;
    WlFaceNormal *normals;
    const int count = wl_face_normals(mesh, &deck->supports[s].region, &normals);
    bool inner      = false;
    facets->items   = wl_reallocate(facets->items, (size_t)facets->count + count, sizeof(Facet));
    for (int i = 0; i < count; i++) {
      const double *n = normals[i].normal;
      facets->items[facets->count++] =
          (Facet){place_of(node_order, normals[i].node), s, normals[i].group, {n[0], n[1], n[2]}, normals[i].weight};
      inner |= normals[i].inner;
    }
    free(normals);
    if (inner)
      return wl_fail(error, WL_BAD_INPUT, "%s: `normal` needs faces on the body's surface, but some lie inside it",
                     deck->supports[s].place);
  }
  return WL_OK;
}

/* An order that does not depend on the partition. */
static int compare_facets(const void *first, const void *second)
{
  const Facet *a = first;
  const Facet *b = second;
  if (a->node != b->node) return a->node < b->node ? -1 : 1;
  if (a->support != b->support) return a->support - b->support;
  if (a->group != b->group) return a->group - b->group;
  for (int i = 0; i < 3; i++)
    if (a->normal[i] != b->normal[i]) return a->normal[i] < b->normal[i] ? -1 : 1;
  return (a->weight > b->weight) - (a->weight < b->weight);
}

static double angle_between(const double a[3], const double b[3])
{
  double cross[3];
  wl_cross(a, b, cross);
  return atan2(sqrt(wl_dot(cross, cross)), wl_dot(a, b));
}

/* Flags each group that is one plane, for the caller to free. */
static bool *find_flat_groups(const WlMesh *mesh, const Facets *facets)
{
  bool *flat  = WL_NEW(bool, mesh->group_count);
  int *firsts = WL_NEW(int, mesh->group_count);
  for (int i = facets->count - 1; i >= 0; i--) firsts[facets->items[i].group] = i;
  for (int g = 0; g < mesh->group_count; g++) flat[g] = true;
  for (const Facet *facet = facets->items; facet < facets->items + facets->count; facet++)
    flat[facet->group] &= angle_between(facet->normal, facets->items[firsts[facet->group]].normal) < SAME_ANGLE;
  free(firsts);
  return flat;
}

/* The first facet that is not before a node. */
static const Facet *first_facet(const Facets *facets, int64_t node)
{
  int low  = 0;
  int high = facets->count;
  while (low < high) {
    const int middle = low + (high - low) / 2;
    if (facets->items[middle].node < node) low = middle + 1;
    else high = middle;
  }
  return facets->items + low;
}

/* The roller from `first` on that a facet continues, or else a new one. */
static WlRoller *roller_for(WlRollers *rollers, int first, const Facet *facet, bool flat)
{
  for (WlRoller *roller = rollers->items + first; roller < rollers->items + rollers->count; roller++)
    if (angle_between(roller->normal, facet->normal) < (flat && roller->flat ? SAME_ANGLE : CORNER_ANGLE))
      return roller;
  rollers->items[rollers->count] = (WlRoller){.support = facet->support, .flat = flat};
  return &rollers->items[rollers->count++];
}

/* Gram-Schmidt on the rollers of one node, after its fixed axes. */
static void find_directions(int dimension, const bool *fixed, int count, WlRoller *rollers)
{
  for (WlRoller *roller = rollers; roller < rollers + count; roller++) {
    double *direction = roller->direction;
    wl_normalise(roller->normal);
    for (int i = 0; i < dimension; i++) direction[i] = fixed[i] ? 0 : roller->normal[i];
    for (const WlRoller *earlier = rollers; earlier < roller; earlier++) {
      const double along = wl_dot(direction, earlier->direction);
      for (int i = 0; i < dimension; i++) direction[i] -= along * earlier->direction[i];
    }
    if (wl_normalise(direction) < sin(roller->flat ? SAME_ANGLE : CORNER_ANGLE / 2))
      memset(direction, 0, 3 * sizeof *direction);
  }
}

static WlStatus join_facets(const WlDeck *deck, const WlMesh *mesh, const int64_t *node_order, const bool *fixed,
                            Facets *facets, WlRollers *rollers, WlError *error)
{
  if (facets->count > 0) qsort(facets->items, (size_t)facets->count, sizeof(Facet), compare_facets);
  bool *flat       = find_flat_groups(mesh, facets);
  const Facet *end = facets->items + facets->count;
  WlStatus status  = WL_OK;
  *rollers         = (WlRollers){.dimension  = mesh->dimension,
                                 .items      = WL_NEW(WlRoller, facets->count),
                                 .nodes      = WL_NEW(int, facets->count),
                                 .node_start = WL_NEW(int, mesh->node_count + 1)};
  for (int node = 0; node < mesh->node_count; node++) {
    const int first     = rollers->count;
    const int64_t place = place_of(node_order, node);
    for (const Facet *facet = first_facet(facets, place); facet < end && facet->node == place; facet++) {
      WlRoller *roller                        = roller_for(rollers, first, facet, flat[facet->group]);
      rollers->nodes[roller - rollers->items] = node;
      roller->flat &= flat[facet->group];
      for (int i = 0; i < 3; i++) roller->normal[i] += facet->weight * facet->normal[i];
      if (status == WL_OK && deck->supports[roller->support].normal != deck->supports[facet->support].normal)
        status =
            wl_fail(error, WL_BAD_INPUT, "%s: conflicts with %s: they prescribe different `normal` at node %lld %s",
                    deck->supports[facet->support].place, deck->supports[roller->support].place,
                    (long long)mesh->node_tags[node], wl_point_text(mesh->dimension, 6, mesh->coordinates[node]).text);
    }
    find_directions(mesh->dimension, fixed + (size_t)mesh->dimension * node, rollers->count - first,
                    rollers->items + first);
    rollers->node_start[node + 1] = rollers->count;
  }
  rollers->items = wl_reallocate(rollers->items, (size_t)rollers->count, sizeof(WlRoller));
  free(flat);
  return status;
}

WlStatus wl_rollers_create(const WlDeck *deck, const WlMesh *mesh, const bool *fixed, WlRollers *rollers,
                           WlError *error)
{
  *rollers = (WlRollers){0};
  if (!wl_deck_has_rollers(deck)) return WL_OK;
  Facets facets   = {0};
  WlStatus status = list_facets(deck, mesh, NULL, &facets, error);
  if (status == WL_OK) status = join_facets(deck, mesh, NULL, fixed, &facets, rollers, error);
  free(facets.items);
  return status;
}

/* Gives every rank the facets of all. They are those of a surface only, and so are few. */
static PetscErrorCode share_facets(MPI_Comm comm, Facets *facets)
{
  PetscFunctionBeginUser;
  void *all = NULL;
  PetscCall(wl_gather_rows(comm, sizeof(Facet), facets->items, &facets->count, &all));
  free(facets->items);
  facets->items = all;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_rollers_create_on(const WlDeck *deck, const WlPart *part, const bool *fixed, WlRollers *rollers)
{
  PetscFunctionBeginUser;
  Facets facets = {0};
  WlError error = {0};
  list_facets(deck, &part->mesh, part->node_order, &facets, &error);
  PetscCall(wl_raise_together(part->comm, &error));
  PetscCall(share_facets(part->comm, &facets));
  join_facets(deck, &part->mesh, part->node_order, fixed, &facets, rollers, &error);
  free(facets.items);
  PetscCall(wl_raise_together(part->comm, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_rollers_free(WlRollers *rollers)
{
  free(rollers->items);
  free(rollers->nodes);
  free(rollers->node_start);
  *rollers = (WlRollers){0};
}

/* Between a unit vector and `dimension` values that lie `stride` apart. */
static double component(int dimension, const double direction[3], const double *values, ptrdiff_t stride)
{
  double sum = 0;
  for (int i = 0; i < dimension; i++) sum += direction[i] * values[i * stride];
  return sum;
}

static void add_along(int dimension, const double direction[3], double amount, double *values, ptrdiff_t stride)
{
  for (int i = 0; i < dimension; i++) values[i * stride] += amount * direction[i];
}

static ptrdiff_t first_unknown(const WlRollers *rollers, int roller)
{
  return (ptrdiff_t)rollers->dimension * rollers->nodes[roller];
}

int wl_rollers_prescribe(const WlRollers *rollers, const WlDeck *deck, int stage, double *displacements)
{
  const int d      = rollers->dimension;
  int contradicted = -1;
  for (int r = 0; r < rollers->count; r++) {
    const WlRoller *roller = &rollers->items[r];
    double *u              = displacements + first_unknown(rollers, r);
    const double value     = stage == WL_FIRST_STAGE ? deck->supports[roller->support].normal : 0;
    const double lacking   = value - component(d, roller->normal, u, 1);
    const double slope     = wl_dot(roller->normal, roller->direction);
    const double doubt     = sin(roller->flat ? SAME_ANGLE : CORNER_ANGLE / 2);
    if (slope > 0) add_along(d, roller->direction, lacking / slope, u, 1);
    else if (fabs(lacking) > doubt * sqrt(component(d, u, u, 1))) contradicted = r;
  }
  return contradicted;
}

void wl_rollers_project(const WlRollers *rollers, int node_count, double *vector)
{
  for (int r = 0; r < rollers->count && rollers->nodes[r] < node_count; r++) {
    const double *direction = rollers->items[r].direction;
    double *values          = vector + first_unknown(rollers, r);
    add_along(rollers->dimension, direction, -component(rollers->dimension, direction, values, 1), values, 1);
  }
}

void wl_rollers_impose(const WlRollers *rollers, double factor, const double *growing, const double *held,
                       double *vector)
{
  const int d = rollers->dimension;
  for (int r = 0; r < rollers->count; r++) {
    const double *direction = rollers->items[r].direction;
    const ptrdiff_t i       = first_unknown(rollers, r);
    const double wanted =
        factor * component(d, direction, growing + i, 1) + (held ? component(d, direction, held + i, 1) : 0);
    add_along(d, direction, wanted - component(d, direction, vector + i, 1), vector + i, 1);
  }
}

/* K becomes P K P + (n.K n) n n, with P = I - n n at the node whose unknowns start at `first`. */
static void decouple(int d, const double n[3], ptrdiff_t first, ptrdiff_t size, double *entries)
{
  double *block   = entries + first * size + first;
  double diagonal = 0;
  for (int i = 0; i < d; i++) diagonal += n[i] * component(d, n, block + i * size, 1);
  for (ptrdiff_t other = 0; other < size; other++) {
    double *row = entries + other * size + first;
    add_along(d, n, -component(d, n, row, 1), row, 1);
  }
  for (ptrdiff_t other = 0; other < size; other++) {
    double *column = entries + first * size + other;
    add_along(d, n, -component(d, n, column, size), column, size);
  }
  for (int i = 0; i < d; i++) add_along(d, n, diagonal * n[i], block + i * size, 1);
}

void wl_rollers_decouple(const WlRollers *rollers, int count, const int *nodes, double *entries)
{
  const int d = rollers->dimension;
  for (int a = 0; rollers->count > 0 && a < count; a++)
    for (int r = rollers->node_start[nodes[a]]; r < rollers->node_start[nodes[a] + 1]; r++)
      decouple(d, rollers->items[r].direction, (ptrdiff_t)d * a, (ptrdiff_t)d * count, entries);
}

void wl_rollers_add_diagonal(const WlRollers *rollers, int node_count, const double *diagonal, const double *vector,
                             double *product)
{
  const int d = rollers->dimension;
  for (int r = 0; r < rollers->count && rollers->nodes[r] < node_count; r++) {
    const double *n       = rollers->items[r].direction;
    const ptrdiff_t first = first_unknown(rollers, r);
    double entry          = 0;
    for (int i = 0; i < d; i++) entry += n[i] * n[i] * diagonal[first + i];
    add_along(d, n, entry * component(d, n, vector + first, 1), product + first, 1);
  }
}
