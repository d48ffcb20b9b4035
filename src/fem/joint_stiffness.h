/* The joints' part of the secant stiffness: linear springs between their two sides. */
#pragma once

#include "fem/stiffness.h"

/* Adds these shares of each point's stiffness to a matrix, which the caller then assembles. */
PetscErrorCode wl_joint_stiffness_add(const WlNumbering *numbering, const WlJointShares *shares, Mat matrix);

/* Adds the diagonal of joints that have lost these shares, at this rank's local unknowns. */
void wl_joint_add_diagonal(const WlModel *model, const WlJointShares *losses, double *diagonal);
