/* Ties a nonlocal law to the fracture energy, through a long one-dimensional bar pulled until it breaks. */
#pragma once

#include "material/kernel.h"
#include "material/law.h"

/* The energy that the bar dissipates in its crack, for a unit cross-section. */
double wl_bar_fracture_energy(const WlCurve *curve, const WlNonlocalParams *nonlocal);

/* Sets the failure strain that gives this fracture energy. Fails if even the steepest curve dissipates more, and leaves
   the curve at that one. */
bool wl_calibrate(WlCurve *curve, const WlNonlocalParams *nonlocal, double fracture_energy);
