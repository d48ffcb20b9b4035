/* From a deck to the finite-element model on each rank. */
#pragma once

#include "fem/model.h"

/* Collective. Loads the deck's mesh on rank 0 and distributes it. The deck must outlive the model. */
PetscErrorCode wl_model_create(MPI_Comm comm, const WlDeck *deck, WlWarnings *warnings, WlModel **model);

/* Its first half: loads the whole mesh, by wl_mesh_load_curved if `curved`, and checks that the supports hold it. */
WlStatus wl_model_load_mesh(const WlDeck *deck, bool curved, WlMesh *whole, WlWarnings *warnings, WlError *error);

/* Collective. Its second half: distributes the mesh that rank 0 of `comm` holds, and frees the whole. */
PetscErrorCode wl_model_create_from(MPI_Comm comm, const WlDeck *deck, WlMesh *whole, WlModel **model);

/* Collective. The same on the pieces of a mesh that was read in parallel, which it takes over. */
PetscErrorCode wl_model_create_on(const WlDeck *deck, WlPart *piece, WlModel **model);
