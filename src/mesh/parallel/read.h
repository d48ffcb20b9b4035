/* Reads, checks and partitions a binary MSH 4.1 file on all ranks together, so that none holds the whole mesh. */
#pragma once

#include "mesh/gmsh/msh_outline.h"
#include "mesh/part.h"

typedef struct {
  /* The work of each cell, for the caller to free; NULL if it goes by the cells' kinds alone. */
  float *(*workloads)(const WlDeck *deck, const WlMesh *mesh);
  /* Collective. A last check of a rank's cells and those around them, in a body that is one part with these bounds. */
  PetscErrorCode (*check)(const WlDeck *deck, const WlPart *surroundings, bool *faulty);
} WlReadHooks;

/* Collective. Gives a piece (see piece.h) of the mesh that wl_mesh_load would give. If the mesh has anything that would
   earn an error, or a warning about its cells, every rank gets `faulty` and no piece; wl_mesh_load then names it. */
PetscErrorCode wl_piece_read(MPI_Comm comm, const WlDeck *deck, const WlMshOutline *outline, WlReadHooks hooks,
                             WlPart *piece, WlWarnings *warnings, bool *faulty);
