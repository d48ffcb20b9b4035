/* The transfer between quadratic cells and their corners: a node is the mean of the corners that it lies between. */
#pragma once

#include "fem/stiffness.h"

/* Collective. A matrix that is only applied, from the corners' free unknowns to those of all nodes. `corners` must
   outlive it. */
PetscErrorCode wl_corner_interpolation(const WlNumbering *corners, Mat *interpolation);
