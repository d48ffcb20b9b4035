/* The cell kernels. They work on batches of cells of one kind and material, a cell in each vector lane, and are
   matrix-free. */
#pragma once

#include "base/lanes.h"
#include "fem/model.h"

typedef struct {
  const WlElement *element;
  int material;
  int first_cell, cell_count; /* spare lanes repeat the last cell, with no volume */
  int first_point;
  size_t first_row;        /* a row is one Gauss point of every lane */
  const int *unknowns;     /* [node][lane]: the place of the node's first component in a displacement */
  const WlLanes *geometry; /* for each row: the inverse Jacobian dX/dx, then the volume w det J */
  int geometry_stride;     /* from row to row; 0 if all rows are alike, as in cells with straight, parallel sides */
} WlBatch;

typedef struct {
  const WlModel *model;
  int count;
  WlBatch *items;
  size_t row_count;
  int *unknowns;
  WlLanes *geometry;
} WlBatches;

WlBatches wl_batches_create(const WlModel *model);
void wl_batches_free(WlBatches *batches);

#define FOR_EACH_BATCH(batch, batches)                                                                                 \
  for (const WlBatch *(batch) = (batches)->items; (batch) < (batches)->items + (batches)->count; (batch)++)

/* One past the model's index of the batch's last Gauss point. */
static inline int wl_batch_end(const WlBatch *batch)
{
  return batch->first_point + batch->cell_count * batch->element->rule.count;
}

/* The model's index of Gauss point q of a lane. */
static inline int wl_batch_point(const WlBatch *batch, int q, int lane)
{
  return batch->first_point + (lane < batch->cell_count ? lane : batch->cell_count - 1) * batch->element->rule.count +
         q;
}

/* One row of the values at the model's points. */
static inline WlLanes wl_batch_row(const WlBatch *batch, int q, const double *values)
{
  WlLanes row;
  for (int lane = 0; lane < WL_LANES; lane++) row[lane] = values[wl_batch_point(batch, q, lane)];
  return row;
}

static inline void wl_batch_set_row(const WlBatch *batch, int q, WlLanes row, double *values)
{
  for (int lane = 0; lane < WL_LANES; lane++)
    if (lane < batch->cell_count) values[wl_batch_point(batch, q, lane)] = row[lane];
}

/* The strain in each row. */
void wl_batch_strains(const WlModel *model, const WlBatch *batch, const double *displacement, WlLaneTensor strains[]);

/* Turns the strain in each row into (1 - damage) C:strain. `damage` has a value for each point, or is NULL. */
void wl_batch_stresses(const WlModel *model, const WlBatch *batch, const double *damage, WlLaneTensor tensors[]);

/* Adds the internal forces ∫ Bᵀσ dV of the stress in each row. */
void wl_batch_add_forces(const WlModel *model, const WlBatch *batch, const WlLaneTensor stresses[], double *forces);

/* The strain at each of the model's points. */
void wl_point_strains(const WlBatches *batches, const double *displacement, WlTensor *strains);

/* Adds this rank's internal forces for a displacement, with this damage (NULL: none) held fixed and no closure. */
void wl_batches_add_forces(const WlBatches *batches, const double *damage, const double *displacement, double *forces);

/* Collective. Those forces of all ranks, at the owned nodes. */
PetscErrorCode wl_secant_forces(const WlBatches *batches, const double *damage, const double *displacement,
                                double *forces);
