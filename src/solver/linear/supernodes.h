/* The symbolic part of a sparse Cholesky factorisation: METIS orders the nodes by nested dissection, and CHOLMOD finds
   the pattern of the factor. */
#pragma once

#include <petscmat.h>
#include <stdbool.h>

/* Consecutive columns of the factor that have the same rows below them. */
typedef struct {
  int first, width;
  int row_count;
  const int *rows; /* ascending */
  int child_count; /* of supernodes whose first row below lies in this one */
} WlSupernode;

/* Children come before their parent, each with its subtree. The shared unknowns come last in the factor's order and are
   not eliminated: they are the rows of the last supernode, the root, which has no columns. */
typedef struct {
  int size, inner_size; /* unknowns: all, and those that are not shared */
  int *order;           /* the matrix's row at each place in the factor's order */
  int *places;          /* the inverse of that */
  int count;
  WlSupernode *items;
  int *rows;
} WlSupernodes;

/* The matrix is sequential AIJ with full blocks. `shared` has a flag for each block of rows. */
PetscErrorCode wl_supernodes_create(Mat matrix, const bool *shared, WlSupernodes *supernodes);
void wl_supernodes_free(WlSupernodes *supernodes);
