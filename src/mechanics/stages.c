#include "mechanics/stages.h"

#include "base/memory.h"

/* Growing forces that do less than this share of the work leave the reaction as the measure of the load. */
static const double MINOR_WORK_SHARE = 0.25;

/* A temperature causes no stress if it stores less than this share of the energy that it would in a body held
   everywhere. */
static const double STRESS_FREE_SHARE = 1e-8;

WlSolution wl_solution_create(const WlModel *model)
{
  return (WlSolution){.displacement = WL_NEW(double, wl_local_unknowns(model)),
                      .forces       = WL_NEW(double, wl_local_unknowns(model))};
}

void wl_solution_free(WlSolution *solution)
{
  free(solution->displacement);
  free(solution->forces);
}

void wl_solution_copy(const WlModel *model, const WlSolution *from, WlSolution *to)
{
  to->load_factor = from->load_factor;
  memcpy(to->thermal_forces, from->thermal_forces, sizeof to->thermal_forces);
  memcpy(to->displacement, from->displacement, (size_t)wl_local_unknowns(model) * sizeof(double));
  memcpy(to->forces, from->forces, (size_t)wl_owned_unknowns(model) * sizeof(double));
}

PetscErrorCode wl_functional_value(const WlModel *model, const WlFunctional *functional, const WlSolution *solution,
                                   double *value)
{
  PetscFunctionBeginUser;
  *value = 0;
  if (functional->on_displacement) *value += wl_owned_dot(model, functional->on_displacement, solution->displacement);
  if (functional->on_forces) *value += wl_owned_dot(model, functional->on_forces, solution->forces);
  if (functional->on_displacement || functional->on_forces) PetscCall(wl_sum(model->comm, 1, value));
  *value += functional->on_load_factor * solution->load_factor;
  for (int k = 0; k < WL_THERMAL_FORCES; k++) *value += functional->on_thermal_forces[k] * solution->thermal_forces[k];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The loads at the end of a stage, or none for NULL. */
static WlLoadCase loads_after(const WlModel *model, const WlStage *stage)
{
  const int count = wl_local_unknowns(model);
  WlLoadCase sum  = {.forces = WL_NEW(double, count), .displacements = WL_NEW(double, count), .empty = !stage};
  for (int i = 0; stage && i < count; i++) {
    sum.forces[i]        = stage->held.forces[i] + stage->growing->forces[i];
    sum.displacements[i] = stage->held.displacements[i] + stage->growing->displacements[i];
  }
  if (stage) sum.thermal = wl_thermal_field_sum(model, stage->held.thermal, stage->growing->thermal);
  return sum;
}

WlStages wl_stages_create(const WlModel *model, int case_count, const WlLoadCase *const *cases)
{
  WlStages stages = {.items = WL_NEW(WlStage, case_count)};
  for (int k = 0; k < case_count; k++) {
    if (cases[k]->empty && k < case_count - 1) continue;
    const WlLoadCase held        = loads_after(model, stages.count > 0 ? wl_last_stage(&stages) : NULL);
    stages.items[stages.count++] = (WlStage){.held = held, .growing = cases[k], .elastic = wl_solution_create(model)};
  }
  return stages;
}

void wl_stages_free(WlStages *stages)
{
  for (WlStage *stage = stages->items; stage < stages->items + stages->count; stage++) {
    free(stage->held.forces);
    free(stage->held.displacements);
    wl_thermal_field_free(stage->held.thermal);
    wl_solution_free(&stage->elastic);
  }
  free(stages->items);
  *stages = (WlStages){0};
}

/* Balanced forces have no resultant, so the load factor itself is their generalised force. */
static double unit_force(const WlLoadCase *loads)
{
  return loads->resultant > 0 ? loads->resultant : 1;
}

/* A temperature has no resultant. Its generalised force is the load factor at which the undamaged body has the same
   thermal force, and its displacement is the work partner of that. */
static WlMeasures measure_heating(const WlStage *stage, const WlSolution *solution)
{
  const double factor    = solution->load_factor;
  const double stiffness = stage->thermal_stiffness;
  if (stiffness == 0) return (WlMeasures){0, factor, factor * stage->growing->thermal->restraint_work};
  return (WlMeasures){0, solution->thermal_forces[WL_ON_GROWING] / stiffness, factor * stiffness};
}

static PetscErrorCode measure(const WlModel *model, const WlStage *stage, bool with_held, const WlSolution *solution,
                              WlMeasures *measures)
{
  PetscFunctionBeginUser;
  const WlLoadCase *loads = stage->growing;
  const double factor     = solution->load_factor;
  if (loads->only_heats) *measures = measure_heating(stage, solution);
  else if (loads->max_displacement > 0) {
    /* force = motions.(internal - external forces)/travel */
    double reaction = wl_owned_dot(model, loads->displacements, solution->forces) -
                      factor * wl_owned_dot(model, loads->displacements, loads->forces) -
                      (with_held ? wl_owned_dot(model, loads->displacements, stage->held.forces) : 0);
    PetscCall(wl_sum(model->comm, 1, &reaction));
    const double force = reaction / loads->max_displacement;
    *measures          = (WlMeasures){force, force + factor * stage->force_per_load, factor * loads->max_displacement};
  } else {
    double work = wl_owned_dot(model, loads->forces, solution->displacement);
    PetscCall(wl_sum(model->comm, 1, &work));
    *measures = (WlMeasures){factor * loads->resultant, factor * unit_force(loads), work / unit_force(loads)};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_stage_measures(const WlModel *model, const WlStage *stage, const WlSolution *solution,
                                 WlMeasures *measures)
{
  return measure(model, stage, true, solution, measures);
}

PetscErrorCode wl_stage_rates(const WlModel *model, const WlStage *stage, const WlSolution *tangent, WlMeasures *rates)
{
  return measure(model, stage, false, tangent, rates);
}

PetscErrorCode wl_stage_force_functional(const WlModel *model, const WlStage *stage, double *weights,
                                         WlFunctional *functional)
{
  PetscFunctionBeginUser;
  const WlLoadCase *loads = stage->growing;
  *functional             = (WlFunctional){.on_load_factor = unit_force(loads)};
  if (loads->max_displacement == 0) PetscFunctionReturn(PETSC_SUCCESS);
  for (int i = 0; i < wl_owned_unknowns(model); i++) weights[i] = loads->displacements[i] / loads->max_displacement;
  double external = wl_owned_dot(model, weights, loads->forces);
  PetscCall(wl_sum(model->comm, 1, &external));
  *functional = (WlFunctional){.on_load_factor = stage->force_per_load - external, .on_forces = weights};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_stage_weigh_forces(const WlModel *model, WlStage *stage)
{
  PetscFunctionBeginUser;
  const WlLoadCase *loads = stage->growing;
  stage->force_per_load   = 0;
  if (loads->max_displacement == 0) PetscFunctionReturn(PETSC_SUCCESS);
  WlMeasures unit = {0};
  PetscCall(wl_stage_rates(model, stage, &stage->elastic, &unit));
  double added = wl_owned_dot(model, loads->forces, stage->elastic.displacement) / loads->max_displacement;
  PetscCall(wl_sum(model->comm, 1, &added));
  if (fabs(added) > MINOR_WORK_SHARE * (unit.force + added)) stage->force_per_load = added;

  /* A thermal stress falls with the reaction as cracks open, so it counts only where the reaction says too little. */
  const double thermal = stage->elastic.thermal_forces[WL_ON_GROWING] / loads->max_displacement;
  const double whole   = unit.force + added + thermal;
  if (loads->thermal && unit.force + stage->force_per_load < MINOR_WORK_SHARE * whole)
    stage->force_per_load = added + thermal;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_stage_weigh_heating(const WlBatches *batches, WlStage *stage)
{
  PetscFunctionBeginUser;
  const WlThermalField *field = stage->growing->thermal;
  double *force               = &stage->elastic.thermal_forces[WL_ON_GROWING];
  PetscCall(wl_elastic_thermal_force(batches, stage->elastic.displacement, wl_growing_heating(stage), field, force));
  if (stage->growing->only_heats && *force > STRESS_FREE_SHARE * field->restraint_work)
    stage->thermal_stiffness = *force;
  PetscFunctionReturn(PETSC_SUCCESS);
}
