/* Steady conduction, div(k grad T) = 0, between faces of given temperature. All other faces are insulated, and joints
   conduct as if they were not there. */
#pragma once

#include "fem/model.h"

/* Collective. Solves within the cells that are `inside`, and sets their entries of `temperatures`, which has one for
   each node of each cell. */
PetscErrorCode wl_solve_conduction(const WlModel *model, const WlLoadSpec *load, const bool *inside,
                                   double *temperatures);
