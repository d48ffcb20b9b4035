/* The multigrid level of a solid's aggregates, with six rigid-body modes for each. Its stiffness P^T K P is summed cell
   by cell, so neither the stiffness K of the nodes nor the interpolation P is ever assembled. Functions that can fail
   are collective. */
#pragma once

#include "fem/stiffness.h"

typedef struct WlCoarseLevel WlCoarseLevel;

/* Makes the level and its empty stiffness, which takes in whatever is assembled through `numbering`. */
PetscErrorCode wl_coarse_level_create(WlNumbering *numbering, WlCoarseLevel **level, Mat *stiffness);
PetscErrorCode wl_coarse_level_destroy(WlCoarseLevel **level);

/* P, from the level to the unknowns of the numbering. The level must outlive it. */
PetscErrorCode wl_coarse_level_interpolation(WlCoarseLevel *level, Mat *interpolation);
