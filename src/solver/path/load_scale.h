/* Measures the loads against which a fall counts. */
#pragma once

#include "solver/capacity.h"
#include "solver/system.h"

/* Collective, once the system's elastic response is known. */
PetscErrorCode wl_measure_load_scale(const WlSystem *system, WlLoadScale *scale);
