/* The multifrontal Cholesky factorisation of one rank's stiffness, all but the nodes that it shares with other ranks.
 */
#pragma once

#include "solver/linear/packed_factor.h"

typedef struct {
  WlSupernodes supernodes;
  WlPackedFactor packed;
  size_t work_size; /* vectors, for a front and the update matrices that wait for theirs */
  WlLanes *work;
} WlCholesky;

/* The matrix is sequential AIJ, and only its pattern is read. `shared` has a flag for each block of rows. */
PetscErrorCode wl_cholesky_create(Mat matrix, const bool *shared, WlCholesky *cholesky);
void wl_cholesky_free(WlCholesky *cholesky);

/* The memory that it takes once it has factorised. */
double wl_cholesky_bytes(const WlCholesky *cholesky);

/* Factorises, and gives the Schur complement on the shared unknowns, which is valid until the next call. */
PetscErrorCode wl_cholesky_factorise(WlCholesky *cholesky, Mat matrix, WlFront *complement);
