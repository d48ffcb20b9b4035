/* What water adds to the body's forces and tangent, beyond the load cases; see mechanics/water/water.h. In a smeared
   crack that the water reaches, its pressure p adds -fill p I to the stress. The fill is the share of the tensile
   strength that the point has lost. Functions that can fail are collective. */
#pragma once

#include "mechanics/state.h"

typedef struct WlBody WlBody;

/* Once the trial state of the cells and joints is known: takes the water's forces off the internal ones. */
PetscErrorCode wl_wet_body_add_forces(WlBody *body, double *forces);

/* Adds the change of those forces for a change of the displacement and the load factor, but for the part that comes
   with growing damage, which the cells' own tangent takes in. */
PetscErrorCode wl_wet_body_add_tangent(const WlBody *body, bool transposed, const double *change,
                                       double load_factor_change, double *forces);

/* This rank's share of the water's forces in the trial state, at its local unknowns; NULL if there is no such water. */
const double *wl_body_water_forces(const WlBody *body);

/* The derivative of all external forces by the load factor in the trial state, at the owned unknowns of a local array.
   Its product with a displacement is, for water, the volume that it takes up, that of the cracks included. */
PetscErrorCode wl_body_load_rates(const WlBody *body, double *rates);

/* This rank's share of weights.(d internal forces/d load factor), as far as water causes that. */
double wl_body_water_rate(const WlBody *body, const double *weights);

/* The water's pressure at each joint point; NULL likewise. */
const double *wl_body_joint_pressures(const WlBody *body);

/* What the water in a smeared crack takes off the stress at a Gauss point of a cell: fill p. */
double wl_body_crack_pressure(const WlBody *body, int cell, int point);
