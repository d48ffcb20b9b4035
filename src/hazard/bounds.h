/* Bounds on the hazard in the cells that have not been integrated. */
#pragma once

#include "hazard/integrand.h"

/* The volume of a cell, or the boundary layer under one of its faces, while only a bound stands for it. */
typedef struct {
  int cell;
  int face;        /* WL_VOLUME for the volume */
  bool integrated; /* it has been integrated after all, and its bound is 0 */
  bool tightened;  /* its bound rests on a few averages, not on the largest stress in reach */
} WlBoundedPart;

enum { WL_VOLUME = -1 };

typedef struct {
  int count;
  WlBoundedPart *parts;                  /* in the order of the cells' tree, so that neighbours follow one another */
  double *hazards;                       /* [part][level] */
  double *unit_stresses;                 /* under proportional loading: a bound in each cell at the load 1 */
  struct WlKeptBounds *kept;             /* under constant loads: the same at a few powers of two, as a list */
  struct WlNodalAverage *nodal_averages; /* rough averages at the nodes, made on first use */
} WlBounds;

WlBounds wl_bounds_create(const WlEntry *entry);
void wl_bounds_free(WlBounds *bounds);

/* Collective. Bounds each part's hazard at the integrand's levels, and sets the integrand's units by the largest. */
PetscErrorCode wl_bounds_update(WlBounds *bounds, WlIntegrand *integrand);

/* Tightens a part's bound, if that has not been done and costs far less than integrating it. */
void wl_bounds_tighten(WlBounds *bounds, WlIntegrand *integrand, int index);
