/* Rankine's equivalent strain on lanes, in closed form and with no branches. */
#pragma once

#include "base/lanes.h"
#include "material/elasticity.h"

/* Gives the equivalent strain of an effective stress, and its derivative by that stress. It is NAN in a lane whose
   largest principal stress is nearly a repeated one, which is left to wl_equivalent_strain. */
WlLanes wl_rankine_lanes(const WlElasticity *elasticity, const WlLaneTensor *stress, WlLaneTensor *derivative);
