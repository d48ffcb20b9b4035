/* What a point sees of the cells around it, and the part that those which it sees in part have in its average. */
#pragma once

#include "hazard/stress/cell_lines.h"

typedef enum { WL_SEEN, WL_PARTLY_SEEN, WL_HIDDEN } WlVisibility;

/* Work space for one field, which must outlive it. */
typedef struct WlShading WlShading;

WlShading *wl_shading_create(const WlStressField *field);
void wl_shading_free(WlShading *shading);

/* Judges a cell against the shadows that may fall on it, and adds one that is partly seen to the shading's sums.
   `side` is that of its blocks. A cell with blocks is taken to be seen or hidden if all its corners are. */
WlVisibility wl_shading_add(WlShading *shading, const WlBall *ball, int cell, int side, int count,
                            const WlShadow *const shadows[]);

/* Moves the shading's sums into those given, which have the rows of wl_blocks_sum. */
void wl_shading_collect(WlShading *shading, double sums[WL_MOST_ROWS]);
