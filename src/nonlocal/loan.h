/* Blocks of weights that one rank has lent to another. At each use the lender sends the values of their sources, and
   the borrower sends back the sums, to the last bit those that the lender would have found. */
#pragma once

#include "base/collective.h"
#include "nonlocal/weights.h"

typedef struct {
  MPI_Comm comm;
  int peer, block_count, source_count;
  int *lent, *sources;   /* the lender's indices */
  WlBlock *blocks, rows; /* the borrower's copies, and the arrays in which they lie end to end */
  double bytes;          /* of those */
  double *order;         /* the value of each source, then 1 for each block that is needed */
  double (*sums)[WL_CLUSTER_SIZE];
  MPI_Request requests[2];
} WlLoan;

/* Lends the blocks that `lent` lists, which must not be empty ones. Their sources are less than `source_count`. The
   peer must call wl_loan_borrow. */
PetscErrorCode wl_loan_lend(MPI_Comm comm, int peer, const WlBlock *blocks, int source_count, int count,
                            const int *lent, WlLoan *loan);
PetscErrorCode wl_loan_borrow(MPI_Comm comm, int peer, WlLoan *loan);
void wl_loan_free(WlLoan *loan);

/* One use: the lender orders the sums, the borrower serves them and adds the bytes that it read, and then both wait. */
PetscErrorCode wl_loan_order(WlLoan *loan, const bool *needed, const double *values);
PetscErrorCode wl_loan_serve(WlLoan *loan, double *bytes);
PetscErrorCode wl_loan_wait(WlLoan *loan);
