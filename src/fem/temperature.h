/* The change of temperature that each of the deck's temperature loads gives the cells. */
#pragma once

#include "fem/model.h"

/* Collective. Fills in the model's `temperatures`, and mixes the views that they come from into its fingerprint. */
PetscErrorCode wl_find_temperatures(WlModel *model);
