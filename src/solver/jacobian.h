/* The bordered Jacobian of Newton's method, matrix-free, with its Krylov solver:

     | K_t    -q   | | du      |
     | dc/du  dc/dl| | dlambda |

   Its vectors hold the free unknowns, with zeros under Dirichlet conditions, and on rank 0 one more entry for the load
   factor. All functions are collective. */
#pragma once

#include <petscksp.h>

#include "solver/linear/options.h"
#include "solver/system.h"

/* Must not move once it is set up. */
typedef struct {
  WlSystem *system;
  const WlStage *stage;
  const WlFunctional *constraint;
  double row_scale;   /* turns the constraint into a force */
  double elimination; /* 1/constraint(response) if the preconditioner eliminates the constraint exactly, otherwise 0 */
  WlFunctional eliminated; /* a copy of that constraint, for the next renewal */
  WlSolution response;     /* of the preconditioner to the growing loads, scaled to forces of norm 1 */
  WlSolution change;       /* the last solution, and work */
  Mat matrix;
  KSP krylov;
  WlSolverOptions options;
  Vec right_side, solution;
  double best_rate, waste; /* Krylov iterations: the fewest for a digit since the last renewal, and those beyond that */
  double krylov_count;
} WlJacobian;

PetscErrorCode wl_jacobian_create(WlSystem *system, WlJacobian *jacobian);
PetscErrorCode wl_jacobian_destroy(WlJacobian *jacobian);

PetscErrorCode wl_jacobian_set_stage(WlJacobian *jacobian, const WlStage *stage);

/* Sets the last row, scaled so that the secant response has the value 1 in it. Not finite if it has none. */
PetscErrorCode wl_jacobian_set_constraint(WlJacobian *jacobian, const WlFunctional *constraint);

/* Rebuilds the preconditioner for the body's trial state if its age has cost as many iterations as that does, or only
   if the last solution ran out of iterations. */
PetscErrorCode wl_jacobian_renew_if_stale(WlJacobian *jacobian);
PetscErrorCode wl_jacobian_renew_if_failed(WlJacobian *jacobian);

/* Makes the residual of a solution the right side, and gives its norm. For a tangent, `with_held` is false. */
PetscErrorCode wl_jacobian_form_residual(WlJacobian *jacobian, bool with_held, double target,
                                         const WlSolution *solution, double *norm);

/* Solves for `change`, from a right side that has this norm. Gives the share of it that is left. */
PetscErrorCode wl_jacobian_solve(WlJacobian *jacobian, double norm, double tolerance, double *left);

/* solution = from - length times `change`, with the Dirichlet conditions set exactly. Local. */
void wl_jacobian_update(const WlJacobian *jacobian, const WlSolution *from, double length, bool with_held,
                        WlSolution *solution);

/* See wl_newton_adjoint. */
PetscErrorCode wl_jacobian_solve_adjoint(WlJacobian *jacobian, const WlFunctional *objective,
                                         const double *kappa_weights, double tolerance, double *weights, double *left);

/* The norm of a solution's internal forces, reactions included. */
PetscErrorCode wl_force_norm(const WlModel *model, const WlSolution *solution, double *norm);
