#include "failure/solution_stress.h"

#include <string.h>

typedef struct {
  int part_count;
  const double *displacements[WL_MAX_PARTS];
  WlHeating heatings[WL_MAX_PARTS];
  const double *damage;
} Solution;

/* du/dx = du/dX dX/dx, with X the reference coordinates and du/dX = sum of u_a dN_a/dX. */
static WlTensor strain_at(const WlModel *model, int cell, const double dNdX[][3], double dXdx[3][3],
                          const double *displacement)
{
  const WlMesh *mesh  = &model->part.mesh;
  const int *nodes    = wl_cell_nodes(mesh, cell);
  const int dimension = model->dimension;
  double dudx[3][3]   = {{0}};
  for (int i = 0; i < dimension; i++) {
    double dudX[3] = {0};
    for (int a = 0; a < wl_cell_node_count(mesh, cell); a++)
      for (int k = 0; k < 3; k++) dudX[k] += displacement[(size_t)nodes[a] * dimension + i] * dNdX[a][k];
    for (int j = 0; j < 3; j++) dudx[i][j] = dudX[0] * dXdx[0][j] + dudX[1] * dXdx[1][j] + dudX[2] * dXdx[2][j];
  }
  return wl_strain(&model->materials[mesh->materials[cell]].elasticity, dudx);
}

static WlTensor thermal_strain_at(const WlModel *model, int cell, const WlExpansion *expansion, const WlBasis *basis,
                                  int p, double dXdx[3][3])
{
  double rest = 0;
  for (int q = 0; q < model->point_start[cell + 1] - model->point_start[cell]; q++)
    rest += basis->from_gauss_points[p][q] * expansion->rest[q];
  return wl_expansion_strain(model, cell, expansion, basis->values[p], basis->slopes[p], dXdx, rest);
}

/* The elastic strains at the points of the cell's stress basis, as strains[point][part]. */
static void cell_strains(const Solution *solution, const WlCells *cells, int index, WlTensor strains[])
{
  const WlModel *model = cells->model;
  const WlCell *cell   = &cells->cells[index];
  const WlBasis *basis = wl_stress_basis(cells, cell);
  double positions[WL_MAX_NODES][3], dxdX[3][3], dXdx[3][3];
  if (cell->affine) memcpy(dXdx, cell->inverse, sizeof dXdx);
  else wl_cell_positions(&model->part.mesh, index, positions);
  WlExpansion expansions[WL_MAX_PARTS];
  for (int part = 0; part < solution->part_count; part++)
    if (wl_heats(solution->heatings[part]))
      wl_cell_expansion(model, solution->heatings[part], index, &expansions[part]);
  for (int p = 0; p < basis->count; p++) {
    if (!cell->affine) {
      wl_shape_jacobian(&model->elements[cell->kind].shape, (double(*)[3])basis->slopes[p], positions, dxdX);
      wl_invert(dxdX, dXdx);
    }
    for (int part = 0; part < solution->part_count; part++) {
      WlTensor *strain = &strains[p * solution->part_count + part];
      *strain          = strain_at(model, index, basis->slopes[p], dXdx, solution->displacements[part]);
      if (wl_heats(solution->heatings[part]))
        *strain = wl_add_scaled(*strain, -1, thermal_strain_at(model, index, &expansions[part], basis, p, dXdx));
    }
  }
}

static void effective_stresses(const void *context, const WlCells *cells, int cell, WlTensor values[])
{
  const Solution *solution   = context;
  const WlMaterial *material = &cells->model->materials[cells->cells[cell].material];
  const int count            = wl_stress_basis(cells, &cells->cells[cell])->count * solution->part_count;
  cell_strains(solution, cells, cell, values);
  for (int i = 0; i < count; i++) values[i] = wl_material_stress(material, values[i], 0);
}

/* Extrapolates the damage from the Gauss points to the basis' points; false if the cell has none. */
static bool extrapolate_damage(const WlModel *model, int cell, const WlBasis *basis, const double *damage,
                               double omega[])
{
  const int first = model->point_start[cell];
  const int count = model->point_start[cell + 1] - first;
  bool damaged    = false;
  for (int q = 0; q < count; q++) damaged |= damage[first + q] > 0;
  for (int p = 0; damaged && p < basis->count; p++) {
    double sum = 0;
    for (int q = 0; q < count; q++) sum += basis->from_gauss_points[p][q] * damage[first + q];
    omega[p] = fmin(fmax(sum, 0), 1);
  }
  return damaged;
}

static void inelastic_stresses(const void *context, const WlCells *cells, int cell, WlTensor values[])
{
  const Solution *solution   = context;
  const WlMaterial *material = &cells->model->materials[cells->cells[cell].material];
  const WlBasis *basis       = wl_stress_basis(cells, &cells->cells[cell]);
  double omega[WL_MAX_TERMS];
  if (!extrapolate_damage(cells->model, cell, basis, solution->damage, omega)) {
    memset(values, 0, sizeof(WlTensor) * (size_t)basis->count);
    return;
  }
  cell_strains(solution, cells, cell, values);
  for (int p = 0; p < basis->count; p++) {
    const WlTensor effective = wl_material_stress(material, values[p], 0);
    const WlTensor actual    = wl_material_stress(material, values[p], omega[p]);
    values[p]                = wl_add_scaled(effective, -1, actual);
  }
}

PetscErrorCode wl_effective_stress_field(const WlCells *cells, const double *displacement, WlHeating heating,
                                         WlStressField *field)
{
  const Solution solution = {.part_count = 1, .displacements = {displacement}, .heatings = {heating}};
  return wl_field_create(cells, 1, effective_stresses, &solution, field);
}

PetscErrorCode wl_response_stress_field(const WlCells *cells, const WlElasticResponse *response, WlStressField *field)
{
  const Solution solution = {.part_count    = response->constant ? 2 : 1,
                             .displacements = {response->growing, response->constant},
                             .heatings      = {{.held = response->heating.growing}, {.held = response->heating.held}}};
  return wl_field_create(cells, solution.part_count, effective_stresses, &solution, field);
}

PetscErrorCode wl_inelastic_stress_field(const WlCells *cells, const WlState *state, WlStressField *field)
{
  const Solution solution = {
      .part_count = 1, .displacements = {state->displacement}, .heatings = {state->heating}, .damage = state->damage};
  return wl_field_create(cells, 1, inelastic_stresses, &solution, field);
}
