/* The deck's `mesh.refine`. A mesh counts the refinements that it still awaits, which are made on rank 0 while it is
   small, and on the ranks' parts after that. Without joints, it makes no difference where. */
#pragma once

#include "mesh/part.h"

/* About how many unknowns a whole mesh will have after the refinements that it awaits. */
double wl_refined_unknowns(const WlMesh *whole);

/* Makes a whole mesh await the deck's refinements, unless the result would be too large to number. */
WlStatus wl_refinement_plan(const WlDeck *deck, WlMesh *whole, WlError *error);

/* Refines a whole mesh, before its joints are split, until it has this many cells or awaits nothing. Local. */
WlStatus wl_refine_whole(const WlDeck *deck, double enough_cells, WlMesh *whole, WlError *error);

/* Collective. Makes the refinements that a piece (see piece.h) or a part awaits, and leaves a part. */
PetscErrorCode wl_refine_part(const WlDeck *deck, WlPart *part);
