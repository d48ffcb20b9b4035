#include "solver/path/load_scale.h"

#include "input/deck/water_level.h"

static PetscErrorCode measure_held_loads(const WlSystem *system, WlLoadScale *scale)
{
  PetscFunctionBeginUser;
  const WlStage *last = wl_last_stage(&system->stages);
  double energies[2]  = {0}; /* of the constant stages, and of the last */
  for (const WlStage *stage = system->stages.items; stage <= last; stage++)
    energies[stage == last] += wl_owned_dot(system->model, stage->elastic.forces, stage->elastic.displacement);
  PetscCall(wl_sum(system->model->comm, 2, energies));
  /* A held temperature is no load to fall: cracks relieve it. */
  energies[1] += last->elastic.thermal_forces[WL_ON_GROWING];
  WlMeasures unit;
  PetscCall(wl_stage_rates(system->model, last, &last->elastic, &unit));
  const double load_factor = energies[0] > 0 && energies[1] > 0 ? sqrt(energies[0] / energies[1]) : 0;
  scale->held_force        = load_factor * unit.generalised_force;
  scale->held_displacement = load_factor * unit.displacement;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_measure_load_scale(const WlSystem *system, WlLoadScale *scale)
{
  PetscFunctionBeginUser;
  const WlDeck *deck = system->model->deck;
  *scale             = (WlLoadScale){0};
  PetscCall(measure_held_loads(system, scale));
  scale->holds_water      = wl_holds_reservoir(deck);
  const WlLoadSpec *water = wl_rising_water(deck);
  if (!water) PetscFunctionReturn(PETSC_SUCCESS);
  scale->rise = water->rise;
  PetscCall(wl_water_depth(system->model, water, &scale->depth));
  PetscFunctionReturn(PETSC_SUCCESS);
}
