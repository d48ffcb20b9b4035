#include "base/dense.h"

#include <gsl/gsl_linalg.h>

#include "base/memory.h"

void wl_dense_invert(int size, int stride, double *matrix, double *inverse)
{
  const size_t count      = (size_t)size;
  gsl_permutation pivots  = {count, WL_NEW(size_t, count)};
  gsl_matrix_view factors = gsl_matrix_view_array_with_tda(matrix, count, count, (size_t)stride);
  gsl_matrix_view result  = gsl_matrix_view_array_with_tda(inverse, count, count, (size_t)stride);
  int sign;
  gsl_linalg_LU_decomp(&factors.matrix, &pivots, &sign);
  gsl_linalg_LU_invert(&factors.matrix, &pivots, &result.matrix);
  free(pivots.data);
}
