/* Rankine's equivalent strain on lanes, in closed form and with no branches. */
#pragma once

#include "material/material.h"

/* From a point's effective stress, sets its normal and gives its equivalent strain. That is NAN in a lane whose largest
   principal stress is nearly a repeated one, which is left to wl_equivalent_strain. */
WlLanes wl_rankine_lanes(const WlMaterial *material, WlLinearisation *point);
