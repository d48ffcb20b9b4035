/* Errors and reductions across ranks. Code above this layer returns PetscErrorCode and checks each call. */
#pragma once

#include <petscsys.h>
#include <stdbool.h>

#include "base/error.h"

#if PETSC_VERSION_LT(3, 19, 0)
#define PETSC_SUCCESS 0
#endif

/* Collective. If any rank holds an error, raises that of the lowest such rank on all of them, so that they leave
   together with one message. */
PetscErrorCode wl_raise_together(MPI_Comm comm, const WlError *error);

/* Raises an error that every rank has found for itself. */
#define WL_RAISE(comm, status, ...)                                                                                    \
  do {                                                                                                                 \
    WlError raised_;                                                                                                   \
    wl_fail(&raised_, status, __VA_ARGS__);                                                                            \
    PetscCall(wl_raise_together(comm, &raised_));                                                                      \
  } while (0)

/* Collects errors in `caught` without a trace, until PetscPopErrorHandler. One that PETSc itself raises may be known
   to a single rank: on several ranks it is printed and aborts the job with status 1. */
PetscErrorCode wl_catch_errors(WlError *caught);

int wl_rank(MPI_Comm comm);
int wl_rank_count(MPI_Comm comm);

/* Collective, in place. */
PetscErrorCode wl_sum(MPI_Comm comm, int count, double *values);
PetscErrorCode wl_max(MPI_Comm comm, int count, double *values);
PetscErrorCode wl_any(MPI_Comm comm, bool *flag);

/* Collective. Gives every rank the `count` values of the rank whose first value is largest. */
PetscErrorCode wl_share_largest(MPI_Comm comm, int count, double *values);

/* Collective. Gives every rank the rows of all, in the order of the ranks, for the caller to free. `count` comes in
   as this rank's number of rows, and goes out as the total. */
PetscErrorCode wl_gather_rows(MPI_Comm comm, size_t row_size, const void *own, int *count, void **all);

/* Enters a stage of -log_view, until PetscLogStagePop. */
PetscErrorCode wl_push_stage(const char *name);
