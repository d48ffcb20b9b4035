#include "solver/stability/stability.h"

#include "base/memory.h"
#include "mechanics/tangent_change.h"
#include "solver/stability/davidson.h"
#include "solver/stability/probe.h"

/* After a larger change of the tangent (see wl_tangent_change), the last modes say little about the new ones. */
static const double GRADUAL_CHANGE = 0.5;

/* The modes that are carried from step to step. */
enum { LOAD_MODE, HELD_MODE, SECOND_HELD_MODE, MODES };

struct WlStability {
  WlSystem *system;
  const WlModel *model;
  WlEigenproblem problem;
  WlDavidson davidson;
  WlProbe probe;
  WlTangentRecord last_tangent;
  bool has_modes;
  double *modes[MODES];
  double *critical_mode;
};

PetscErrorCode wl_stability_create(WlSystem *system, WlStability **created)
{
  PetscFunctionBeginUser;
  const WlModel *model   = system->model;
  WlStability *stability = *created = WL_NEW(WlStability, 1);
  stability->system                 = system;
  stability->model                  = model;
  stability->critical_mode          = WL_NEW(double, wl_local_unknowns(model));
  if (!model->softens) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(wl_eigenproblem_create(system, &stability->problem));
  PetscCall(wl_davidson_create(&stability->problem, &stability->davidson));
  stability->probe        = wl_probe_create(&stability->problem);
  stability->last_tangent = wl_tangent_record_create(model);
  for (int k = 0; k < MODES; k++) stability->modes[k] = WL_NEW(double, wl_owned_unknowns(model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_stability_destroy(WlStability **stability)
{
  PetscFunctionBeginUser;
  WlStability *old = *stability;
  if (!old) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(wl_davidson_destroy(&old->davidson));
  wl_probe_free(&old->probe);
  wl_eigenproblem_free(&old->problem);
  wl_tangent_record_free(&old->last_tangent);
  for (int k = 0; k < MODES; k++) free(old->modes[k]);
  free(old->critical_mode);
  free(old);
  *stability = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Searches from the path's direction, the last modes and the probe, and keeps the new modes. */
static PetscErrorCode search(WlStability *stability, const double *direction, const WlStep *step, bool thorough)
{
  PetscFunctionBeginUser;
  WlDavidson *davidson = &stability->davidson;
  WlSubspace *subspace = davidson->subspace;
  PetscCall(wl_subspace_clear(subspace));
  PetscCall(wl_subspace_extend(subspace, direction));
  for (int k = 0; k < MODES; k++) PetscCall(wl_subspace_extend(subspace, stability->modes[k]));
  PetscCall(wl_probe_search(&stability->probe, step->number, thorough, subspace));
  PetscCall(wl_davidson_solve(davidson, step, thorough));

  const WlRitz *load = &davidson->ritz[WL_UNDER_LOAD];
  const WlRitz *held = &davidson->ritz[WL_UNDER_DISPLACEMENT];
  PetscCall(wl_subspace_combine(subspace, load->vectors[0], stability->modes[LOAD_MODE]));
  PetscCall(wl_subspace_combine(subspace, held->vectors[0], stability->modes[HELD_MODE]));
  PetscCall(wl_subspace_combine(subspace, held->vectors[1], stability->modes[SECOND_HELD_MODE]));
  stability->has_modes = !isnan(davidson->values[WL_UNDER_LOAD]) && !isnan(davidson->values[WL_UNDER_DISPLACEMENT]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode set_critical_mode(WlStability *stability, const double *mode)
{
  PetscFunctionBeginUser;
  const WlModel *model = stability->model;
  double largest[2]    = {0, 1}; /* the size of the largest component, and its value */
  for (int i = 0; i < wl_owned_unknowns(model); i++)
    if (fabs(mode[i]) > largest[0]) {
      largest[0] = fabs(mode[i]);
      largest[1] = mode[i];
    }
  PetscCall(wl_share_largest(model->comm, 2, largest));
  for (int i = 0; i < wl_owned_unknowns(model); i++) stability->critical_mode[i] = mode[i] / largest[1];
  PetscCall(wl_part_spread(&model->part, model->dimension, stability->critical_mode));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_stability_evaluate(WlStability *stability, const double *direction, WlStep *step)
{
  PetscFunctionBeginUser;
  WlBody *body                  = stability->system->body;
  step->eigenvalue_load_control = step->eigenvalue_displacement_control = 1;
  if (step->max_damage == 0 && !wl_body_softening(body)) PetscFunctionReturn(PETSC_SUCCESS);

  double change;
  PetscCall(wl_tangent_change(body, &stability->last_tangent, &change));
  PetscCall(search(stability, direction, step, !stability->has_modes || change > GRADUAL_CHANGE));
  if (!stability->has_modes) PetscCall(search(stability, direction, step, true));

  step->eigenvalue_load_control         = stability->davidson.values[WL_UNDER_LOAD];
  step->eigenvalue_displacement_control = stability->davidson.values[WL_UNDER_DISPLACEMENT];
  const bool is_lost                    = step->eigenvalue_displacement_control < WL_UNSTABLE;
  PetscCall(set_critical_mode(stability, stability->modes[is_lost ? HELD_MODE : LOAD_MODE]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const double *wl_stability_mode(const WlStability *stability)
{
  return stability->critical_mode;
}
