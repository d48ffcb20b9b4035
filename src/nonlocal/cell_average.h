/* A quick nonlocal average of a stress from cell to cell, each cell taken as one point at its centroid. It suits cells
   smaller than the nonlocal length, and models without symmetry planes, across which shear would change its sign. All
   functions are collective. */
#pragma once

#include "fem/model.h"

typedef struct WlCellAverage WlCellAverage;

PetscErrorCode wl_cell_average_create(const WlModel *model, WlCellAverage **average);
PetscErrorCode wl_cell_average_destroy(WlCellAverage **average);

/* In place, on a stress for each local cell. A material with no nonlocal entry keeps its own. */
PetscErrorCode wl_cell_average_apply(WlCellAverage *average, WlTensor *tensors);

/* This rank's stored weights, which the first use makes. Local. */
double wl_cell_average_bytes(const WlCellAverage *average);
