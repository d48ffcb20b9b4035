/* What the body's forces and its tangent share. */
#pragma once

#include "mechanics/body.h"
#include "mechanics/body_data.h"

/* Adds the nodal and the thermal forces of the stress in each row. */
void wl_body_add_forces(WlBody *body, const WlBatch *batch, const WlLaneTensor stresses[], double *forces);

/* Zeroes both. */
void wl_body_clear_forces(WlBody *body, double *forces);

/* Collective. Gives a solution the thermal forces of all ranks. */
PetscErrorCode wl_body_sum_thermal_forces(const WlBody *body, WlSolution *solution);

/* A crack band takes the mean over its cell, so that the band is one cell wide whatever the cell's order. */
void wl_body_cell_means(const WlBody *body, const WlBatch *batch, const double *values, double *means);
