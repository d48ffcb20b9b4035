/* The scalar measures of strain that drive damage. Each equals the axial strain in uniaxial tension. */
#pragma once

#include "material/damage.h"

/* The equivalent strain, and its derivative by the strain tensor. */
double wl_equivalent_strain(const WlDamageParams *params, const WlElasticity *elasticity, WlTensor strain,
                            WlTensor *derivative);

/* The energy that a band dissipates when its intact sides keep it from contracting, over that in uniaxial stress. */
double wl_confined_energy_ratio(const WlDamageParams *params, const WlElasticity *elasticity);
