/* Random start vectors. The last step's modes alone could hide a new one, elsewhere or of another symmetry. Functions
   that can fail are collective. */
#pragma once

#include "solver/stability/subspace.h"

typedef struct {
  WlEigenproblem *problem;
  double *vector; /* carried from step to step, and drawn ever further towards the softest mode that is not known */
  double *noise, *forces;
} WlProbe;

WlProbe wl_probe_create(WlEigenproblem *problem);
void wl_probe_free(WlProbe *probe);

/* Mixes fresh noise into the probe, takes one step of the power method on the softening, and adds the result to the
   subspace. A thorough search goes on from there with a Krylov sequence. */
PetscErrorCode wl_probe_search(WlProbe *probe, int seed, bool thorough, WlSubspace *subspace);
