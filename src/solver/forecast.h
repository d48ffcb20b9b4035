/* Forecasts the memory of a run from the mesh and the deck. */
#pragma once

#include "solver/system.h"

/* Collective. The peak in bytes, summed over the ranks. */
PetscErrorCode wl_forecast_memory(const WlSystem *system, double *bytes);
