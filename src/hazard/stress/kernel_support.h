/* The neighbourhood over which a point averages. */
#pragma once

#include "base/lanes.h"
#include "geometry/mirror.h"
#include "geometry/shadows.h"
#include "hazard/stress/line_rules.h"

/* Quality 0 is good to about 1e-3 of the field's variation within reach. */
enum { WL_ROUGH_QUALITY = -1, WL_BEST_QUALITY = 5 };

/* As one image of the body meets it. */
typedef struct {
  WlKernel kernel;
  double reach;
  int quality; /* each unit more takes finer rules */
  WlLineRules *rules;
  const WlImage *image;
  double x[3], centre[3]; /* the point, and the one whose image it is */
  const WlSurface *surface;
  WlShadows shadows; /* what the point cannot see */
} WlBall;

/* Whether the point cannot see the image of y. */
static inline bool wl_ball_hides(const WlBall *ball, const double y[3])
{
  double seen[3];
  wl_image_point(ball->image, y, seen);
  return wl_shadows_hide(&ball->shadows, seen);
}

/* The kernel's weights at square = (distance/reach)^2, to 3e-6 of the largest, which is cheaper than the damage law's
   and ample for the hazard. */
static inline WlLanes wl_ball_weights(WlKernel kernel, WlLanes square)
{
  WlLanes weights = 1 - (kernel == WL_BELL) * square;
  if (kernel == WL_GAUSS || kernel == WL_EXPONENTIAL) { /* exp(-9 fall) */
    WlLanes fall = square;
    for (int lane = 0; kernel == WL_EXPONENTIAL && lane < WL_LANES; lane++) fall[lane] = sqrt(square[lane]);
    const WlLanes y = fall * (-9.0 / 16);
    weights         = (1 + y) + y * y * ((1.0 / 2 + y * (1.0 / 6)) + y * y * (1.0 / 24));
    weights *= weights;
    weights *= weights;
    weights *= weights;
  }
  const __typeof__(square < 1) within = square < 1;
  return (WlLanes)((__typeof__(within))(weights * weights) & within);
}

static inline double wl_lane_sum(WlLanes lanes)
{
  double sum = 0;
  for (int lane = 0; lane < WL_LANES; lane++) sum += lanes[lane];
  return sum;
}
