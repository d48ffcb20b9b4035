/* Shape functions, as polynomials in the reference coordinates. */
#pragma once

#include "mesh/cell_kind.h"

typedef struct {
  int dimension, node_count;
  int powers[WL_MAX_NODES][3];                     /* the monomials, as many as there are nodes */
  double coefficients[WL_MAX_NODES][WL_MAX_NODES]; /* [monomial][node] */
} WlShape;

void wl_shape_init(WlCellKind kind, WlShape *shape);

/* Each node's value and its slopes along the reference axes. */
void wl_shape_evaluate(const WlShape *shape, const double reference[3], double values[], double slopes[][3]);

/* jacobian[i][j] = dx_i/dreference_j, from the slopes at a point and the nodes' positions; zz is 1 in the plane. */
void wl_shape_jacobian(const WlShape *shape, double slopes[][3], double positions[][3], double jacobian[3][3]);
