/* The resultants on the deck's sections. They come from the nodal forces of the cells that a plane cuts, and not from
   stresses sampled on it, so they balance the loads on any mesh. */
#pragma once

#include "mechanics/body.h"

typedef struct WlSections WlSections;

/* Collective. They are to be freed in any case. */
PetscErrorCode wl_sections_create(const WlBatches *batches, WlWarnings *warnings, WlSections **sections);
void wl_sections_free(WlSections *sections);

/* Collective. Fills in the sections' part of a step's readings (input/deck/section_values.h), for the body's trial
   state, which has all constant loads and this load factor. */
PetscErrorCode wl_sections_read(const WlSections *sections, WlBody *body, double load_factor, double *readings);
