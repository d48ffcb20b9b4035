/* Anisotropic stiffness at a few Gauss points, on top of the secant stiffness: what closed cracks add to it. */
#pragma once

#include "fem/batch.h"
#include "fem/stiffness.h"

typedef struct {
  int cell, point; /* the second counts within the cell */
  WlModuli moduli; /* symmetric and positive semidefinite */
} WlPointModuliItem;

/* The items go by cell. */
typedef struct {
  int count;
  size_t capacity;
  WlPointModuliItem *items;
} WlPointModuli;

/* A copy, for the caller to free. */
WlPointModuli wl_point_moduli_scaled(double factor, const WlPointModuli *list);
void wl_point_moduli_free(WlPointModuli *list);

/* Adds `factor` times their stiffness to a matrix, which the caller then assembles. */
PetscErrorCode wl_point_moduli_add_stiffness(const WlNumbering *numbering, const WlPointModuli *list, double factor,
                                             Mat matrix);

/* Add that stiffness's diagonal, and its forces for a displacement, at this rank's local unknowns. */
void wl_point_moduli_add_diagonal(const WlModel *model, const WlPointModuli *list, double *diagonal);
void wl_point_moduli_add_forces(const WlBatches *batches, const WlPointModuli *list, const double *displacement,
                                double *forces);
