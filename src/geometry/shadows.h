/* What a point cannot see across a notch, a hole or a joint. A flat face casts a shadow that is an intersection of
   half-spaces, and so does a whole flat wall where it is convex. That makes most tests a few dot products. */
#pragma once

#include "geometry/surface.h"

enum { WL_MOST_SHADOW_PLANES = 7 };

/* The points where height + normal.x > 0, with a unit normal. */
typedef struct {
  double normal[3], height;
} WlShadowSide;

static inline double wl_depth_in(const WlShadowSide *half, const double x[3])
{
  return half->height + wl_dot(half->normal, x);
}

typedef struct {
  const WlFacet *curved; /* NULL if the half-spaces are the shadow itself; else they only enclose that of this face */
  int count;
  WlShadowSide halves[WL_MOST_SHADOW_PLANES];
} WlShadow;

typedef struct {
  double eye[3];
  int count;
  size_t capacity;
  WlShadow *items;
} WlShadows;

/* Work space for one surface, which must outlive it. */
typedef struct WlShadowCaster WlShadowCaster;

WlShadowCaster *wl_shadow_caster_create(const WlSurface *surface);
void wl_shadow_caster_free(WlShadowCaster *caster);

/* Replaces the shadows with those of wl_surface_blockers. They hold only within the reach. */
void wl_shadows_cast(WlShadowCaster *caster, const double eye[3], double reach, bool line_of_sight, WlShadows *shadows);

static inline bool wl_shadow_covers(const WlShadow *shadow, const double eye[3], const double x[3])
{
  for (int i = 0; i < shadow->count; i++)
    if (!(wl_depth_in(&shadow->halves[i], x) > 0)) return false;
  return !shadow->curved || wl_facet_blocks(shadow->curved, eye, x);
}

/* Whether the segment from the eye to x leaves the body. Both ends lie in the body or an image. */
static inline bool wl_shadows_hide(const WlShadows *shadows, const double x[3])
{
  for (int i = 0; i < shadows->count; i++)
    if (wl_shadow_covers(&shadows->items[i], shadows->eye, x)) return true;
  return false;
}

/* Moves the ends of the segment start + s direction, for s between them, out of flat shadows. They meet if it is all
   hidden. Returns false if part of what is left may still be hidden. */
bool wl_shadows_trim(const WlShadows *shadows, const double start[3], const double direction[3], double ends[2]);
