/* The thermal strain of a temperature field, as an eigenstrain.

   A linear temperature expands a free body by a quadratic displacement, without stress. A linear or a curved cell
   cannot take that shape, so alpha T itself would leave it stressed. The part of the temperature that is linear within
   a cell therefore counts as the strain that the cell finds for that displacement at its nodes. */
#pragma once

#include "fem/batch.h"

/* The changes of temperature of a load case. */
typedef struct {
  double *temperatures; /* at each node of each cell, in the order of the mesh's cell_nodes */
  WlTensor *strains;    /* at each Gauss point, to be subtracted from the strain of a displacement */
  /* Of the undamaged body with every node held: the norm of the nodal forces, and twice the stored energy. */
  double restraint_norm, restraint_work;
} WlThermalField;

/* Collective. Takes over the temperatures. */
PetscErrorCode wl_thermal_field_create(const WlModel *model, double *temperatures, WlThermalField **field);
void wl_thermal_field_free(WlThermalField *field);

/* A new field, in which the restraint's figures are bounds. NULL stands for no field, here and below. */
WlThermalField *wl_thermal_field_sum(const WlModel *model, const WlThermalField *first, const WlThermalField *second);

/* The temperature held + factor times growing. It owns neither field. */
typedef struct {
  const WlThermalField *held, *growing;
  double factor;
} WlHeating;

static inline bool wl_heats(WlHeating heating)
{
  return heating.held || heating.growing;
}

WlTensor wl_thermal_strain(WlHeating heating, int point);
WlTensor wl_mean_thermal_strain(const WlModel *model, WlHeating heating, int cell);

/* Collective. The temperature at each local node; the mean of the cells' where they differ. */
PetscErrorCode wl_nodal_temperatures(const WlModel *model, WlHeating heating, double *temperatures);

/* In plane stress the strain of a displacement lacks what the heating adds to the thickness. This adds it, at each
 * point. */
void wl_add_thermal_thickening(const WlModel *model, WlHeating heating, WlTensor *strains);

/* Turns the strain in each row of a batch, or at each of the model's points, into the elastic strain. */
void wl_batch_subtract_thermal(const WlBatch *batch, WlHeating heating, WlLaneTensor strains[]);
void wl_subtract_thermal(const WlModel *model, WlHeating heating, WlTensor *strains);

/* -∫ stress : thermal strain dV over a batch: the force that does work on a factor of the field. */
double wl_batch_thermal_force(const WlModel *model, const WlBatch *batch, const WlThermalField *field,
                              const WlLaneTensor stresses[]);

/* Collective. The same over the undamaged body, for the stress of a displacement and a heating. */
PetscErrorCode wl_elastic_thermal_force(const WlBatches *batches, const double *displacement, WlHeating heating,
                                        const WlThermalField *field, double *force);

/* Collective. Adds the internal forces of a field at rest, -∫ Bᵀ (1 - damage) C : thermal strain dV, at the owned
   nodes. `damage` may be NULL. */
PetscErrorCode wl_add_restraint_forces(const WlBatches *batches, const double *damage, const WlThermalField *field,
                                       double *forces);

/* How one cell expands. Its thermal strain at any point follows from wl_expansion_strain. */
typedef struct {
  double motion[WL_MAX_NODES][3]; /* the free displacement of the nodes under the linear part */
  double linear[WL_MAX_NODES];    /* alpha T of that part, at the nodes */
  double rest[WL_MAX_POINTS];     /* and of the rest, at the Gauss points */
} WlExpansion;

void wl_cell_expansion(const WlModel *model, WlHeating heating, int cell, WlExpansion *expansion);

/* At a point with these shape functions N and dN/dX, this dX/dx and this value of the rest. */
WlTensor wl_expansion_strain(const WlModel *model, int cell, const WlExpansion *expansion, const double N[],
                             const double dNdX[][3], double dXdx[3][3], double rest);
