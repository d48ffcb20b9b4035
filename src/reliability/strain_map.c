#include "reliability/strain_map.h"

#include "base/memory.h"

/* In correlation lengths, or sides of a block. */
static const double BIN_SIZE = 0.5;

static int by_key(const void *a, const void *b)
{
  const WlStrainBin *first  = a;
  const WlStrainBin *second = b;
  return (first->key > second->key) - (first->key < second->key);
}

/* Joins the bins of equal keys into their means by volume. */
static void merge_bins(WlStrainMap *map)
{
  qsort(map->bins, (size_t)map->count, sizeof *map->bins, by_key);
  int kept = 0;
  for (const WlStrainBin *bin = map->bins; bin < map->bins + map->count; bin++) {
    if (kept == 0 || map->bins[kept - 1].key != bin->key) {
      map->bins[kept++] = *bin;
      continue;
    }
    WlStrainBin *sum = &map->bins[kept - 1];
    sum->volume += bin->volume;
    const double share = bin->volume / sum->volume;
    for (int axis = 0; axis < 3; axis++) sum->position[axis] += share * (bin->position[axis] - sum->position[axis]);
    sum->constant = wl_add_scaled(wl_scaled(1 - share, sum->constant), share, bin->constant);
    sum->growing  = wl_add_scaled(wl_scaled(1 - share, sum->growing), share, bin->growing);
  }
  map->count = kept;
}

PetscErrorCode wl_strain_map_create(const WlRealiser *realiser, WlStrainMap *map)
{
  PetscFunctionBeginUser;
  const WlSystem *system = realiser->system;
  const WlModel *model   = system->model;
  WlTensor *constant     = WL_NEW(WlTensor, model->point_count);
  WlTensor *growing      = WL_NEW(WlTensor, model->point_count);
  if (system->response.constant) wl_point_strains(&system->batches, system->response.constant, constant);
  wl_subtract_thermal(model, system->response.heating, constant);
  wl_point_strains(&system->batches, system->response.growing, growing);
  *map = (WlStrainMap){.deck      = model->deck,
                       .materials = model->materials,
                       .marginals = realiser->field.marginals,
                       .response  = system->response,
                       .bins      = WL_NEW(WlStrainBin, model->point_count)};
  for (int point = 0; point < model->point_count; point++) {
    const int material         = realiser->field.materials[point];
    const WlMarginal *marginal = &map->marginals[material];
    if (!marginal->logarithms) continue;
    const double *x = realiser->positions[point];
    int64_t index[3];
    for (int axis = 0; axis < 3; axis++) index[axis] = wl_lattice_cell(x[axis], BIN_SIZE * marginal->length);
    map->bins[map->count++] = (WlStrainBin){wl_lattice_variable(material, index),
                                            material,
                                            model->point_volumes[point],
                                            {x[0], x[1], x[2]},
                                            constant[point],
                                            growing[point]};
  }
  free(constant);
  free(growing);
  merge_bins(map);
  PetscCall(wl_gather_items(model->comm, sizeof *map->bins, &map->count, &map->bins));
  merge_bins(map);
  PetscFunctionReturn(PETSC_SUCCESS);
}
