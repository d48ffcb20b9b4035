/* Follows a system's equilibrium path as the deck's `steps` ask, one converged step at a time. All functions that can
   fail are collective. */
#pragma once

#include "solver/capacity.h"
#include "solver/system.h"

typedef struct WlPath WlPath;

/* Sees each converged step before it is accepted: may fill in the step's hazards, and may ask for a shorter step
   instead. A wish that would make the step too short is passed over. */
typedef struct {
  PetscErrorCode (*call)(void *context, const WlState *state, WlStep *step, bool *shorten);
  void *context;
} WlStepMonitor;

/* Solves nothing. The system must be unloaded. It and `warnings` must outlive the path. */
PetscErrorCode wl_path_create(WlSystem *system, WlWarnings *warnings, WlPath **path);
PetscErrorCode wl_path_destroy(WlPath **path);

/* Solves the undamaged body, and refuses a gauge's target that the loads lead away from, if that can be told yet. */
PetscErrorCode wl_path_prepare(WlPath *path);

/* The state of the last accepted step. To resume, fill it in and call wl_path_restore with the steps up to it. */
WlState *wl_path_state(WlPath *path);
PetscErrorCode wl_path_restore(WlPath *path, const WlHistory *history);

/* Fills in a stored step's sections from the path's state, which must be that step's. */
PetscErrorCode wl_path_read_sections(WlPath *path, WlStep *step);

/* Whether the loading is complete. */
bool wl_path_finished(const WlPath *path, const WlHistory *history);

/* The peak so far. It counts as passed only once the load has clearly fallen, and not in a local snap, or a mechanism
   has formed; or, if the run `has_ended`, as it would in the results. The history must have a step. */
WlPeak wl_path_peak(const WlPath *path, const WlHistory *history, bool has_ended);

/* Appends the next step to the history. If there is none, that is no PETSc error: `stuck` gets the status
   WL_NO_CONVERGENCE with the cause and the remedy, and the state stays that of the last step. */
PetscErrorCode wl_path_advance(WlPath *path, WlStepMonitor monitor, WlHistory *history, WlError *stuck);

/* Judges the capacity, notes the standing of the peak in the history, and adds the warnings that need the whole run.
   `outcome` is why the run ended. It is cleared if the solver got stuck only after the fall that the deck asked for. */
PetscErrorCode wl_path_conclude(WlPath *path, WlHistory *history, WlError *outcome, WlCapacity *capacity);

/* The mode of the last step's critical eigenvalue, laid out as a displacement; NULL with stability off. */
const double *wl_path_critical_mode(const WlPath *path);

/* The seconds spent on stability, and the Krylov iterations of Newton's method, so far. */
double wl_path_stability_time(const WlPath *path);
double wl_path_krylov_count(const WlPath *path);
