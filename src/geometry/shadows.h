/* What a point cannot see across a notch, a hole or a joint. A flat face casts a shadow that is an intersection of
   half-spaces, and so does a whole flat wall where it is convex. That makes most tests a few dot products. */
#pragma once

#include "geometry/shadow_list.h"
#include "geometry/surface.h"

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
