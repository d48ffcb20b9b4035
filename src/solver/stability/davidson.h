/* The eigenvalue with the smallest real part under each control, by Davidson's method: the subspace grows by the
   preconditioned residuals of its Ritz vectors. Functions that can fail are collective. */
#pragma once

#include "solver/history.h"
#include "solver/stability/subspace.h"

typedef struct {
  WlEigenproblem *problem;
  WlSubspace *subspace;
  WlPreconditioner *shifted; /* for negative eigenvalues; NULL until it pays */
  double waste;              /* the corrections that a fresh one might have saved */
  double *residual, *correction;
  /* Of the last solution: */
  WlRitz ritz[WL_EIGENPROBLEMS];
  double values[WL_EIGENPROBLEMS]; /* NAN unless it has converged */
} WlDavidson;

PetscErrorCode wl_davidson_create(WlEigenproblem *problem, WlDavidson *davidson);
PetscErrorCode wl_davidson_destroy(WlDavidson *davidson);

/* Starts from the subspace as it is. A thorough search looks longer for a mode below the first that it finds. */
PetscErrorCode wl_davidson_solve(WlDavidson *davidson, const WlStep *step, bool thorough);
