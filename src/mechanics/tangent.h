/* The consistent tangent K_t = df/du of the body's trial state, and its transpose. Both are matrix-free. The nonlocal
   average makes K_t unsymmetric. Functions that can fail are collective. */
#pragma once

#include "mechanics/body.h"

/* Fills in the change of the forces for a change of the displacement and the load factor. */
PetscErrorCode wl_tangent_evaluate(WlBody *body, WlSolution *change);

/* The same to about five digits and faster, for the iterations of a solver. */
PetscErrorCode wl_tangent_estimate(WlBody *body, WlSolution *change);

/* forces = K_t change, at a fixed load factor. */
PetscErrorCode wl_tangent_apply(WlBody *body, const double *change, double *forces);

/* That to about five digits, and in the same pass the elastic forces of the cells. */
PetscErrorCode wl_tangent_estimate_with_elastic(WlBody *body, const double *change, double *forces, double *elastic);

/* Only the part of it that comes from the growth of damage. */
PetscErrorCode wl_tangent_estimate_softening(WlBody *body, const double *change, double *forces);

/* Along the change last given to wl_tangent_apply, or its opposite if that dissipates: the energy that the points which
   have just turned from loading to unloading would win back if their damage could heal. */
PetscErrorCode wl_tangent_unloading(const WlBody *body, double *energy);

/* Moves the tangent towards the secant until the next trial state: the growth of damage counts with this share. */
void wl_tangent_damp(WlBody *body, double share);

/* forces = K_t^T weights + the derivative by the displacement of the sum over the points of kappa_weights times kappa.
   `weights` is laid out as a displacement. `kappa_weights` may be NULL. */
PetscErrorCode wl_tangent_apply_transpose(WlBody *body, const double *weights, const double *kappa_weights,
                                          double *forces);

/* One step back of an adjoint sweep, for the quantity weights.f + sum of kappa_weights times kappa at a fixed
   displacement. Adds its derivative by ln xi to `gradient`, and makes `kappa_weights` its derivative by the committed
   kappa. */
void wl_tangent_pull_back(WlBody *body, const double *weights, double *kappa_weights, double *gradient);

/* Whether kappa grows at any point whose weight is not 0. */
PetscErrorCode wl_tangent_loads_any(const WlBody *body, const double *kappa_weights, bool *loads);

/* The relative loss of stiffness d omega/(1 - omega) at each point, for the last wl_tangent_apply of a softening body.
   It is 0 where a point is not loading. Local. */
void wl_tangent_losses(const WlBody *body, double *losses);

/* Makes the points of a softening body that are not `kept` unload, until the next internal forces. Local. */
void wl_tangent_confine(WlBody *body, const bool *kept);

/* After wl_tangent_apply_transpose: this rank's share of the derivative by the load factor, through the temperature. */
double wl_tangent_thermal_rate(const WlBody *body);
