/* Tests of shadows on several points at once. */
#pragma once

#include "base/lanes.h"
#include "geometry/shadow_list.h"

static inline WlLanes wl_depths_in(const WlShadowSide *half, const WlLanes x[3])
{
  return half->height + half->normal[0] * x[0] + half->normal[1] * x[1] + half->normal[2] * x[2];
}

/* The least depth of each point in the half-spaces of a shadow, which has at least one. */
static inline WlLanes wl_least_depths(const WlShadow *shadow, const WlLanes x[3])
{
  WlLanes least = wl_depths_in(&shadow->halves[0], x);
  for (int i = 1; i < shadow->count; i++) {
    const WlLanes depths = wl_depths_in(&shadow->halves[i], x);
    least                = wl_choose(depths < least, depths, least);
  }
  return least;
}
