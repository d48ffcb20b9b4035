#include "fem/temperature.h"

#include "base/memory.h"
#include "fem/conduction.h"
#include "fem/region_integral.h"
#include "fem/view_sampling.h"

static void mark_cell(const WlModel *model, const WlRegionSample *sample, void *context)
{
  (void)model;
  ((bool *)context)[sample->cell] = true;
}

static PetscErrorCode find_temperature(WlModel *model, const WlLoadSpec *load, const bool *inside, double *temperatures)
{
  const WlMesh *mesh = &model->part.mesh;
  if (load->temperature.face_count > 0) return wl_solve_conduction(model, load, inside, temperatures);
  if (load->temperature.view) return wl_sample_view(model, load, inside, temperatures, &model->part.fingerprint);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    for (size_t i = mesh->cell_start[cell]; inside[cell] && i < mesh->cell_start[cell + 1]; i++)
      temperatures[i] = load->temperature.change;
  return PETSC_SUCCESS;
}

PetscErrorCode wl_find_temperatures(WlModel *model)
{
  PetscFunctionBeginUser;
  const WlDeck *deck  = model->deck;
  const WlMesh *mesh  = &model->part.mesh;
  model->temperatures = WL_NEW(double *, deck->load_count);
  for (int i = 0; i < deck->load_count; i++) {
    if (deck->loads[i].type != WL_TEMPERATURE) continue;
    bool *inside           = WL_NEW(bool, mesh->cell_count);
    model->temperatures[i] = WL_NEW(double, mesh->cell_start[mesh->cell_count]);
    wl_visit_region(model, &deck->loads[i].region, mark_cell, inside);
    const PetscErrorCode code = find_temperature(model, &deck->loads[i], inside, model->temperatures[i]);
    free(inside);
    PetscCall(code);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
