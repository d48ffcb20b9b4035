/* A box within a patch, with a product rule over it and an estimate of that rule's error along each axis. */
#pragma once

#include "hazard/patch.h"

enum { WL_FINEST_RULE = 2 };

typedef struct {
  WlSpan span;
  int rules[3]; /* for each axis, from 0 to WL_FINEST_RULE */
  double hazard[WL_MAX_LEVELS], errors[3][WL_MAX_LEVELS];
  struct {
    int cell;
    double reference[3], hazard;
  } hottest; /* the sample with the largest hazard per volume at the first level */
} WlTile;

/* `surplus` is, for each axis, the share of the sample's volume that a coarser rule would not give it. Samples
   with no volume show the stress where a part of the tile does not count. */
typedef void WlSampleVisitor(void *context, const WlStressSample *sample, const double surplus[3]);

void wl_tile_visit(WlIntegrand *integrand, const WlPatch *patch, const WlTile *tile, WlSampleVisitor *visit,
                   void *context);

/* Fills in the tile's hazard and errors. */
void wl_tile_integrate(WlIntegrand *integrand, const WlPatch *patch, WlTile *tile);

/* Finds only the tile's hottest sample. */
void wl_tile_find_hottest(WlIntegrand *integrand, const WlPatch *patch, WlTile *tile);
