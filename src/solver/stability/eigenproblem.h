/* The operators of K_t v = lambda K_0 v, the tangent against the elastic stiffness. Under load control v is a motion of
   the free unknowns, and of the growing prescribed displacements together. Under displacement control it must also be
   orthogonal to one axis: those displacements, or else the growing forces, which then do no work.
   Arrays hold the owned unknowns. Functions that can fail are collective. */
#pragma once

#include "solver/system.h"

typedef enum { WL_UNDER_LOAD, WL_UNDER_DISPLACEMENT, WL_EIGENPROBLEMS } WlTestControl;

typedef struct {
  const WlSystem *system;
  const WlModel *model;
  double *axis;                             /* of length 1, or zeros */
  bool releases_axis;                       /* it is made of prescribed displacements */
  double *motion, *forces, *elastic_forces; /* work */
} WlEigenproblem;

PetscErrorCode wl_eigenproblem_create(const WlSystem *system, WlEigenproblem *problem);
void wl_eigenproblem_free(WlEigenproblem *problem);

/* The orthogonal projection on the motions under load control, in place. */
PetscErrorCode wl_eigenproblem_project(const WlEigenproblem *problem, double *vector);

/* K_t v and K_0 v, reactions included. */
PetscErrorCode wl_eigenproblem_multiply(WlEigenproblem *problem, const double *vector, double *tangent_forces,
                                        double *elastic_forces);

/* (K_t - K_s) v, with K_s the secant stiffness: the forces of the damage that v makes grow. In place. */
PetscErrorCode wl_eigenproblem_softening(WlEigenproblem *problem, double *vector);

/* The motion of the free unknowns by which a preconditioner meets these forces. The two arrays may be the same. */
PetscErrorCode wl_eigenproblem_invert(WlEigenproblem *problem, WlPreconditioner *preconditioner, const double *forces,
                                      double *motion);
