#include "geometry/shadows.h"

#include <string.h>

#include "base/memory.h"
#include "geometry/plane_shadows.h"

/* Against the size of a face: what counts as on its plane or its edge, and how far beyond an edge the next face is
   sought. */
static const double TOUCHING = 1e-7;
static const double BEYOND   = 1e-3;

/* Two directions are the same if the cosine between them is above this. */
static const double PARALLEL = 1 - 1e-12;

/* The planes around a curved face's shadow keep this angle from it. */
static const double SPARE_ANGLE = 1e-6;

enum { MOST_HULL_POINTS = 9 };

/* An edge of a flat face. */
typedef struct {
  double middle[3], along[3];
  double outward[3]; /* a unit vector in the face's plane */
  double half_length;
  bool on_rim; /* the wall does not go on beyond it */
} Edge;

typedef struct {
  int count; /* of edges; 0 for a face that is no flat polygon */
  double size;
  bool alone; /* all its edges are on the rim */
  Edge edges[4];
  int hull_count; /* a curved face lies within the convex hull of these points, of which its corners come first */
  double hull[MOST_HULL_POINTS][3];
} Outline;

struct WlShadowCaster {
  const WlSurface *surface;
  Outline **outlines;   /* of each face, made on first use */
  WlPlaneCaster *plane; /* NULL in a solid */
  WlFound blockers, neighbours;
};

WlShadowCaster *wl_shadow_caster_create(const WlSurface *surface)
{
  WlShadowCaster *caster = WL_NEW(WlShadowCaster, 1);
  caster->surface        = surface;
  caster->outlines       = WL_NEW(Outline *, surface->count + surface->joint_count);
  if (surface->count + surface->joint_count > 0 && surface->facets[0].dimension == 1)
    caster->plane = wl_plane_caster_create(surface);
  return caster;
}

void wl_shadow_caster_free(WlShadowCaster *caster)
{
  if (!caster) return;
  for (int f = 0; f < caster->surface->count + caster->surface->joint_count; f++) free(caster->outlines[f]);
  free(caster->outlines);
  wl_plane_caster_free(caster->plane);
  free(caster->blockers.items);
  free(caster->neighbours.items);
  free(caster);
}

static double distance_beyond(const Edge *edge, const double x[3])
{
  const double gap[3] = {x[0] - edge->middle[0], x[1] - edge->middle[1], x[2] - edge->middle[2]};
  return wl_dot(gap, edge->outward);
}

/* Flat, and with straight edges. */
static bool is_polygon(const WlFacet *facet, double size)
{
  if (!facet->curved) return true;
  double bend = facet->warp;
  for (int power = 0; power < 3; power++)
    for (int i = 0; i < 3; i++) bend += fabs(facet->terms[2][power][i]) + fabs(facet->terms[power][2][i]);
  return facet->corner_count == 4 && bend <= TOUCHING * size;
}

static Outline plain_outline(const WlFacet *facet)
{
  Outline outline = {.size = wl_box_diagonal(&facet->box)};
  if (!is_polygon(facet, outline.size)) return outline;
  outline.count = facet->corner_count;
  for (int k = 0; k < outline.count; k++) {
    const WlFacetPoint start = wl_facet_corner(facet, k);
    const WlFacetPoint end   = wl_facet_corner(facet, (k + 1) % outline.count);
    Edge *edge               = &outline.edges[k];
    for (int i = 0; i < 3; i++) {
      edge->middle[i] = (start.position[i] + end.position[i]) / 2;
      edge->along[i]  = end.position[i] - start.position[i];
    }
    edge->half_length = wl_normalise(edge->along) / 2;
    wl_cross(edge->along, facet->normal, edge->outward);
    const double sign = distance_beyond(edge, facet->centre) > 0 ? -1 : 1;
    for (int i = 0; i < 3; i++) edge->outward[i] *= sign;
  }
  return outline;
}

/* Whether two faces lie in one plane, look the same way, and are both free or both of joints. */
static bool on_one_wall(const WlSurface *surface, int first, int second, double size)
{
  const WlFacet *a = &surface->facets[first];
  const WlFacet *b = &surface->facets[second];
  return (first < surface->count) == (second < surface->count) && wl_dot(a->normal, b->normal) > PARALLEL &&
         fabs(wl_facet_height(a, b->centre)) <= TOUCHING * size;
}

static bool wall_goes_on(WlShadowCaster *caster, int face, const Edge *edge, double size)
{
  const WlSurface *surface = caster->surface;
  double probe[3];
  for (int i = 0; i < 3; i++) probe[i] = edge->middle[i] + BEYOND * size * edge->outward[i];
  const WlBox box = wl_point_box(probe);
  wl_box_tree_near(wl_blocker_tree(surface), &box, TOUCHING * size, &caster->neighbours);
  for (int n = 0; n < caster->neighbours.count; n++) {
    const int other = caster->neighbours.items[n];
    if (!on_one_wall(surface, face, other, size)) continue;
    const Outline outline = plain_outline(&surface->facets[other]);
    bool inside           = outline.count > 0;
    for (int k = 0; k < outline.count; k++) inside &= distance_beyond(&outline.edges[k], probe) <= 0;
    if (inside) return true;
  }
  return false;
}

/* The face's Bezier points. A triangle of degree two has six, and any other face those of its square. */
static void find_hull(const WlFacet *facet, Outline *outline)
{
  static const double shares[3][3]               = {{1, 0, 0}, {1, 0.5, 0}, {1, 1, 1}}; /* [point][power] */
  static const int square[MOST_HULL_POINTS][2]   = {{0, 0}, {2, 0}, {2, 2}, {0, 2}, {1, 0},
                                                    {0, 1}, {1, 1}, {2, 1}, {1, 2}};
  static const int triangle[MOST_HULL_POINTS][2] = {{0, 0}, {2, 0}, {0, 2}, {1, 0}, {0, 1},
                                                    {1, 1}, {2, 2}, {2, 1}, {1, 2}};
  const int(*places)[2]                          = facet->corner_count == 3 ? triangle : square;
  double cubic                                   = 0;
  for (int i = 0; i < 3; i++)
    cubic += fabs(facet->terms[2][1][i]) + fabs(facet->terms[1][2][i]) + fabs(facet->terms[2][2][i]);
  const bool six      = facet->corner_count == 3 && cubic <= TOUCHING * outline->size;
  outline->hull_count = six ? 6 : MOST_HULL_POINTS;
  for (int k = 0; k < outline->hull_count; k++)
    for (int s = 0; s < 3; s++)
      for (int t = 0; t < 3; t++) {
        const double share = shares[places[k][0]][s] * shares[places[k][1]][t] * (six && s == 1 && t == 1 ? 2 : 1);
        for (int i = 0; i < 3; i++) outline->hull[k][i] += share * facet->terms[s][t][i];
      }
}

static const Outline *outline_of(WlShadowCaster *caster, int face)
{
  if (caster->outlines[face]) return caster->outlines[face];
  Outline outline = plain_outline(&caster->surface->facets[face]);
  outline.alone   = true;
  for (Edge *edge = outline.edges; edge < outline.edges + outline.count; edge++) {
    edge->on_rim = !wall_goes_on(caster, face, edge, outline.size);
    outline.alone &= edge->on_rim;
  }
  if (outline.count == 0) find_hull(&caster->surface->facets[face], &outline);
  caster->outlines[face] = wl_duplicate(&outline, 1, sizeof outline);
  return caster->outlines[face];
}

/* Starts a shadow with the half-space behind a face. */
static WlShadow *add_shadow(WlShadows *shadows, const WlFacet *facet, double warp)
{
  WL_RESERVE(shadows->items, shadows->capacity, shadows->count + 1);
  WlShadow *shadow  = &shadows->items[shadows->count++];
  const double *n   = facet->normal;
  shadow->curved    = NULL;
  shadow->count     = 1;
  shadow->halves[0] = (WlShadowSide){{-n[0], -n[1], -n[2]}, wl_dot(n, facet->centre) + warp};
  return shadow;
}

/* Bounds a shadow by the plane through the eye that is normal to a vector. */
static void add_plane(WlShadow *shadow, const double eye[3], const double inward[3])
{
  const double scale = 1 / sqrt(wl_dot(inward, inward));
  shadow->halves[shadow->count++] =
      (WlShadowSide){{scale * inward[0], scale * inward[1], scale * inward[2]}, -scale * wl_dot(inward, eye)};
}

/* Bounds a shadow by the plane through the eye and an edge. A ray that grazes the edge is hidden. */
static void add_side(WlShadow *shadow, const double eye[3], const Edge *edge, double size)
{
  double ray[3];
  double inward[3];
  for (int i = 0; i < 3; i++) ray[i] = edge->middle[i] + TOUCHING * size * edge->outward[i] - eye[i];
  wl_cross(edge->along, ray, inward);
  if (wl_dot(inward, edge->outward) > 0) wl_cross(ray, edge->along, inward);
  add_plane(shadow, eye, inward);
}

/* The rays from the eye to the points of a hull, and an axis that makes an acute angle with each. */
typedef struct {
  int count;
  double rays[MOST_HULL_POINTS][3], axis[3];
  double lengths[MOST_HULL_POINTS]; /* along the axis */
} Cone;

/* Bounds a shadow by a plane through the eye that touches a cone. Its normal is tilted along the axis from one that is
   given. */
static void add_tangent_plane(WlShadow *shadow, const double eye[3], const Cone *cone, const double given[3],
                              double sign)
{
  double inward[3];
  const double along = wl_dot(given, cone->axis);
  for (int i = 0; i < 3; i++) inward[i] = sign * (given[i] - along * cone->axis[i]);
  if (!(wl_normalise(inward) > 0)) return;
  double tilt = -INFINITY;
  for (int k = 0; k < cone->count; k++) tilt = PetscMax(tilt, -wl_dot(inward, cone->rays[k]) / cone->lengths[k]);
  for (int i = 0; i < 3; i++) inward[i] += (tilt + SPARE_ANGLE) * cone->axis[i];
  add_plane(shadow, eye, inward);
}

/* The shadow of a curved face lies in the cone from the eye around its hull. Planes along its edges bound that, and two
   across the edge that looks longest, for a face that is seen edge-on. */
static void add_curved_shadow(WlShadows *shadows, const WlFacet *facet, const Outline *outline)
{
  const double *eye = shadows->eye;
  WlShadow *shadow  = add_shadow(shadows, facet, facet->warp);
  shadow->curved    = facet;
  Cone cone         = {.count = outline->hull_count};
  for (int i = 0; i < 3; i++) cone.axis[i] = facet->centre[i] - eye[i];
  wl_normalise(cone.axis);
  for (int k = 0; k < cone.count; k++) {
    for (int i = 0; i < 3; i++) cone.rays[k][i] = outline->hull[k][i] - eye[i];
    cone.lengths[k] = wl_dot(cone.axis, cone.rays[k]);
    if (!(cone.lengths[k] > TOUCHING * outline->size)) return;
  }
  double longest[3] = {0};
  for (int k = 0; k < facet->corner_count; k++) {
    const int next = (k + 1) % facet->corner_count;
    double edge[3];
    double normal[3];
    for (int i = 0; i < 3; i++) edge[i] = cone.rays[next][i] / cone.lengths[next] - cone.rays[k][i] / cone.lengths[k];
    if (wl_dot(edge, edge) > wl_dot(longest, longest)) memcpy(longest, edge, sizeof longest);
    wl_cross(cone.rays[k], cone.rays[next], normal);
    if (facet->dimension == 2) add_tangent_plane(shadow, eye, &cone, normal, wl_dot(normal, cone.axis) < 0 ? -1 : 1);
  }
  add_tangent_plane(shadow, eye, &cone, longest, 1);
  add_tangent_plane(shadow, eye, &cone, longest, -1);
}

static bool comes_within(const Edge *edge, const double x[3], double reach)
{
  const double gap[3] = {x[0] - edge->middle[0], x[1] - edge->middle[1], x[2] - edge->middle[2]};
  const double along  = fabs(wl_dot(gap, edge->along));
  const double past   = fdim(along, edge->half_length);
  return wl_dot(gap, gap) - along * along + past * past < reach * reach;
}

/* Whether no corner of the faces lies beyond an edge. */
static bool bounds_wall(WlShadowCaster *caster, const Edge *bound, int count, const int *faces)
{
  for (int f = 0; f < count; f++) {
    const Outline *outline = outline_of(caster, faces[f]);
    for (const Edge *edge = outline->edges; edge < outline->edges + outline->count; edge++)
      if (distance_beyond(bound, edge->middle) + edge->half_length * fabs(wl_dot(edge->along, bound->outward)) >
          TOUCHING * outline->size)
        return false;
  }
  return true;
}

/* Adds one shadow for all the faces of a wall. Returns false if the wall is not convex, or has too many sides. */
static bool add_wall_shadow(WlShadowCaster *caster, double reach, int count, const int *faces, WlShadows *shadows)
{
  const double size = outline_of(caster, faces[0])->size;
  const Edge *sides[WL_MOST_SHADOW_PLANES - 1];
  int side_count = 0;
  for (int f = 0; f < count; f++) {
    const Outline *outline = outline_of(caster, faces[f]);
    for (const Edge *edge = outline->edges; edge < outline->edges + outline->count; edge++) {
      if (!edge->on_rim || !comes_within(edge, shadows->eye, reach)) continue;
      bool known = false;
      for (int k = 0; k < side_count; k++)
        known |= wl_dot(sides[k]->outward, edge->outward) > PARALLEL &&
                 fabs(distance_beyond(sides[k], edge->middle)) <= TOUCHING * size;
      if (known) continue;
      if (side_count == WL_COUNT(sides) || !bounds_wall(caster, edge, count, faces)) return false;
      sides[side_count++] = edge;
    }
  }
  /* Faces that only their boxes bring within reach say nothing about the plane that is. */
  bool reached = side_count > 0;
  for (int f = 0; f < count && !reached; f++) {
    WlFacetPoint nearest;
    reached = wl_facet_nearest(&caster->surface->facets[faces[f]], shadows->eye, &nearest) < reach;
  }
  if (!reached) return true;
  WlShadow *shadow = add_shadow(shadows, &caster->surface->facets[faces[0]], 0);
  for (int k = 0; k < side_count; k++) add_side(shadow, shadows->eye, sides[k], size);
  return true;
}

/* Moves the polygons on the first one's wall to the front, and returns their number. */
static int gather_wall(WlShadowCaster *caster, int count, int *faces)
{
  const Outline *outline = outline_of(caster, faces[0]);
  const double size      = outline->size;
  int gathered           = 1;
  for (int f = 1; !outline->alone && f < count; f++) {
    const int face = faces[f];
    if (!on_one_wall(caster->surface, faces[0], face, size) || outline_of(caster, face)->count == 0) continue;
    faces[f]          = faces[gathered];
    faces[gathered++] = face;
  }
  return gathered;
}

void wl_shadows_cast(WlShadowCaster *caster, const double eye[3], double reach, bool line_of_sight, WlShadows *shadows)
{
  const WlFacet *facets = caster->surface->facets;
  memcpy(shadows->eye, eye, sizeof shadows->eye);
  shadows->count = 0;
  wl_surface_blockers(caster->surface, eye, reach, line_of_sight, &caster->blockers);
  if (caster->plane) wl_plane_shadows_cast(caster->plane, &caster->blockers, shadows);
  for (int first = 0; first < caster->blockers.count;) {
    int *faces = caster->blockers.items + first;
    if (outline_of(caster, faces[0])->count == 0) {
      add_curved_shadow(shadows, &facets[faces[0]], outline_of(caster, faces[0]));
      first++;
      continue;
    }
    const int count = gather_wall(caster, caster->blockers.count - first, faces);
    first += count;
    if (count > 1 && add_wall_shadow(caster, reach, count, faces, shadows)) continue;
    for (int f = 0; f < count; f++) {
      const Outline *outline = outline_of(caster, faces[f]);
      WlShadow *shadow       = add_shadow(shadows, &facets[faces[f]], 0);
      for (int k = 0; k < outline->count; k++) add_side(shadow, eye, &outline->edges[k], outline->size);
    }
  }
}

/* Narrows a range of s to that within a shadow's half-spaces. */
static void clip(const WlShadow *shadow, const double start[3], const double direction[3], double range[2])
{
  for (const WlShadowSide *half = shadow->halves; half < shadow->halves + shadow->count; half++) {
    const double depth = wl_depth_in(half, start);
    const double rate  = wl_dot(half->normal, direction);
    if (rate > 0) range[0] = PetscMax(range[0], -depth / rate);
    else if (rate < 0) range[1] = PetscMin(range[1], -depth / rate);
    else if (depth <= 0) range[1] = range[0];
  }
}

bool wl_shadows_trim(const WlShadows *shadows, const double start[3], const double direction[3], double ends[2])
{
  bool clear = true;
  for (const WlShadow *shadow = shadows->items; shadow < shadows->items + shadows->count; shadow++) {
    double range[2] = {ends[0], ends[1]};
    clip(shadow, start, direction, range);
    if (range[0] >= range[1]) continue;
    if (!shadow->curved && range[0] == ends[0]) ends[0] = range[1];
    else if (!shadow->curved && range[1] == ends[1]) ends[1] = range[0];
    else clear = false;
  }
  return clear || ends[0] >= ends[1];
}
