#include "solver/forecast.h"

PetscErrorCode wl_forecast_memory(const WlSystem *system, double *bytes)
{
  *bytes = 5e7 + 1500.0 * wl_owned_unknowns(system->model);
  return wl_sum(system->model->comm, 1, bytes);
}
