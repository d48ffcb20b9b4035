/* Temperatures from a view in the mesh file. Each cell takes them from the file's element that it lies in, so they
   outlast a raised order, refinement and the splitting at joints. */
#pragma once

#include "fem/model.h"

/* Collective. Sets the entries of the cells that are `inside` in `temperatures`, which has one for each node of each
   cell, and mixes the view's values into `fingerprint`. Rank 0 alone reads the file. */
PetscErrorCode wl_sample_view(const WlModel *model, const WlLoadSpec *load, const bool *inside, double *temperatures,
                              uint64_t *fingerprint);
