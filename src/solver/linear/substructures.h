/* A direct solver for one rank or a few. Each rank factorises the inside of its part, and all hold the dense stiffness
   of the interface between the parts, so that a solution takes one reduction. All functions are collective. */
#pragma once

#include "fem/stiffness.h"

typedef struct WlSubstructures WlSubstructures;

/* Gives NULL if the interface is too large for this. */
PetscErrorCode wl_substructures_create(const WlNumbering *numbering, WlSubstructures **substructures);
PetscErrorCode wl_substructures_destroy(WlSubstructures **substructures);

/* This rank's stiffness and its numbering, for the caller to fill. Its pattern must stay that of the first filling. */
Mat wl_substructures_matrix(const WlSubstructures *substructures);
const WlNumbering *wl_substructures_numbering(const WlSubstructures *substructures);

/* Where the stiffness is singular, the solver holds the loose parts with springs. */
PetscErrorCode wl_substructures_factorise(WlSubstructures *substructures);

/* On the numbering's owned unknowns. */
PetscErrorCode wl_substructures_solve(WlSubstructures *substructures, const double *forces, double *displacement);
