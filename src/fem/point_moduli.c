#include "fem/point_moduli.h"

#include "base/memory.h"

enum { MOST_UNKNOWNS = 3 * WL_MAX_NODES };

WlPointModuli wl_point_moduli_scaled(double factor, const WlPointModuli *list)
{
  const WlPointModuli copy = {list->count, (size_t)list->count, WL_NEW(WlPointModuliItem, list->count)};
  for (int i = 0; i < list->count; i++) {
    copy.items[i] = list->items[i];
    for (int k = 0; k < WL_COMPONENTS; k++)
      copy.items[i].moduli.columns[k] = wl_scaled(factor, list->items[i].moduli.columns[k]);
  }
  return copy;
}

void wl_point_moduli_free(WlPointModuli *list)
{
  free(list->items);
  *list = (WlPointModuli){0};
}

/* The strain at a point for a unit value of each unknown of its cell's first nodes. Returns the point's volume. */
static double unit_strains(const WlModel *model, const WlPointModuliItem *item, bool corners_only, int node_count,
                           WlTensor strains[])
{
  const int d = model->dimension;
  double positions[WL_MAX_NODES][3];
  double gradients[WL_MAX_NODES][3];
  wl_cell_positions(&model->part.mesh, item->cell, positions);
  const double volume = wl_point_gradients(model, item->cell, item->point, corners_only, positions, gradients);
  for (int k = 0; k < d * node_count; k++) {
    strains[k] = (WlTensor){0};
    for (int j = 0; j < d; j++) strains[k].c[wl_component(k % d, j)] = gradients[k / d][j] / (j == k % d ? 1 : 2);
  }
  return volume;
}

PetscErrorCode wl_point_moduli_add_stiffness(const WlNumbering *numbering, const WlPointModuli *list, double factor,
                                             Mat matrix)
{
  PetscFunctionBeginUser;
  for (int i = 0; i < list->count;) {
    const int cell  = list->items[i].cell;
    const int nodes = wl_numbered_nodes(numbering, cell);
    const int size  = numbering->model->dimension * nodes;
    double entries[MOST_UNKNOWNS * MOST_UNKNOWNS];
    PetscCall(PetscArrayzero(entries, size * size));
    for (; i < list->count && list->items[i].cell == cell; i++) {
      WlTensor strains[MOST_UNKNOWNS];
      const double volume = unit_strains(numbering->model, &list->items[i], numbering->corners_only, nodes, strains);
      for (int row = 0; row < size; row++) {
        const WlTensor stress = wl_scaled(factor * volume, wl_moduli_stress(&list->items[i].moduli, strains[row]));
        for (int column = 0; column < size; column++)
          entries[row * size + column] += wl_contract(stress, strains[column]);
      }
    }
    PetscCall(
        wl_stiffness_add_block(numbering, nodes, wl_cell_nodes(&numbering->model->part.mesh, cell), entries, matrix));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_point_moduli_add_diagonal(const WlModel *model, const WlPointModuli *list, double *diagonal)
{
  const int d = model->dimension;
  for (int i = 0; i < list->count; i++) {
    const WlPointModuliItem *item = &list->items[i];
    const int *nodes              = wl_cell_nodes(&model->part.mesh, item->cell);
    const int node_count          = wl_cell_node_count(&model->part.mesh, item->cell);
    WlTensor strains[MOST_UNKNOWNS];
    const double volume = unit_strains(model, item, false, node_count, strains);
    for (int k = 0; k < d * node_count; k++)
      diagonal[d * nodes[k / d] + k % d] +=
          volume * wl_contract(strains[k], wl_moduli_stress(&item->moduli, strains[k]));
  }
}

void wl_point_moduli_add_forces(const WlBatches *batches, const WlPointModuli *list, const double *displacement,
                                double *forces)
{
  const WlBatch *batch = batches->items;
  for (int i = 0; i < list->count;) {
    while (list->items[i].cell >= batch->first_cell + batch->cell_count) batch++;
    WlLaneTensor strains[WL_MAX_POINTS];
    WlLaneTensor stresses[WL_MAX_POINTS];
    memset(stresses, 0, (size_t)batch->element->rule.count * sizeof *stresses);
    wl_batch_strains(batches->model, batch, displacement, strains);
    for (; i < list->count && list->items[i].cell < batch->first_cell + batch->cell_count; i++) {
      const WlPointModuliItem *item = &list->items[i];
      const int lane                = item->cell - batch->first_cell;
      const WlTensor stress         = wl_moduli_stress(&item->moduli, wl_lane_tensor(&strains[item->point], lane));
      wl_set_lane_tensor(&stresses[item->point], lane, stress);
    }
    wl_batch_add_forces(batches->model, batch, stresses, forces);
  }
}
