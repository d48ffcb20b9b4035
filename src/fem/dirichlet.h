/* Dirichlet conditions, that is, prescribed displacements: supports, symmetry planes and displacement loads. */
#pragma once

#include "mesh/mesh.h"

/* What one stage prescribes for one component at one node. The stages add up. */
typedef struct {
  const char *place; /* of the entry that prescribes it; NULL if none does */
  double value;
} WlDirichlet;

/* Lists `dimension` components for each node, for the caller to free. Fails if two entries disagree about one.
   Supports take their values in the first stage, and stay there in the others. */
WlStatus wl_dirichlet_create(const WlDeck *deck, const WlMesh *mesh, int stage, WlDirichlet **prescribed,
                             WlError *error);

/* On the whole mesh: fails if entries disagree, or if they leave some piece free to move as a rigid body. */
WlStatus wl_check_supports(const WlDeck *deck, const WlMesh *mesh, WlError *error);
