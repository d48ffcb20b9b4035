/* The kernel's integral over one cell that is large against it, by Gauss rules that end where the ball does. */
#pragma once

#include "failure/cells.h"
#include "failure/lanes.h"
#include "nonlocal/mirror.h"
#include "nonlocal/surface.h"

/* The neighbourhood of a point, as one image of the body meets it. */
typedef struct {
  WlKernel kernel;
  double reach;
  int quality; /* 0 as a rule; each unit more takes finer rules */
  WlLineRules *rules;
  const WlImage *image;
  double x[3], centre[3]; /* the point, and the one whose image it is */
  const WlSurface *surface;
  WlFound blockers; /* of the point's line of sight */
} WlBall;

/* Whether the point cannot see the image of y. */
static inline bool wl_ball_hides(const WlBall *ball, const double y[3])
{
  double seen[3];
  wl_image_point(ball->image, y, seen);
  return wl_surface_hides(ball->surface, &ball->blockers, ball->x, seen);
}

/* Integrates the kernel times each monomial of the cell's stress; the first monomial is 1. False if they do not meet.
 */
bool wl_overlap_moments(const WlCells *cells, int cell, const WlBall *ball, double moments[WL_MAX_TERMS]);
