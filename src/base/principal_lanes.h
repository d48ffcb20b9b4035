/* The principal values of several tensors at once. */
#pragma once

#include "base/lanes.h"

/* As wl_principal_values: largest first. */
void wl_principal_lanes(const WlLaneTensor *tensors, WlLanes values[3]);
