/* Warnings of compression that the model does not represent. Each is given once, for the first state that earns it.
   Both are collective. */
#pragma once

#include "mechanics/state.h"

/* The faces of a crack without `damage.closure` pass through each other. */
PetscErrorCode wl_warn_of_overlap(const WlBatches *batches, const WlState *state, double load_factor,
                                  WlWarnings *warnings);

/* The compression exceeds a material's `compressive_strength`, at more than a singular point or edge. */
PetscErrorCode wl_warn_of_crushing(const WlBatches *batches, const WlState *state, double load_factor,
                                   WlWarnings *warnings);
