/* Doubts about the stress under the hazard, which no integration can mend. */
#pragma once

#include "failure/scaling.h"

/* Collective. Warns where the elastic hazard sits at a singularity, or in cells too coarse for the stress. */
PetscErrorCode wl_diagnose(const WlScaling *scaling, WlWarnings *warnings);
