/* The joints' part of the body's forces and tangent; see material/joint.h. Nothing here is collective. */
#pragma once

#include "mechanics/state.h"

typedef struct WlBody WlBody;

/* Finds the trial state of the joints from the body's trial displacement, and adds their forces. */
void wl_joints_add_forces(WlBody *body, double *forces);

/* Adds the change of those forces for a change of the displacement, by the tangent or its transpose. */
void wl_joints_add_tangent(const WlBody *body, bool transposed, const double *change, double *forces);

/* See wl_tangent_damp. */
void wl_joints_damp(WlBody *body, double share);

/* Makes the trial state that of intact joints with no load. */
void wl_joints_reset(WlBody *body);

void wl_joints_commit(WlBody *body);

/* This rank's share of the energy dissipated between the committed and the trial state. */
double wl_joints_dissipation(const WlBody *body);

/* This rank's share of the shear tractions' work on the permanent slip. */
double wl_joints_slip_work(const WlBody *body);

/* The largest traction that a displacement would cause in an intact joint, over its strength. */
double wl_joints_utilisation(const WlModel *model, const double *displacement);

/* What each point of the trial state has lost of its stiffness, for a preconditioner. The caller frees them. */
WlJointShares *wl_joints_losses(const WlBody *body);

/* The trial state of each of the model's joint points. Its tractions are effective ones, without the water's. */
const WlJointResponse *wl_joint_responses(const WlBody *body);
