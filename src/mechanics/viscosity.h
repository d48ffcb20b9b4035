/* An artificial viscosity, with which a body creeps through a snap instead of jumping. In one step of pseudo-time it
   adds the forces viscosity K (u - anchor), where K is the elastic stiffness, and a joint counts as one more layer of
   cells. Nothing here is collective. */
#pragma once

#include "mechanics/state.h"

typedef struct WlBody WlBody;

/* For the evaluations that follow; 0 turns it off. `anchor` is a displacement, and must outlive them. */
void wl_body_set_viscosity(WlBody *body, double viscosity, const double *anchor);
double wl_body_viscosity(const WlBody *body);

/* Add the viscous forces of the trial state, or their change for a change of the displacement. */
void wl_viscosity_add_forces(const WlBody *body, double *forces);
void wl_viscosity_add_tangent(const WlBody *body, const double *change, double *forces);

/* The shares of a joint point's own stiffness that the viscosity adds. */
WlJointShares wl_viscous_shares(const WlBody *body, const WlJointPoint *point);
