/* The displacement of a dam's crest, against which the level of rising water is plotted. */
#pragma once

#include "fem/loads.h"

/* Collective. The largest displacement along the water's thrust among the highest nodes of its faces: positive
   downstream, and in an arch that of the crown. NAN without rising water, or if it has no horizontal thrust. */
PetscErrorCode wl_crest_displacement(const WlModel *model, const WlLoads *loads, const double *displacement,
                                     double *crest);
