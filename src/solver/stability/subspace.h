/* A subspace V of the motions under load control, and the Rayleigh-Ritz method on it. Displacement control is one
   constraint on the coefficients of V, so each vector and its products serve both eigenproblems. It is built on SLEPc's
   bases and dense solvers. Arrays hold the owned unknowns. Functions that can fail are collective. */
#pragma once

#include "solver/stability/eigenproblem.h"

enum { WL_SUBSPACE_CAPACITY = 30 };

typedef struct WlSubspace WlSubspace;

/* The Ritz values by rising real part, and the coefficients of their Schur vectors. A complex pair takes two places. */
typedef struct {
  int count; /* 0 if they could not be found */
  double real[WL_SUBSPACE_CAPACITY], imaginary[WL_SUBSPACE_CAPACITY];
  double vectors[WL_SUBSPACE_CAPACITY][WL_SUBSPACE_CAPACITY];
} WlRitz;

/* The problem must outlive it. */
PetscErrorCode wl_subspace_create(WlEigenproblem *problem, WlSubspace **subspace);
PetscErrorCode wl_subspace_destroy(WlSubspace **subspace);

PetscErrorCode wl_subspace_clear(WlSubspace *subspace);

/* Adds what is new in a vector, if anything is, for one product with each stiffness. A full subspace first shrinks
   to the lowest Schur vectors of both problems. Older coefficients are then out of date. */
PetscErrorCode wl_subspace_extend(WlSubspace *subspace, const double *vector);

PetscErrorCode wl_subspace_solve(WlSubspace *subspace, WlTestControl control, WlRitz *ritz);

/* V y, for the coefficients y. */
PetscErrorCode wl_subspace_combine(WlSubspace *subspace, const double *coefficients, double *vector);

/* The vector v that was added last, and K_t v; zeros if there is none. */
PetscErrorCode wl_subspace_last(WlSubspace *subspace, double *vector, double *tangent_forces);

/* The residual forces of a Schur vector, less the reaction that holds it under displacement control. */
PetscErrorCode wl_subspace_residual(WlSubspace *subspace, WlTestControl control, const double *coefficients,
                                    double *forces);
