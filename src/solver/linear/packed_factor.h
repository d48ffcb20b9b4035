/* A Cholesky factor packed for solving. The solves are bound by memory traffic, so the entries are kept in fixed point,
   which is ample for a preconditioner; the arithmetic is double. */
#pragma once

#include "solver/linear/front.h"
#include "solver/linear/supernodes.h"

typedef struct {
  int panel_count;
  struct WlPanel *panels; /* one for each supernode */
  int *rows;
  struct WlStrip *strips;
  struct WlTileHalves *high, *low;
  WlLanes *work;
} WlPackedFactor;

/* Makes room for the columns of the supernodes, in a matrix of that size. */
WlPackedFactor wl_packed_factor_create(int size, int count, const WlSupernode *supernodes);
void wl_packed_factor_free(WlPackedFactor *packed);

/* The memory that this takes. */
double wl_packed_factor_bytes(int count, const WlSupernode *supernodes);

/* Takes a supernode's columns from its eliminated front, which is spoilt but for its Schur complement. */
void wl_packed_factor_set(const WlPackedFactor *packed, int supernode, const WlFront *front);

/* In place, in the factor's order; x has one more entry, which must be 0. With the packed columns [L; B], forward sets
   x1 = L^-1 x1 and then x2 -= B x1, and backward sets x1 = L^-T (x1 - B^T x2). Unless `exact`, they read half as much
   and take each entry to 2e-5 of the largest in its column. */
void wl_packed_factor_forward(const WlPackedFactor *packed, bool exact, double *x);
void wl_packed_factor_backward(const WlPackedFactor *packed, bool exact, double *x);
