/* Shadows in the plane. A run of faces around a hole or notch, straight or curved, casts a single one: what lies
   between the rays to its two ends and behind its chord. That is exact as long as no material lies between the chord
   and the faces. */
#pragma once

#include "geometry/shadow_list.h"
#include "geometry/surface.h"

/* Work space for one surface, which must outlive it. */
typedef struct WlPlaneCaster WlPlaneCaster;

WlPlaneCaster *wl_plane_caster_create(const WlSurface *surface);
void wl_plane_caster_free(WlPlaneCaster *caster);

/* Adds the shadows of the listed faces, and leaves in the list those curved ones for which no chord can stand. */
void wl_plane_shadows_cast(WlPlaneCaster *caster, WlFound *faces, WlShadows *shadows);
