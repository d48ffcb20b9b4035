#include "geometry/plane_shadows.h"

#include "base/memory.h"

/* Against the size of a face: what counts as on a line or at a point. */
static const double TOUCHING = 1e-7;

enum { NONE = -1 };

/* A parabola by its Bezier points: the start, the meeting of the tangents, and the end. It lies within their triangle,
   and the body is on its left. */
typedef struct {
  double at[3][2];
} Curve;

typedef struct {
  bool known;
  Curve curve;
  double margin;            /* TOUCHING times its size */
  int successor;            /* the face that goes on from its end, or NONE */
  int first_arc, arc_count; /* for the present eye */
} Face;

/* A part of a face that the eye sees from outside, measured from the eye. It runs clockwise around it. */
typedef struct {
  Curve curve;
  int face;
  int next; /* the arc that goes on from its end, or NONE */
  bool follows;
  int place; /* in the order of the runs, or NONE */
} Arc;

struct WlPlaneCaster {
  const WlSurface *surface;
  Face *faces;
  size_t arc_capacity, order_capacity;
  Arc *arcs;
  int *order; /* of the arcs, run by run */
  WlFound found, neighbours;
};

WlPlaneCaster *wl_plane_caster_create(const WlSurface *surface)
{
  WlPlaneCaster *caster = WL_NEW(WlPlaneCaster, 1);
  caster->surface       = surface;
  caster->faces         = WL_NEW(Face, surface->count + surface->joint_count);
  return caster;
}

void wl_plane_caster_free(WlPlaneCaster *caster)
{
  if (!caster) return;
  free(caster->faces);
  free(caster->arcs);
  free(caster->order);
  free(caster->found.items);
  free(caster->neighbours.items);
  free(caster);
}

/* Positive if b lies clockwise of a. */
static double clockwise(const double a[2], const double b[2])
{
  return a[1] * b[0] - a[0] * b[1];
}

static bool coincide(const double a[2], const double b[2], double margin)
{
  return fabs(a[0] - b[0]) <= margin && fabs(a[1] - b[1]) <= margin;
}

static Curve curve_of(const WlFacet *facet)
{
  Curve curve;
  for (int i = 0; i < 2; i++) {
    const double start           = facet->terms[0][0][i];
    curve.at[1 - facet->turn][i] = start;
    curve.at[1][i]               = start + facet->terms[1][0][i] / 2;
    curve.at[1 + facet->turn][i] = start + facet->terms[1][0][i] + facet->terms[2][0][i];
  }
  return curve;
}

/* Of the faces that start where one ends, that which turns least. */
static int find_successor(WlPlaneCaster *caster, int index)
{
  const WlSurface *surface = caster->surface;
  const Face *face         = &caster->faces[index];
  const double *end        = face->curve.at[2];
  const WlBox box          = wl_point_box((double[]){end[0], end[1], surface->facets[index].centre[2]});
  wl_box_tree_near(wl_blocker_tree(surface), &box, face->margin, &caster->neighbours);
  int successor  = NONE;
  double closest = -INFINITY;
  for (int n = 0; n < caster->neighbours.count; n++) {
    const WlFacet *other = &surface->facets[caster->neighbours.items[n]];
    const Curve curve    = curve_of(other);
    const double cosine  = wl_dot(other->normal, surface->facets[index].normal);
    if (!coincide(curve.at[0], end, face->margin) || cosine <= closest) continue;
    successor = caster->neighbours.items[n];
    closest   = cosine;
  }
  return successor;
}

static Face *face_of(WlPlaneCaster *caster, int index)
{
  Face *face = &caster->faces[index];
  if (face->known) return face;
  const WlFacet *facet = &caster->surface->facets[index];
  *face           = (Face){.known = true, .curve = curve_of(facet), .margin = TOUCHING * wl_box_diagonal(&facet->box)};
  face->successor = find_successor(caster, index);
  return face;
}

static Curve measured_from(Curve curve, const double eye[3])
{
  for (int k = 0; k < 3; k++)
    for (int i = 0; i < 2; i++) curve.at[k][i] -= eye[i];
  return curve;
}

/* Keeps a share of a curve next to its end 0 or 2, by de Casteljau's construction. */
static void shorten(Curve *curve, int end, double share)
{
  for (int i = 0; i < 2; i++) {
    const double near     = curve->at[end][i] + share * (curve->at[1][i] - curve->at[end][i]);
    const double far      = curve->at[1][i] + share * (curve->at[2 - end][i] - curve->at[1][i]);
    curve->at[1][i]       = near;
    curve->at[2 - end][i] = near + share * (far - near);
  }
}

/* Finds the pieces of a curve that run clockwise and hold one of its ends, in their order, and returns their number. */
static int clockwise_pieces(const Curve *curve, Curve pieces[2])
{
  /* The rate of turning about the eye is a quadratic with these Bezier coefficients. */
  const double rates[3]     = {2 * clockwise(curve->at[0], curve->at[1]), clockwise(curve->at[0], curve->at[2]),
                               2 * clockwise(curve->at[1], curve->at[2])};
  const double discriminant = rates[1] * rates[1] - rates[0] * rates[2];
  pieces[0] = pieces[1] = *curve;
  if (rates[0] > 0 && rates[2] > 0 && (rates[1] > 0 || discriminant < 0)) return 1;
  int count = 0;
  for (int end = 0; end < 3; end += 2)
    if (rates[end] > 0) shorten(&pieces[count++], end, rates[end] / (rates[end] - rates[1] + sqrt(discriminant)));
  return count;
}

/* The points to the left of the line from one point to another. */
static WlShadowSide left_of(const double from[2], const double to[2])
{
  const double along[2] = {to[0] - from[0], to[1] - from[1]};
  const double scale    = 1 / sqrt(along[0] * along[0] + along[1] * along[1]);
  return (WlShadowSide){{-scale * along[1], scale * along[0], 0}, -scale * clockwise(from, along)};
}

static void depth_range(const WlShadowSide *side, const Curve *curve, double *least, double *most)
{
  *least = INFINITY;
  *most  = -INFINITY;
  for (int k = 0; k < 3; k++) {
    const double depth = side->height + side->normal[0] * curve->at[k][0] + side->normal[1] * curve->at[k][1];
    *least             = PetscMin(*least, depth);
    *most              = PetscMax(*most, depth);
  }
}

/* The arcs from order[first] to order[last], and their chord. */
typedef struct {
  int first, last;
  const double *start, *end;
  double margin;
  WlShadowSide behind;
} Run;

static bool takes_part(const WlPlaneCaster *caster, const Face *face, const Run *run)
{
  for (int arc = face->first_arc; arc < face->first_arc + face->arc_count; arc++)
    if (caster->arcs[arc].place >= run->first && caster->arcs[arc].place <= run->last) return true;
  return false;
}

/* Whether a face that is not of the run may pass from its chord to behind it. */
static bool is_crossed(WlPlaneCaster *caster, const Run *run, const double eye[3])
{
  const double start[3] = {eye[0] + run->start[0], eye[1] + run->start[1], eye[2]};
  const double end[3]   = {eye[0] + run->end[0], eye[1] + run->end[1], eye[2]};
  const WlBox box       = wl_box_union(wl_point_box(start), wl_point_box(end));
  wl_box_tree_near(wl_blocker_tree(caster->surface), &box, run->margin, &caster->found);
  for (int f = 0; f < caster->found.count; f++) {
    const Face *face = face_of(caster, caster->found.items[f]);
    if (takes_part(caster, face, run)) continue;
    const Curve curve = measured_from(face->curve, eye);
    double least;
    double most;
    depth_range(&run->behind, &curve, &least, &most);
    if (least <= run->margin && most > run->margin) return true;
  }
  return false;
}

/* Whether the run spans less than half a turn, and is straight or has only a void between itself and its chord. */
static bool chord_serves(WlPlaneCaster *caster, const Run *run, const double eye[3])
{
  bool straight = true;
  for (int place = run->first; place <= run->last; place++) {
    const Curve *curve = &caster->arcs[caster->order[place]].curve;
    double least;
    double most;
    depth_range(&run->behind, curve, &least, &most);
    if (!(clockwise(run->start, curve->at[2]) > 0 && least >= -run->margin)) return false;
    straight &= most <= run->margin;
  }
  return straight || !is_crossed(caster, run, eye);
}

/* A ray that grazes an end is hidden. */
static void add_shadow(const Run *run, WlShadows *shadows)
{
  const double eye[2]     = {0, 0};
  const double outward[2] = {run->margin * run->behind.normal[1], -run->margin * run->behind.normal[0]};
  const double start[2]   = {run->start[0] - outward[0], run->start[1] - outward[1]};
  const double end[2]     = {run->end[0] + outward[0], run->end[1] + outward[1]};
  WlShadow shadow         = {.count = 3, .halves = {run->behind, left_of(start, eye), left_of(eye, end)}};
  for (int i = 0; i < shadow.count; i++) shadow.halves[i].height -= wl_dot(shadow.halves[i].normal, shadows->eye);
  WL_RESERVE(shadows->items, shadows->capacity, shadows->count + 1);
  shadows->items[shadows->count++] = shadow;
}

/* A straight face gives no shadow only if it is seen edge-on. */
static void leave_if_curved(const WlPlaneCaster *caster, int face, WlFound *left)
{
  if (caster->surface->facets[face].curved) left->items[left->count++] = face;
}

/* Halves a run until chords serve. Lists a single face for which none does. */
static void cast_run(WlPlaneCaster *caster, int first, int last, WlFound *left, WlShadows *shadows)
{
  const Arc *arc = &caster->arcs[caster->order[first]];
  Run run        = {.first  = first,
                    .last   = last,
                    .start  = arc->curve.at[0],
                    .end    = caster->arcs[caster->order[last]].curve.at[2],
                    .margin = caster->faces[arc->face].margin};
  if (first == last && coincide(run.start, run.end, run.margin)) return;
  run.behind = left_of(run.start, run.end);
  if (chord_serves(caster, &run, shadows->eye)) add_shadow(&run, shadows);
  else if (first == last) leave_if_curved(caster, arc->face, left);
  else {
    cast_run(caster, first, (first + last) / 2, left, shadows);
    cast_run(caster, (first + last) / 2 + 1, last, left, shadows);
  }
}

/* Turns the listed faces into arcs, and returns their number. Curved ones that give none stay in the list, which gets
   room for all the arcs. */
static int make_arcs(WlPlaneCaster *caster, const double eye[3], WlFound *faces)
{
  const int listed = faces->count;
  int count        = 0;
  WL_RESERVE(caster->arcs, caster->arc_capacity, 2 * listed);
  WL_RESERVE(caster->order, caster->order_capacity, 2 * listed);
  WL_RESERVE(faces->items, faces->capacity, 2 * listed);
  faces->count = 0;
  for (int f = 0; f < listed; f++) {
    Face *face        = face_of(caster, faces->items[f]);
    const Curve curve = measured_from(face->curve, eye);
    Curve pieces[2];
    face->first_arc = count;
    face->arc_count = clockwise_pieces(&curve, pieces);
    if (face->arc_count == 0) leave_if_curved(caster, faces->items[f], faces);
    for (int k = 0; k < face->arc_count; k++)
      caster->arcs[count++] = (Arc){.curve = pieces[k], .face = faces->items[f], .next = NONE, .place = NONE};
  }
  return count;
}

static void link_arcs(WlPlaneCaster *caster, int count)
{
  for (Arc *arc = caster->arcs; arc < caster->arcs + count; arc++) {
    const Face *face = &caster->faces[arc->face];
    if (face->successor == NONE || caster->faces[face->successor].arc_count == 0) continue;
    const int next = caster->faces[face->successor].first_arc;
    if (!coincide(arc->curve.at[2], caster->arcs[next].curve.at[0], face->margin)) continue;
    arc->next                  = next;
    caster->arcs[next].follows = true;
  }
}

void wl_plane_shadows_cast(WlPlaneCaster *caster, WlFound *faces, WlShadows *shadows)
{
  const int count = make_arcs(caster, shadows->eye, faces);
  Arc *arcs       = caster->arcs;
  link_arcs(caster, count);
  int placed = 0;
  for (int loops = 0; loops < 2; loops++) /* a closed loop has no first arc, and is left for the second pass */
    for (int start = 0; start < count; start++) {
      if (arcs[start].place != NONE || (arcs[start].follows && !loops)) continue;
      const int first = placed;
      for (int arc = start; arc != NONE && arcs[arc].place == NONE; arc = arcs[arc].next) {
        arcs[arc].place         = placed;
        caster->order[placed++] = arc;
      }
      cast_run(caster, first, placed - 1, faces, shadows);
    }
  for (int arc = 0; arc < count; arc++) caster->faces[arcs[arc].face].arc_count = 0;
}
