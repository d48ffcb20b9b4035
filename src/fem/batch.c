#include "fem/batch.h"

#include "base/memory.h"

/* Each kernel is compiled once for each dimension, so that its small loops unroll into registers. */
#define KERNEL static inline __attribute__((always_inline)) void

static int group_cells(const WlModel *model, WlBatch *items)
{
  const WlMesh *mesh = &model->part.mesh;
  int count          = 0;
  for (int cell = 0; cell < mesh->cell_count; count++) {
    const int first = cell;
    while (cell < mesh->cell_count && cell < first + WL_LANES && mesh->kinds[cell] == mesh->kinds[first] &&
           mesh->materials[cell] == mesh->materials[first])
      cell++;
    if (items)
      items[count] = (WlBatch){.element     = &model->elements[mesh->kinds[first]],
                               .material    = mesh->materials[first],
                               .first_cell  = first,
                               .cell_count  = cell - first,
                               .first_point = model->point_start[first]};
  }
  return count;
}

static void fill_batch(const WlModel *model, const WlBatch *batch, int *unknowns, WlLanes *geometry)
{
  const int d = model->dimension;
  for (int lane = 0; lane < WL_LANES; lane++) {
    const int cell = batch->first_cell + PetscMin(lane, batch->cell_count - 1);
    for (int a = 0; a < batch->element->shape.node_count; a++)
      unknowns[a * WL_LANES + lane] = d * wl_cell_nodes(&model->part.mesh, cell)[a];
    if (lane >= batch->cell_count) continue;

    double positions[WL_MAX_NODES][3], dXdx[3][3];
    wl_cell_positions(&model->part.mesh, cell, positions);
    for (int q = 0; q < batch->element->rule.count; q++) {
      WlLanes *row     = geometry + q * (d * d + 1);
      row[d * d][lane] = model->deck->thickness * wl_element_map(batch->element, q, positions, dXdx);
      for (int i = 0; i < d * d; i++) row[i][lane] = dXdx[i / d][i % d];
    }
  }
}

WlBatches wl_batches_create(const WlModel *model)
{
  WlBatches batches = {.model = model, .count = group_cells(model, NULL)};
  batches.items     = WL_NEW(WlBatch, batches.count);
  group_cells(model, batches.items);

  size_t node_count = 0;
  for (WlBatch *batch = batches.items; batch < batches.items + batches.count; batch++) {
    batch->first_row = batches.row_count;
    batches.row_count += (size_t)batch->element->rule.count;
    node_count += (size_t)batch->element->shape.node_count;
  }
  const size_t row_width = (size_t)model->dimension * model->dimension + 1;
  int *unknowns = batches.unknowns = WL_NEW(int, node_count *WL_LANES);
  batches.geometry                 = WL_NEW(WlLanes, batches.row_count * row_width);
  for (WlBatch *batch = batches.items; batch < batches.items + batches.count; batch++) {
    WlLanes *geometry = batches.geometry + batch->first_row * row_width;
    fill_batch(model, batch, unknowns, geometry);
    batch->unknowns = unknowns;
    batch->geometry = geometry;
    unknowns += batch->element->shape.node_count * WL_LANES;
  }
  return batches;
}

void wl_batches_free(WlBatches *batches)
{
  free(batches->items);
  free(batches->unknowns);
  free(batches->geometry);
}

/* ε = sym(du/dx), with du/dx = Σ_a u_a dN_a/dX · dX/dx. In plane stress ε_zz = -thinning (ε_xx + ε_yy). */
KERNEL find_strains(const int d, const WlBatch *batch, double thinning, const double *displacement,
                    WlLaneTensor *strains)
{
  const WlElement *element = batch->element;
  WlLanes u[WL_MAX_NODES][3];
  for (int a = 0; a < element->shape.node_count; a++) {
    for (int i = 0; i < d; i++) {
      WlLanes component;
      for (int lane = 0; lane < WL_LANES; lane++)
        component[lane] = displacement[batch->unknowns[a * WL_LANES + lane] + i];
      u[a][i] = component;
    }
  }

  for (int q = 0; q < element->rule.count; q++) {
    const WlLanes *dXdx = batch->geometry + q * (d * d + 1);
    WlLanes dudX[3][3]  = {{{0}}};
    WlLanes dudx[3][3]  = {{{0}}};
    for (int a = 0; a < element->shape.node_count; a++)
      for (int i = 0; i < d; i++)
        for (int k = 0; k < d; k++) dudX[i][k] += u[a][i] * element->derivatives[q][a][k];
    for (int i = 0; i < d; i++)
      for (int k = 0; k < d; k++)
        for (int j = 0; j < d; j++) dudx[i][j] += dudX[i][k] * dXdx[k * d + j];

    WlLanes *strain = strains[q].c;
    strain[WL_XX]   = dudx[0][0];
    strain[WL_YY]   = dudx[1][1];
    strain[WL_ZZ]   = d == 3 ? dudx[2][2] : -thinning * (dudx[0][0] + dudx[1][1]);
    strain[WL_XY]   = 0.5 * (dudx[0][1] + dudx[1][0]);
    strain[WL_YZ]   = 0.5 * (dudx[1][2] + dudx[2][1]);
    strain[WL_XZ]   = 0.5 * (dudx[0][2] + dudx[2][0]);
  }
}

void wl_batch_strains(const WlModel *model, const WlBatch *batch, const double *displacement, WlLaneTensor strains[])
{
  if (model->dimension == 2)
    find_strains(2, batch, model->materials[batch->material].elasticity.thinning, displacement, strains);
  else find_strains(3, batch, 0, displacement, strains);
}

void wl_point_strains(const WlBatches *batches, const double *displacement, WlTensor *strains)
{
  FOR_EACH_BATCH (batch, batches) {
    WlLaneTensor rows[WL_MAX_POINTS];
    wl_batch_strains(batches->model, batch, displacement, rows);
    for (int q = 0; q < batch->element->rule.count; q++)
      for (int lane = 0; lane < batch->cell_count; lane++)
        strains[wl_batch_point(batch, q, lane)] = wl_lane_tensor(&rows[q], lane);
  }
}

void wl_batch_stresses(const WlModel *model, const WlBatch *batch, const double *damage, WlLaneTensor tensors[])
{
  const WlMaterial material = model->materials[batch->material];
  for (int q = 0; q < batch->element->rule.count; q++)
    wl_material_stress_lanes(&material, damage ? wl_batch_row(batch, q, damage) : (WlLanes){0}, &tensors[q]);
}

/* The internal forces f = ∫ Bᵀσ dV, as f_a += Σ_q (w det J σ · (dX/dx)ᵀ) · dN_a/dX. */
KERNEL add_forces(const int d, const WlBatch *batch, const WlLaneTensor *stresses, double *forces)
{
  const WlElement *element = batch->element;
  WlLanes weighted_stress[WL_MAX_POINTS][3][3];
  for (int q = 0; q < element->rule.count; q++) {
    const WlLanes *dXdx = batch->geometry + q * (d * d + 1);
#pragma GCC unroll 3
    for (int i = 0; i < d; i++) {
      for (int k = 0; k < d; k++) {
        WlLanes sum = {0};
        for (int j = 0; j < d; j++) sum += stresses[q].c[wl_component(i, j)] * dXdx[k * d + j];
        weighted_stress[q][i][k] = sum * dXdx[d * d];
      }
    }
  }

  for (int a = 0; a < element->shape.node_count; a++) {
    WlLanes parts[3][3] = {{{0}}};
    for (int q = 0; q < element->rule.count; q++)
      for (int i = 0; i < d; i++)
        for (int k = 0; k < d; k++) parts[i][k] += weighted_stress[q][i][k] * element->derivatives[q][a][k];
    WlLanes force[3];
    for (int i = 0; i < d; i++) force[i] = d == 3 ? parts[i][0] + parts[i][1] + parts[i][2] : parts[i][0] + parts[i][1];
    for (int lane = 0; lane < WL_LANES; lane++)
      for (int i = 0; i < d; i++) forces[batch->unknowns[a * WL_LANES + lane] + i] += force[i][lane];
  }
}

void wl_batch_add_forces(const WlModel *model, const WlBatch *batch, const WlLaneTensor stresses[], double *forces)
{
  if (model->dimension == 2) add_forces(2, batch, stresses, forces);
  else add_forces(3, batch, stresses, forces);
}

void wl_batches_add_forces(const WlBatches *batches, const double *damage, const double *displacement, double *forces)
{
  FOR_EACH_BATCH (batch, batches) {
    WlLaneTensor tensors[WL_MAX_POINTS];
    wl_batch_strains(batches->model, batch, displacement, tensors);
    wl_batch_stresses(batches->model, batch, damage, tensors);
    wl_batch_add_forces(batches->model, batch, tensors, forces);
  }
}

PetscErrorCode wl_secant_forces(const WlBatches *batches, const double *damage, const double *displacement,
                                double *forces)
{
  PetscFunctionBeginUser;
  const WlModel *model = batches->model;
  PetscCall(PetscArrayzero(forces, wl_local_unknowns(model)));
  wl_batches_add_forces(batches, damage, displacement, forces);
  wl_joint_add_secant_forces(&model->joint_points, model->dimension, NULL, displacement, forces);
  PetscCall(wl_part_collect(&model->part, model->dimension, MPI_SUM, forces));
  PetscFunctionReturn(PETSC_SUCCESS);
}
