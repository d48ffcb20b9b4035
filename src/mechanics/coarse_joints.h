/* Whether the cells at a joint resolve its cohesive zone, and the front of the water in it. */
#pragma once

#include "base/warnings.h"
#include "mechanics/state.h"

/* Collective. Warns of each joint along which a crack has run part of the way through cells that are too large. */
PetscErrorCode wl_warn_of_coarse_joints(const WlModel *model, const WlState *state, WlWarnings *warnings);
