/* The hazard integral of a failure entry over a given stress field, by adaptive cubature:

     H = integral of h(stress) dV/V0,   failure probability = 1 - exp(-H),

   with V0 the volume of an RVE and h its hazard, (stress/scale)^m for Weibull's law. A cell counts by an upper bound
   (bounds.h) until that matters. It is then divided into patches, on which the nonlocal average is interpolated
   (patch.h), and these into tiles, each with a product rule (tile.h). Each choice depends on the cell at hand and on
   totals over the body, never on the partition, so any number of ranks refines alike. */
#pragma once

#include "hazard/tiled_patch.h"

typedef struct {
  WlIntegrand integrand;
  WlBounds bounds;
  WlTiledPatches patches;
  double hazard[WL_MAX_LEVELS]; /* over all ranks, in the integrand's units */
  double error[WL_MAX_LEVELS];  /* relative to it */
} WlHazardIntegral;

/* The entry, the fields and the rules must outlive the integral. */
WlHazardIntegral *wl_hazard_integral_create(const WlEntry *entry, WlStressSource source, WlLineRules *rules);
void wl_hazard_integral_free(WlHazardIntegral *integral);

/* Collective. Sets the loads at which the hazard is wanted. What has been refined is kept. */
PetscErrorCode wl_hazard_integral_set_levels(WlHazardIntegral *integral, const WlLevels *levels);

/* Collective. Refines until each level's error is within the tolerance, or no more can be done. */
PetscErrorCode wl_hazard_integral_refine(WlHazardIntegral *integral, double tolerance);

double wl_hazard_integral_log(const WlHazardIntegral *integral, int level);

/* Each local cell's share of the hazard. The boundary layer counts for the cell at the surface. */
void wl_hazard_integral_cell_shares(const WlHazardIntegral *integral, int level, double *shares);

/* Collective. The largest stress under a load, from true averages at the hottest samples:
   an interpolant that serves the integral may still be off at the face of its patch. */
PetscErrorCode wl_hazard_integral_largest_stress(WlHazardIntegral *integral, double load, double *largest);

/* Visits the samples on this rank. With a `least_share` above 0 it leaves out the tiles that have no more than that
   share of the hazard at any level. */
void wl_hazard_integral_visit(WlHazardIntegral *integral, double least_share, WlSampleVisitor *visit, void *context);
