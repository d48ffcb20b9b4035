/* Decides whether all ranks read the deck's mesh together. */
#pragma once

#include "mesh/part.h"

/* Collective. Gives a piece of the mesh (see mesh/parallel/piece.h), unless `done` comes out false. Then rank 0 must
   read it: because it is small, of another format or faulty, or because the deck needs it whole. */
PetscErrorCode wl_read_in_parallel(MPI_Comm comm, const WlDeck *deck, WlPart *piece, WlWarnings *warnings, bool *done);

/* On rank 0, which has read this mesh alone: says how to avoid that, if the mesh is large. */
void wl_hint_at_parallel_reading(MPI_Comm comm, const WlDeck *deck, const WlMesh *whole, WlWarnings *warnings);
