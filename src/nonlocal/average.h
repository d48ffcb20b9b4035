/* The nonlocal average of a scalar over the Gauss points of one material. Its sources are those points, and those
   of the materials that it averages across. Arrays are indexed as the model's points. All functions are collective. */
#pragma once

#include "fem/model.h"
#include "nonlocal/weights.h"

typedef struct WlAverage WlAverage;

/* `budget` is shared by a rank's averages: the bytes still free for storing weights. Those that do not fit are
   computed anew at each use. */
PetscErrorCode wl_average_create(const WlModel *model, int material, const WlNonlocalParams *nonlocal, double *budget,
                                 WlAverage **average);
PetscErrorCode wl_average_destroy(WlAverage **average);

/* Averages that stay below their point's limit may come out as 0. No limit may lie below `threshold`. */
PetscErrorCode wl_average_above(WlAverage *average, double threshold, const double *limits, const double *values,
                                double *averages);

/* Forgets where values have passed a threshold, so that wl_average_above is cheap again. Local. */
void wl_average_deactivate(WlAverage *average);

/* Averages wherever `wanted` is not 0; other points may be left as they are. */
PetscErrorCode wl_average_where(WlAverage *average, WlWeightPrecision precision, const double *wanted,
                                const double *values, double *averages);

/* With the average as a matrix W, adds W^T values to `transposed`. Points whose value is 0 cost nothing. */
PetscErrorCode wl_average_transpose(WlAverage *average, const double *values, double *transposed);

/* Averages several fields everywhere, in place, and reads the weights only once. */
PetscErrorCode wl_average_fields(WlAverage *average, int count, double *const *fields);

typedef struct {
  double halo_points, halo_ranks;
  double stored_bytes;  /* of weights, received ones included */
  double applied_bytes; /* weights and their indices, summed over all uses */
} WlAverageCounts;

/* Local. */
WlAverageCounts wl_average_counts(const WlAverage *average);
