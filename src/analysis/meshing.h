/* Chooses the mesh of an analysis: the deck's own, an adapted one, or that of a stored run. All functions are
   collective. */
#pragma once

#include "adaptation/record.h"
#include "failure/failure.h"
#include "output/terminal.h"

/* Rank 0 keeps the whole mesh until the errors are estimated, or for good if it is adapted. */
typedef struct {
  WlMesh whole;
  WlPart piece; /* in its place, if the ranks have read it together */
  bool chosen, adapted, in_pieces;
  WlAdaptationOrigin origin;
} WlMeshing;

/* The deck's own mesh, with no adaptation. It may come in pieces. */
PetscErrorCode wl_meshing_load(MPI_Comm comm, WlResults *results, WlMeshing *meshing);

/* The same, but whole, and adapted if the deck asks for that. The terminal shows each round. */
PetscErrorCode wl_meshing_adapt(MPI_Comm comm, WlResults *results, WlTerminal *terminal, WlMeshing *meshing);

/* The mesh that the run in a folder adapted from the deck's, or else the deck's own. A `resumed` run also takes over
   the stored errors. */
PetscErrorCode wl_meshing_restore(MPI_Comm comm, const char *folder, bool resumed, WlResults *results,
                                  WlMeshing *meshing);

/* Makes the model. The whole mesh is freed, unless it is yet to be stored or compared with finer ones. */
PetscErrorCode wl_meshing_distribute(MPI_Comm comm, const WlDeck *deck, WlMeshing *meshing, WlModel **model);

/* Finds the results' mesh errors, once the undamaged body is solved. */
PetscErrorCode wl_meshing_estimate(const WlModel *model, WlFailure *failure, WlMeshing *meshing, WlResults *results);

/* Stores an adapted mesh in a folder of results. */
PetscErrorCode wl_meshing_store(MPI_Comm comm, const WlResults *results, const char *folder, const WlMeshing *meshing);
