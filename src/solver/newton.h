/* Newton's method on the displacement u and the load factor lambda together:

     residual:    f(u) - lambda q - q_held = 0   at the free unknowns
     constraint:  c(u, lambda, f) = target

   The constraint picks a point of the path, and keeps the bordered Jacobian regular at a peak and at a snap-back. The
   Jacobian is matrix-free and is solved by FGMRES. All functions that can fail are collective. */
#pragma once

#include "solver/relaxation.h"

typedef struct WlNewton WlNewton;

/* What to do when Newton's method stalls: this many rounds of secant iteration, each followed by Newton's method. From
   WL_FALLBACK_TWICE on, a residual that stalls somewhat above the tolerance is accepted as the last resort. */
typedef enum {
  WL_FALLBACK_NONE,
  WL_FALLBACK_ONCE,
  WL_FALLBACK_TWICE,
  WL_FALLBACK_THRICE,
  WL_FALLBACK_UTMOST,
} WlFallback;

PetscErrorCode wl_newton_create(WlSystem *system, WlNewton **newton);
PetscErrorCode wl_newton_destroy(WlNewton **newton);

/* Must come before the first solution, and again whenever the stage changes or the system has been reset. */
PetscErrorCode wl_newton_set_stage(WlNewton *newton, const WlStage *stage);

/* The relative residual at which iteration stops; 1e-8 unless set. Local. */
void wl_newton_set_tolerance(WlNewton *newton, double tolerance);

/* The corrector. Improves a predicted solution until it is in equilibrium and meets the constraint, and leaves it as
   the body's trial state. Adds its iterations to the count. */
PetscErrorCode wl_newton_solve(WlNewton *newton, const WlFunctional *constraint, double target, WlFallback fallback,
                               WlSolution *solution, int *iterations, bool *converged);

/* The corrector for a body with contact, friction or water in it. Where Newton's method fails, it takes up to so many
   iterations of wl_relax, which may end far from the prediction. */
PetscErrorCode wl_newton_solve_nonsmooth(WlNewton *newton, const WlFunctional *constraint, double target,
                                         WlRelaxing *relaxing, WlSolution *solution, int *iterations, bool *converged);

/* Improves a guess at the tangent to the path in the body's trial state, scaled so that the constraint has the value
   `rate` along it. */
PetscErrorCode wl_newton_path_tangent(WlNewton *newton, const WlFunctional *constraint, double rate,
                                      WlSolution *tangent, bool *converged);

/* The adjoint of the corrector in the body's trial state. If the internal forces change by df at a fixed displacement,
   and the solution then regains equilibrium and the constraint, the objective plus the sum of `kappa_weights` times
   kappa changes by weights.df. `weights` is laid out as a displacement. */
PetscErrorCode wl_newton_adjoint(WlNewton *newton, const WlFunctional *constraint, const WlFunctional *objective,
                                 const double *kappa_weights, double *weights, bool *converged);

/* The residual of the last wl_newton_solve; see WlStep. Local. */
double wl_newton_residual(const WlNewton *newton);

/* The Krylov iterations so far. Local. */
double wl_newton_krylov_count(const WlNewton *newton);
