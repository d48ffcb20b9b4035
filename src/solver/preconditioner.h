/* An approximate inverse of the secant stiffness, chosen by the size and kind of the problem. PETSc's -pc_ options
   override the choice. Arrays hold the owned unknowns, with zeros at the fixed ones. All functions are collective. */
#pragma once

#include "fem/batch.h"

typedef struct WlPreconditioner WlPreconditioner;

typedef enum {
  WL_FACTORISATION,
  WL_MULTIGRID,          /* algebraic, on the assembled matrix */
  WL_CORNERS_FACTORISED, /* smoothing on quadratic cells with no matrix, over a linear coarse level */
  WL_CORNERS_MULTIGRID,
} WlStrategy;

static inline bool wl_is_on_corners(WlStrategy strategy)
{
  return strategy == WL_CORNERS_FACTORISED || strategy == WL_CORNERS_MULTIGRID;
}

static inline bool wl_is_factorised(WlStrategy strategy)
{
  return strategy == WL_FACTORISATION || strategy == WL_CORNERS_FACTORISED;
}

PetscErrorCode wl_choose_strategy(const WlModel *model, WlStrategy *strategy);

/* Both arguments must outlive it. */
PetscErrorCode wl_preconditioner_create(const WlBatches *batches, const bool *fixed, WlPreconditioner **preconditioner);
PetscErrorCode wl_preconditioner_destroy(WlPreconditioner **preconditioner);

/* Builds it for this damage (NULL: none), less the share `shift` of it. */
PetscErrorCode wl_preconditioner_renew(WlPreconditioner *preconditioner, const double *damage, double shift);

PetscErrorCode wl_preconditioner_apply(WlPreconditioner *preconditioner, const double *forces, double *displacement);

/* Solves with the stiffness of the last renewal. Fails as bad input if that is singular. */
PetscErrorCode wl_preconditioner_solve(WlPreconditioner *preconditioner, const double *forces, double *displacement);

/* The damage that it stands for. Local. */
const double *wl_preconditioner_damage(const WlPreconditioner *preconditioner);

/* About how many Krylov iterations a renewal costs. Local. */
double wl_preconditioner_renewal_cost(const WlPreconditioner *preconditioner);
