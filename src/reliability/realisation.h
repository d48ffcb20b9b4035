/* Solves tasks on one system. All functions are collective on its communicator. */
#pragma once

#include "reliability/random_field.h"
#include "reliability/task.h"
#include "solver/path/peak.h"

typedef struct {
  WlSystem *system;
  WlPeakFinder *finder;
  double (*positions)[3]; /* where each Gauss point takes the field */
  WlRandomField field;
  double *z;
  double *factors;       /* xi at each Gauss point, in the last task */
  double residual_force; /* see WlPeakOptions; infinite unless set */
  /* Called between the steps of a solution; may be NULL. */
  void (*between_steps)(void *context);
  void *context;
} WlRealiser;

/* Both arguments must outlive the realiser. */
PetscErrorCode wl_realiser_create(WlSystem *system, const WlMarginal *marginals, WlRealiser *realiser);

/* Leaves the system's strength factors at 1. */
PetscErrorCode wl_realiser_destroy(WlRealiser *realiser);

/* The outcome's gradient is on the first rank alone. Without one, the body is left past its peak. */
PetscErrorCode wl_realiser_solve(WlRealiser *realiser, const WlTask *task, WlOutcome *outcome);

/* Gathers lists of items on the first rank, which frees its own and gets the whole. */
PetscErrorCode wl_gather_items(MPI_Comm comm, size_t item_size, int *count, void *items_address);
