/* The error that the mesh causes in the strengths of each failure entry, and the warnings that follow from it. */
#pragma once

#include "adaptation/sequence.h"
#include "output/accuracy.h"

/* Whether a run of the deck estimates any error. */
bool wl_wants_mesh_errors(const WlDeck *deck);

/* Whether the budget leaves room for a mesh finer than this one. */
bool wl_affords_mesh_errors(const WlDeck *deck, const WlMesh *whole);

/* The most unknowns of any mesh that is solved for comparison. */
int64_t wl_reference_budget(const WlDeck *deck);

/* Collective. Estimates the errors of a solved model. `whole` is its mesh on rank 0, and is taken over; it is empty if
   no estimate is wanted or can be afforded. Entries that have an error or a reason already keep it. */
PetscErrorCode wl_estimate_mesh_errors(const WlModel *model, WlFailure *failure, WlMesh *whole, WlAccuracy *accuracy,
                                       WlWarnings *warnings);

/* Gives each of the sequence's entries its error on one of the meshes, or the reason why it has none. Warns of
   singularities. */
void wl_take_mesh_errors(const WlMeshSequence *sequence, int mesh, WlAccuracy *accuracy, WlWarnings *warnings);

/* The bytes that the finest mesh of the estimate may take, on all ranks together; 0 if there will be none. */
double wl_mesh_error_memory_forecast(const WlModel *model);
