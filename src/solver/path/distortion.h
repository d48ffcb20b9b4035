/* How far a state has left the range of small displacements. */
#pragma once

#include "mechanics/state.h"

/* Collective. Above 1 the displacements mean nothing: a node has moved by a notable share of the body's size, uncracked
   material has turned or strained too far, or nodes that only cracked cells hold have come loose. */
PetscErrorCode wl_measure_distortion(const WlModel *model, const WlState *state, double *distortion);
