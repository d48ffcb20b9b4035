/* The highest load that a system carries, and its derivative by the strength factors. The path is followed by
   arc-length steps whatever the deck's control, and only until the peak is certain. All functions are collective. */
#pragma once

#include "solver/path/stepper.h"

typedef struct WlPeakFinder WlPeakFinder;

typedef struct {
  double fall; /* the peak is certain once the load has fallen by this share of it, the constant loads included */
  bool differentiable;                  /* keep the steps, for wl_peak_gradient */
  void (*between_steps)(void *context); /* may be NULL */
  void *context;
  double residual_force; /* under water: a generalised force that the cracked body may regain after any fall */
} WlPeakOptions;

typedef struct {
  bool certain; /* otherwise the solver gave up, and the body carries at least this load */
  bool retried; /* with shorter steps */
  /* Below 1 the body fails at this share of a stage of constant loads, and the loads below mean nothing. */
  double constant_share;
  WlMeasures start, peak; /* of the growing loads; without displacements */
  double load_factor;     /* at the peak */
  double dip;             /* the deepest fall, as a share of the load, from which the body rose to a higher one */
  double fall;            /* the deepest fall after the peak */
} WlPeakLoad;

PetscErrorCode wl_peak_finder_create(WlSystem *system, WlPeakFinder **finder);
PetscErrorCode wl_peak_finder_destroy(WlPeakFinder **finder);

/* Resets the system and loads it, with the strength factors that its body has. Leaves the body past the peak. */
PetscErrorCode wl_peak_find(WlPeakFinder *finder, const WlPeakOptions *options, WlPeakLoad *peak);

/* By the adjoint of the steps that led to the last peak found: the derivative by ln xi, at each Gauss point, of the
   generalised force, or of `constant_share` if that is below 1. */
PetscErrorCode wl_peak_gradient(WlPeakFinder *finder, double *gradient, bool *converged);
