/* Small dense matrices. */
#pragma once

/* Inverts the leading `size` rows and columns of an array whose rows have `stride` entries, into one of the same
   shape. The matrix is used up. */
void wl_dense_invert(int size, int stride, double *matrix, double *inverse);
