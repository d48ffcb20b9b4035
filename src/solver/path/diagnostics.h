/* Warnings about a softening run as a whole. */
#pragma once

#include "solver/capacity.h"
#include "solver/system.h"

/* Collective. Warns if loads bear on nodes that cracking has left almost without stiffness. Isotropic damage carries no
   compression either, so such a load tears the crack open further than it would in concrete. */
PetscErrorCode wl_warn_of_loose_loads(const WlSystem *system, const double *damage, const WlStage *stage,
                                      double load_factor, double dissipated_energy, WlWarnings *warnings);

/* Warns of steps that were accepted on a stalled residual. */
void wl_warn_of_residuals(const WlHistory *history, bool arc_length, WlWarnings *warnings);

/* Warns of an end before the peak, and of a bifurcation. */
void wl_warn_of_path(const WlHistory *history, WlEndCause cause, WlBranchChoice branch, WlWarnings *warnings);
