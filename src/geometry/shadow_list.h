/* The shadows that one point casts, each as an intersection of half-spaces. */
#pragma once

#include "geometry/facet.h"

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
