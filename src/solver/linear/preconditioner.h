/* An approximate inverse of the secant stiffness, chosen by the size and kind of the problem. PETSc's -pc_ options
   override the choice. Arrays hold the owned unknowns, with zeros at the fixed ones. All functions are collective. */
#pragma once

#include "fem/secant.h"

typedef struct WlPreconditioner WlPreconditioner;

/* The prefix of the options of the secant stiffness, which solves the elastic problem and preconditions all others. */
#define WL_SECANT_PREFIX "secant_"

typedef enum {
  WL_FACTORISATION,
  WL_MULTIGRID,          /* algebraic, on the assembled matrix */
  WL_CORNERS_FACTORISED, /* smoothing on quadratic cells with no matrix, over a linear coarse level */
  WL_CORNERS_MULTIGRID,
  WL_CORNERS_AGGREGATES, /* that linear level is smoothed in turn, over multigrid on aggregates of corners */
  WL_AGGREGATES,         /* smoothing on linear solid cells with no matrix, over multigrid on aggregates of nodes */
} WlStrategy;

static inline bool wl_is_on_corners(WlStrategy strategy)
{
  return strategy == WL_CORNERS_FACTORISED || strategy == WL_CORNERS_MULTIGRID || strategy == WL_CORNERS_AGGREGATES;
}

static inline bool wl_is_factorised(WlStrategy strategy)
{
  return strategy == WL_FACTORISATION || strategy == WL_CORNERS_FACTORISED;
}

PetscErrorCode wl_choose_strategy(const WlModel *model, const char *prefix, WlStrategy *strategy);

/* `prefix` is that of its PETSc options. All arguments must outlive it. */
PetscErrorCode wl_preconditioner_create(const WlBatches *batches, const bool *fixed, const char *prefix,
                                        WlPreconditioner **preconditioner);
PetscErrorCode wl_preconditioner_destroy(WlPreconditioner **preconditioner);

/* Builds it for this stiffness (NULL: the elastic one), less the share `shift` of its damage. */
PetscErrorCode wl_preconditioner_renew(WlPreconditioner *preconditioner, const WlSecant *secant, double shift);

/* Builds it for the undamaged body from an empty matrix, so that no rounding of earlier renewals is left. */
PetscErrorCode wl_preconditioner_reset(WlPreconditioner *preconditioner);

PetscErrorCode wl_preconditioner_apply(WlPreconditioner *preconditioner, const double *forces, double *displacement);

/* Solves with the stiffness of the last renewal. Where multigrid stalls, it changes to a factorisation for
   good. Fails as bad input if the stiffness is singular. */
PetscErrorCode wl_preconditioner_solve(WlPreconditioner *preconditioner, const double *forces, double *displacement);

/* Turns the residual of such a solution into a correction that leaves this share of it, or else into zeros. */
PetscErrorCode wl_preconditioner_correct(WlPreconditioner *preconditioner, double share, double *residual);

/* Whether it factorises the whole stiffness. Local. */
bool wl_preconditioner_is_direct(const WlPreconditioner *preconditioner);

/* The stiffness that it stands for. Local. */
const WlSecant *wl_preconditioner_secant(const WlPreconditioner *preconditioner);

/* About how many Krylov iterations a renewal costs. Local. */
double wl_preconditioner_renewal_cost(const WlPreconditioner *preconditioner);
