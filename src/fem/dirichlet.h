/* Dirichlet conditions, that is, prescribed displacements: supports, symmetry planes and displacement loads. Those of
   the stages add up. Supports take their values in the first stage, and stay there in the others. */
#pragma once

#include "fem/model.h"

/* On the whole mesh: fails if entries disagree, or if they leave some piece free to move as a rigid body. */
WlStatus wl_check_supports(const WlDeck *deck, const WlMesh *mesh, WlError *error);

/* Collective. The same test of a body in one piece, from each rank's cells and those around them. It sets `faulty` on
   some rank, and names no cause. */
PetscErrorCode wl_check_supports_together(const WlDeck *deck, const WlPart *surroundings, bool *faulty);

/* Collective. Fills in the model's `rollers`. */
PetscErrorCode wl_find_rollers(WlModel *model);

/* Collective. Gives what a stage prescribes at the local unknowns, and flags those that it prescribes along an axis. */
PetscErrorCode wl_prescribe_stage(const WlModel *model, int stage, double *displacements, bool *fixed);

/* Collective. The checks that wl_check_supports_together leaves for later in a deck with rollers, whose normals need
   the faces of all ranks. */
PetscErrorCode wl_check_rollers(const WlModel *model);
