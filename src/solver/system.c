#include "solver/system.h"

#include "base/memory.h"
#include "fem/materials.h"
#include "mechanics/closed_cracks.h"
#include "mechanics/coarse_cells.h"
#include "mechanics/joints.h"
#include "mechanics/viscosity.h"

/* An elastic solution's residual against all its nodal forces: within Newton's tolerance. One correction reduces it to
   no less than the given share, as rounding may stand in the way. */
static const double ELASTIC_TOLERANCE = 5e-9;
static const double LEAST_SHARE       = 1e-3;

PetscErrorCode wl_system_create(const WlModel *model, WlWarnings *warnings, WlSystem *system)
{
  PetscFunctionBeginUser;
  *system = (WlSystem){.model = model, .batches = wl_batches_create(model)};
  PetscCall(wl_loads_create(model, warnings, &system->loads));
  const int count          = system->loads.stage_count;
  const WlLoadCase **cases = WL_NEW(const WlLoadCase *, count + 1);
  for (int k = 0; k < count; k++) cases[k] = &system->loads.stages[k];
  cases[count]   = &system->loads.growing;
  system->stages = wl_stages_create(model, count + 1, cases);
  free(cases);
  PetscCall(wl_body_create(&system->batches, &system->body));
  PetscCall(wl_warn_of_coarse_cells(model, NULL, NULL, warnings));
  wl_warn_of_confinement(model->deck, model->materials, warnings);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_system_destroy(WlSystem *system)
{
  PetscFunctionBeginUser;
  PetscCall(wl_preconditioner_destroy(&system->preconditioner));
  PetscCall(wl_body_destroy(&system->body));
  free(system->response.constant);
  wl_stages_free(&system->stages);
  wl_loads_free(&system->loads);
  wl_batches_free(&system->batches);
  *system = (WlSystem){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lifts the Dirichlet conditions: leaves q - K motions, at the free unknowns, in solution->forces. */
static PetscErrorCode lift_motions(const WlSystem *system, const WlSecant *secant, const WlLoadCase *loads,
                                   WlSolution *solution)
{
  PetscFunctionBeginUser;
  PetscCall(wl_secant_apply(&system->batches, secant, loads->displacements, solution->forces));
  PetscCall(
      wl_add_restraint_forces(&system->batches, secant ? secant->damage : NULL, loads->thermal, solution->forces));
  for (int i = 0; i < wl_owned_unknowns(system->model); i++)
    solution->forces[i] = system->loads.fixed[i] ? 0 : loads->forces[i] - solution->forces[i];
  wl_remove_held_normals(system->model, solution->forces);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode add_motions(const WlSystem *system, const WlSecant *secant, const WlLoadCase *loads,
                                  WlSolution *solution)
{
  PetscFunctionBeginUser;
  const WlModel *model  = system->model;
  solution->load_factor = 1;
  for (int i = 0; i < wl_owned_unknowns(model); i++) solution->displacement[i] += loads->displacements[i];
  PetscCall(wl_part_spread(&model->part, model->dimension, solution->displacement));
  PetscCall(wl_secant_apply(&system->batches, secant, solution->displacement, solution->forces));
  PetscCall(
      wl_add_restraint_forces(&system->batches, secant ? secant->damage : NULL, loads->thermal, solution->forces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A prescribed motion loads the cells next to it far more than the body, so the solver stops too early. Newton's method
   would mend that too, but would keep some 30 vectors for it. */
static PetscErrorCode correct_stage(const WlSystem *system, WlStage *stage)
{
  PetscFunctionBeginUser;
  const WlModel *model    = system->model;
  const WlLoadCase *loads = stage->growing;
  WlSolution *solution    = &stage->elastic;
  const int count         = wl_owned_unknowns(model);
  double *change          = WL_NEW(double, count);
  for (int i = 0; i < count; i++) change[i] = system->loads.fixed[i] ? 0 : loads->forces[i] - solution->forces[i];
  wl_remove_held_normals(model, change);
  double squares[2] = {wl_owned_dot(model, solution->forces, solution->forces), wl_owned_dot(model, change, change)};
  PetscCall(wl_sum(model->comm, 2, squares));
  const double share = ELASTIC_TOLERANCE * sqrt(squares[0] / squares[1]);
  if (share < 1) {
    PetscCall(wl_preconditioner_correct(system->preconditioner, fmax(share / 2, LEAST_SHARE), change));
    for (int i = 0; i < count; i++) solution->displacement[i] += change[i] - loads->displacements[i];
    PetscCall(add_motions(system, NULL, loads, solution));
  }
  free(change);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode solve_stage(WlSystem *system, WlStage *stage)
{
  PetscFunctionBeginUser;
  if (stage->growing->empty) PetscFunctionReturn(PETSC_SUCCESS);
  if (!system->preconditioner) {
    PetscCall(
        wl_preconditioner_create(&system->batches, system->loads.fixed, WL_SECANT_PREFIX, &system->preconditioner));
    PetscCall(wl_preconditioner_renew(system->preconditioner, NULL, 0));
  }
  PetscCall(lift_motions(system, NULL, stage->growing, &stage->elastic));
  PetscCall(wl_preconditioner_solve(system->preconditioner, stage->elastic.forces, stage->elastic.displacement));
  PetscCall(add_motions(system, NULL, stage->growing, &stage->elastic));
  if (!wl_preconditioner_is_direct(system->preconditioner)) PetscCall(correct_stage(system, stage));
  PetscCall(wl_stage_weigh_heating(&system->batches, stage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_system_solve_elastic(WlSystem *system)
{
  PetscFunctionBeginUser;
  if (system->response.growing) PetscFunctionReturn(PETSC_SUCCESS);
  const WlModel *model = system->model;
  WlStage *last        = wl_last_stage(&system->stages);
  for (WlStage *stage = system->stages.items; stage <= last; stage++) PetscCall(solve_stage(system, stage));
  PetscCall(wl_stage_weigh_forces(model, last));

  WlSolution held = wl_solution_create(model);
  for (const WlStage *stage = system->stages.items; stage < last; stage++) {
    for (int i = 0; i < wl_local_unknowns(model); i++) {
      held.displacement[i] += stage->elastic.displacement[i];
      held.forces[i] += stage->elastic.forces[i];
    }
  }
  PetscCall(wl_elastic_thermal_force(&system->batches, held.displacement, wl_stage_heating(last, 0),
                                     last->growing->thermal, &held.thermal_forces[WL_ON_GROWING]));
  WlMeasures constant;
  WlMeasures growing;
  PetscCall(wl_stage_measures(model, last, &held, &constant));
  PetscCall(wl_stage_rates(model, last, &last->elastic, &growing));
  system->response = (WlElasticResponse){.constant                   = last->held.empty ? NULL : held.displacement,
                                         .growing                    = last->elastic.displacement,
                                         .constant_force             = constant.force,
                                         .growing_force              = growing.force,
                                         .constant_generalised_force = constant.generalised_force,
                                         .growing_generalised_force  = growing.generalised_force,
                                         .heating                    = wl_stage_heating(last, 0)};
  if (system->response.constant) held.displacement = NULL;
  wl_solution_free(&held);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_system_reset(WlSystem *system)
{
  wl_body_reset(system->body);
  return system->preconditioner ? wl_preconditioner_reset(system->preconditioner) : PETSC_SUCCESS;
}

PetscErrorCode wl_system_renew(const WlSystem *system, WlPreconditioner *preconditioner, double shift)
{
  PetscFunctionBeginUser;
  /* (1 - omega) + viscosity is in proportion to 1 - omega/(1 + viscosity). */
  const double viscosity = wl_body_viscosity(system->body);
  WlSecant secant        = {.damage = wl_body_state(system->body)->damage,
                            .closed = wl_closed_stiffness(system->body),
                            .joints = wl_joints_losses(system->body)};
  PetscCall(wl_preconditioner_renew(preconditioner, &secant, shift + viscosity / (1 + viscosity)));
  wl_point_moduli_free(&secant.closed);
  free(secant.joints);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_estimate_response(const WlSystem *system, WlPreconditioner *preconditioner, const WlLoadCase *loads,
                                    WlSolution *solution)
{
  PetscFunctionBeginUser;
  const WlSecant *secant = wl_preconditioner_secant(preconditioner);
  PetscCall(lift_motions(system, secant, loads, solution));
  PetscCall(wl_preconditioner_apply(preconditioner, solution->forces, solution->displacement));
  PetscCall(add_motions(system, secant, loads, solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}
