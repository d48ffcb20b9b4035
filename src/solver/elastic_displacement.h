/* The undamaged body's displacement at any load factor. */
#pragma once

#include "solver/state.h"

static inline void wl_elastic_displacement(const WlModel *model, const WlElasticResponse *elastic, double load_factor,
                                           double *displacement)
{
  const size_t count = (size_t)model->dimension * (size_t)model->part.mesh.node_count;
  for (size_t i = 0; i < count; i++)
    displacement[i] = load_factor * elastic->growing[i] + (elastic->constant ? elastic->constant[i] : 0);
}
