/* The eigenvalue with the smallest real part of K_t v = lambda K_0 v, by SLEPc's generalised Davidson method. Arrays
   hold the owned unknowns. All functions are collective. */
#pragma once

#include "solver/system.h"

typedef struct WlEigenproblem WlEigenproblem;

/* The space of v: the free unknowns, as they are or changed by one direction. */
typedef enum {
  WL_AS_SUPPORTED,
  WL_MOTIONS_RELEASED, /* the growing prescribed displacements are one more unknown */
  WL_WORK_HELD,        /* the growing forces do no work */
} WlSpace;

PetscErrorCode wl_eigenproblem_create(const WlSystem *system, WlSpace space, WlEigenproblem **problem);
PetscErrorCode wl_eigenproblem_destroy(WlEigenproblem **problem);

/* Must come before the calls below, and again whenever the preconditioner has been renewed. */
PetscErrorCode wl_eigenproblem_use(WlEigenproblem *problem, WlPreconditioner *preconditioner);

/* One step of the power method on I - M^-1 K_t, which brings out the modes that have softened most against the
   preconditioner M. The result has length 1, or is 0. */
PetscErrorCode wl_eigenproblem_amplify(WlEigenproblem *problem, const double *guess, double *amplified);

typedef struct {
  double value; /* the last estimate */
  bool converged;
  int iterations;
} WlEigenvalue;

PetscErrorCode wl_eigenproblem_solve(WlEigenproblem *problem, int guess_count, const double *const *guesses,
                                     int most_iterations, WlEigenvalue *eigenvalue, double *mode);
