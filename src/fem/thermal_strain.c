#include "fem/thermal_strain.h"

#include "base/memory.h"

static double cell_node_temperature(WlHeating heating, size_t index)
{
  const double held = heating.held ? heating.held->temperatures[index] : 0;
  return held + (heating.growing ? heating.factor * heating.growing->temperatures[index] : 0);
}

PetscErrorCode wl_nodal_temperatures(const WlModel *model, WlHeating heating, double *temperatures)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = &model->part.mesh;
  double(*sums)[2]   = wl_allocate((size_t)mesh->node_count, sizeof *sums); /* of the temperatures, and of ones */
  for (size_t i = 0; i < mesh->cell_start[mesh->cell_count]; i++) {
    sums[mesh->cell_nodes[i]][0] += cell_node_temperature(heating, i);
    sums[mesh->cell_nodes[i]][1]++;
  }
  PetscCall(wl_part_collect(&model->part, 2, MPI_SUM, sums[0]));
  for (int node = 0; node < model->part.owned_nodes; node++) temperatures[node] = sums[node][0] / sums[node][1];
  free(sums);
  PetscCall(wl_part_spread(&model->part, 1, temperatures));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_add_thermal_thickening(const WlModel *model, WlHeating heating, WlTensor *strains)
{
  const WlMesh *mesh = &model->part.mesh;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const WlElement *element = &model->elements[mesh->kinds[cell]];
    const double alpha       = model->deck->materials[mesh->materials[cell]].thermal_expansion;
    for (int q = 0, point = model->point_start[cell]; q < element->rule.count; q++, point++) {
      strains[point].c[WL_ZZ] -= wl_thermal_strain(heating, point).c[WL_ZZ];
      for (int a = 0; a < element->shape.node_count; a++)
        strains[point].c[WL_ZZ] +=
            alpha * element->values[q][a] * cell_node_temperature(heating, mesh->cell_start[cell] + a);
    }
  }
}

/* The mean over a cell of the gradient of nodal values. */
static void mean_gradient(const WlElement *element, double positions[][3], const double values[], double gradient[3])
{
  double volume = 0;
  memset(gradient, 0, 3 * sizeof *gradient);
  for (int q = 0; q < element->rule.count; q++) {
    double dXdx[3][3];
    const double wdetJ = wl_element_map(element, q, positions, dXdx);
    volume += wdetJ;
    for (int a = 1; a < element->shape.node_count; a++)
      for (int k = 0; k < 3; k++)
        for (int j = 0; j < 3; j++)
          gradient[j] += wdetJ * (values[a] - values[0]) * element->derivatives[q][a][k] * dXdx[k][j];
  }
  for (int j = 0; j < 3; j++) gradient[j] /= volume;
}

/* In plane strain the expansion that is prevented across the plane adds nu times itself within it. */
static double free_expansion_factor(const WlModel *model, int cell)
{
  return model->deck->type == WL_PLANE_STRAIN ? 1 + model->deck->materials[model->part.mesh.materials[cell]].poisson
                                              : 1;
}

/* The strain (g.r) I is that of the displacement (g.r) r - g |r|^2/2. */
void wl_cell_expansion(const WlModel *model, WlHeating heating, int cell, WlExpansion *expansion)
{
  const WlMesh *mesh       = &model->part.mesh;
  const WlElement *element = &model->elements[mesh->kinds[cell]];
  const int count          = element->shape.node_count;
  const double alpha       = model->deck->materials[mesh->materials[cell]].thermal_expansion;
  const double factor      = free_expansion_factor(model, cell);
  double positions[WL_MAX_NODES][3];
  double strains[WL_MAX_NODES];
  double g[3];
  wl_cell_positions(mesh, cell, positions);
  for (int a = 0; a < count; a++) strains[a] = alpha * cell_node_temperature(heating, mesh->cell_start[cell] + a);
  mean_gradient(element, positions, strains, g);

  for (int a = 0; a < count; a++) {
    double r[3];
    for (int i = 0; i < 3; i++) r[i] = positions[a][i] - positions[0][i];
    expansion->linear[a] = wl_dot(g, r);
    for (int i = 0; i < 3; i++) expansion->motion[a][i] = factor * (wl_dot(g, r) * r[i] - g[i] * wl_dot(r, r) / 2);
  }
  for (int q = 0; q < element->rule.count; q++) {
    expansion->rest[q] = 0;
    for (int a = 0; a < count; a++) expansion->rest[q] += element->values[q][a] * (strains[a] - expansion->linear[a]);
  }
}

WlTensor wl_expansion_strain(const WlModel *model, int cell, const WlExpansion *expansion, const double N[],
                             const double dNdX[][3], double dXdx[3][3], double rest)
{
  const WlMaterial *material = &model->materials[model->part.mesh.materials[cell]];
  double dudx[3][3]          = {{0}};
  double linear              = 0;
  for (int a = 0; a < wl_cell_node_count(&model->part.mesh, cell); a++) {
    linear += N[a] * expansion->linear[a];
    for (int j = 0; j < 3; j++) {
      const double dNdx = dNdX[a][0] * dXdx[0][j] + dNdX[a][1] * dXdx[1][j] + dNdX[a][2] * dXdx[2][j];
      for (int i = 0; i < 3; i++) dudx[i][j] += expansion->motion[a][i] * dNdx;
    }
  }

  /* alpha T I, plus the error that the cell makes in the strain of the free displacement. */
  WlTensor strain = wl_strain(&material->elasticity, dudx);
  for (int i = 0; i < model->dimension; i++) strain.c[i] -= free_expansion_factor(model, cell) * linear;
  for (int i = 0; i < 3; i++) strain.c[i] += linear + rest;
  return wl_scaled(-1, wl_material_elastic_strain(material, (WlTensor){{0}}, strain));
}

static void find_cell_strains(const WlModel *model, int cell, WlThermalField *field)
{
  const WlElement *element = &model->elements[model->part.mesh.kinds[cell]];
  double positions[WL_MAX_NODES][3];
  WlExpansion expansion;
  wl_cell_positions(&model->part.mesh, cell, positions);
  wl_cell_expansion(model, (WlHeating){.held = field}, cell, &expansion);
  for (int q = 0; q < element->rule.count; q++) {
    double dXdx[3][3];
    wl_element_map(element, q, positions, dXdx);
    field->strains[model->point_start[cell] + q] = wl_expansion_strain(
        model, cell, &expansion, element->values[q], element->derivatives[q], dXdx, expansion.rest[q]);
  }
}

static PetscErrorCode measure_restraint(const WlModel *model, WlThermalField *field)
{
  PetscFunctionBeginUser;
  WlBatches batches = wl_batches_create(model);
  double *values    = WL_NEW(double, wl_local_unknowns(model));
  PetscCall(wl_elastic_thermal_force(&batches, values, (WlHeating){.held = field}, field, &field->restraint_work));
  PetscCall(wl_add_restraint_forces(&batches, NULL, field, values));
  double square = wl_owned_dot(model, values, values);
  free(values);
  wl_batches_free(&batches);
  PetscCall(wl_sum(model->comm, 1, &square));
  field->restraint_norm = sqrt(square);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_thermal_field_create(const WlModel *model, double *temperatures, WlThermalField **created)
{
  WlThermalField *field = WL_NEW(WlThermalField, 1);
  *created              = field;
  field->temperatures   = temperatures;
  field->strains        = WL_NEW(WlTensor, model->point_count);
  for (int cell = 0; cell < model->part.mesh.cell_count; cell++) find_cell_strains(model, cell, field);
  return measure_restraint(model, field);
}

void wl_thermal_field_free(WlThermalField *field)
{
  if (!field) return;
  free(field->temperatures);
  free(field->strains);
  free(field);
}

WlThermalField *wl_thermal_field_sum(const WlModel *model, const WlThermalField *first, const WlThermalField *second)
{
  const WlHeating both = {first, second, 1};
  if (!wl_heats(both)) return NULL;
  const size_t count  = model->part.mesh.cell_start[model->part.mesh.cell_count];
  WlThermalField *sum = WL_NEW(WlThermalField, 1);
  sum->temperatures   = WL_NEW(double, count);
  sum->strains        = WL_NEW(WlTensor, model->point_count);
  for (size_t i = 0; i < count; i++) sum->temperatures[i] = cell_node_temperature(both, i);
  for (int point = 0; point < model->point_count; point++) sum->strains[point] = wl_thermal_strain(both, point);
  sum->restraint_norm = (first ? first->restraint_norm : 0) + (second ? second->restraint_norm : 0);
  sum->restraint_work = pow((first ? sqrt(first->restraint_work) : 0) + (second ? sqrt(second->restraint_work) : 0), 2);
  return sum;
}

WlTensor wl_thermal_strain(WlHeating heating, int point)
{
  const WlTensor held = heating.held ? heating.held->strains[point] : (WlTensor){{0}};
  return heating.growing ? wl_add_scaled(held, heating.factor, heating.growing->strains[point]) : held;
}

WlTensor wl_mean_thermal_strain(const WlModel *model, WlHeating heating, int cell)
{
  WlTensor sum = {{0}};
  if (!wl_heats(heating)) return sum;
  for (int point = model->point_start[cell]; point < model->point_start[cell + 1]; point++)
    sum = wl_add_scaled(sum, model->point_volumes[point], wl_thermal_strain(heating, point));
  return wl_scaled(1 / (model->deck->thickness * wl_cell_measure(model, cell)), sum);
}

void wl_batch_subtract_thermal(const WlBatch *batch, WlHeating heating, WlLaneTensor strains[])
{
  for (int q = 0; wl_heats(heating) && q < batch->element->rule.count; q++) {
    for (int lane = 0; lane < WL_LANES; lane++) {
      const WlTensor thermal = wl_thermal_strain(heating, wl_batch_point(batch, q, lane));
      for (int i = 0; i < WL_COMPONENTS; i++) strains[q].c[i][lane] -= thermal.c[i];
    }
  }
}

void wl_subtract_thermal(const WlModel *model, WlHeating heating, WlTensor *strains)
{
  for (int point = 0; wl_heats(heating) && point < model->point_count; point++)
    strains[point] = wl_add_scaled(strains[point], -1, wl_thermal_strain(heating, point));
}

double wl_batch_thermal_force(const WlModel *model, const WlBatch *batch, const WlThermalField *field,
                              const WlLaneTensor stresses[])
{
  double force = 0;
  for (int q = 0; field && q < batch->element->rule.count; q++) {
    for (int lane = 0; lane < batch->cell_count; lane++) {
      const int point = wl_batch_point(batch, q, lane);
      WlTensor stress = wl_lane_tensor(&stresses[q], lane);
      if (model->deck->type == WL_PLANE_STRESS) stress.c[WL_ZZ] = 0;
      force -= model->point_volumes[point] * wl_contract(stress, field->strains[point]);
    }
  }
  return force;
}

PetscErrorCode wl_elastic_thermal_force(const WlBatches *batches, const double *displacement, WlHeating heating,
                                        const WlThermalField *field, double *force)
{
  *force = 0;
  if (!field) return PETSC_SUCCESS;
  FOR_EACH_BATCH (batch, batches) {
    WlLaneTensor tensors[WL_MAX_POINTS];
    wl_batch_strains(batches->model, batch, displacement, tensors);
    wl_batch_subtract_thermal(batch, heating, tensors);
    wl_batch_stresses(batches->model, batch, NULL, tensors);
    *force += wl_batch_thermal_force(batches->model, batch, field, tensors);
  }
  return wl_sum(batches->model->comm, 1, force);
}

PetscErrorCode wl_add_restraint_forces(const WlBatches *batches, const double *damage, const WlThermalField *field,
                                       double *forces)
{
  PetscFunctionBeginUser;
  if (!field) PetscFunctionReturn(PETSC_SUCCESS);
  const WlModel *model = batches->model;
  double *added        = WL_NEW(double, wl_local_unknowns(model));
  FOR_EACH_BATCH (batch, batches) {
    WlLaneTensor tensors[WL_MAX_POINTS];
    memset(tensors, 0, (size_t)batch->element->rule.count * sizeof *tensors);
    wl_batch_subtract_thermal(batch, (WlHeating){.held = field}, tensors);
    wl_batch_stresses(model, batch, damage, tensors);
    wl_batch_add_forces(model, batch, tensors, added);
  }
  PetscCall(wl_part_collect(&model->part, model->dimension, MPI_SUM, added));
  for (int i = 0; i < wl_owned_unknowns(model); i++) forces[i] += added[i];
  free(added);
  PetscFunctionReturn(PETSC_SUCCESS);
}
