#include "hazard/stress/cells.h"

#include <string.h>

#include "base/memory.h"

/* Terms below this share of the cell's size are the mesh file's rounding. */
static const double STRAIGHT = 1e-7;

/* A pyramid's X and Y are the monomials ξt and ηt. */
static bool is_nonlinear(const WlShape *shape, const int powers[3])
{
  return shape->is_pyramid ? powers[0] + powers[1] > 1 || powers[2] > 1 : powers[0] + powers[1] + powers[2] > 1;
}

static void fit_geometry(const WlModel *model, int cell, bool affine, const WlBasis *basis, double terms[][4])
{
  const WlShape *shape = &model->elements[model->part.mesh.kinds[cell]].shape;
  double positions[WL_MAX_NODES][3];
  double values[WL_MAX_TERMS][4] = {{0}};
  wl_cell_positions(&model->part.mesh, cell, positions);
  for (int p = 0; p < basis->count; p++) {
    double jacobian[3][3], inverse[3][3];
    if (p == 0 || !affine) wl_shape_jacobian(shape, (double(*)[3])basis->slopes[p], positions, jacobian);
    values[p][3] = p == 0 || !affine ? wl_invert(jacobian, inverse) : values[0][3];
    if (shape->is_pyramid) values[p][3] *= pow(wl_pyramid_taper(basis->points[p][2]), 2);
    for (int a = 1; a < shape->node_count; a++)
      for (int i = 0; i < 3; i++) values[p][i] += basis->values[p][a] * (positions[a][i] - positions[0][i]);
  }
  wl_basis_fit(basis, 4, values[0], terms[0]);
}

/* How far the cell departs from an affine one, along each axis. */
static void measure_bends(const WlShape *shape, double positions[][3], double bends[3])
{
  bends[0] = bends[1] = bends[2] = 0;
  for (int m = 0; m < shape->node_count; m++)
    for (int i = 0; is_nonlinear(shape, shape->powers[m]) && i < 3; i++) {
      double term = 0;
      for (int a = 1; a < shape->node_count; a++)
        term += shape->coefficients[m][a] * (positions[a][i] - positions[0][i]);
      bends[i] += fabs(term);
    }
}

static void enclose(const WlCellInfo *info, double positions[][3], const double bends[3], WlCell *cell)
{
  const double bulge = info->order > 1 && !cell->affine ? 0.25 : 0;
  cell->box          = wl_empty_box();
  for (int a = 0; a < info->node_count; a++) {
    cell->box = wl_box_union(cell->box, wl_point_box(positions[a]));
    for (int i = 0; i < 3; i++) cell->centre[i] += positions[a][i] / info->node_count;
  }
  for (int a = 0; a < info->node_count; a++) cell->radius = fmax(cell->radius, wl_distance(positions[a], cell->centre));
  cell->radius += bulge * sqrt(wl_dot(bends, bends));
  for (int i = 0; i < 3; i++) {
    cell->box.low[i] -= bulge * bends[i];
    cell->box.high[i] += bulge * bends[i];
  }
}

static WlCell describe(const WlModel *model, int index)
{
  const WlMesh *mesh = &model->part.mesh;
  WlCell cell        = {
             .order = model->part.cell_order[index], .kind = mesh->kinds[index], .material = mesh->materials[index]};
  const WlCellInfo *info     = wl_cell_info(cell.kind);
  const WlTopology *topology = info->topology;
  double positions[WL_MAX_NODES][3], bends[3];
  wl_cell_positions(mesh, index, positions);
  for (int i = 0; i < 3; i++) cell.origin[i] = positions[0][i];
  for (int e = 0; e < topology->edge_count; e++) {
    const int *ends = topology->edges[e].corners;
    cell.size       = fmax(cell.size, wl_distance(positions[ends[0]], positions[ends[1]]));
  }
  cell.volume = wl_cell_measure(model, index);

  measure_bends(&model->elements[cell.kind].shape, positions, bends);
  cell.affine = !topology->is_pyramid && bends[0] + bends[1] + bends[2] < STRAIGHT * cell.size;
  cell.degree = cell.affine ? info->order - (topology->simplex_axes == topology->dimension) : 2;
  enclose(info, positions, bends, &cell);
  if (cell.affine) wl_element_map(&model->elements[cell.kind], 0, positions, cell.inverse);
  return cell;
}

static WlBox *cell_boxes(const WlCells *cells, int count, double margin)
{
  WlBox *boxes = WL_NEW(WlBox, count);
  for (int cell = 0; cell < count; cell++) boxes[cell] = wl_box_grown(cells->cells[cell].box, margin);
  return boxes;
}

static PetscErrorCode add_halo(WlCells *cells, double reach)
{
  PetscFunctionBeginUser;
  const int owned = cells->model->part.mesh.cell_count;
  WlBox *boxes    = cell_boxes(cells, owned, 0);
  WlBox *wanted   = cell_boxes(cells, owned, reach);
  PetscCall(wl_halo_create(cells->model->comm, owned, boxes, owned, wanted, &cells->halo));
  free(boxes);
  free(wanted);
  cells->cells = wl_reallocate(cells->cells, (size_t)cells->halo.count, sizeof(WlCell));
  PetscCall(wl_halo_exchange(&cells->halo, sizeof(WlCell), cells->cells));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode prepare_bases(WlCells *cells)
{
  PetscFunctionBeginUser;
  bool known[WL_CELL_KINDS] = {false};
  double stride             = 1;
  cells->stress_start       = WL_NEW(int, cells->halo.count + 1);
  cells->bases              = wl_allocate(WL_CELL_KINDS, sizeof *cells->bases);
  for (int index = 0; index < cells->halo.count; index++) {
    const WlCell *cell = &cells->cells[index];
    for (int degree = 0; !known[cell->kind] && degree < 3; degree++)
      wl_basis_init(cell->kind, &cells->model->elements[cell->kind], degree, &cells->bases[cell->kind][degree]);
    known[cell->kind]              = true;
    stride                         = fmax(stride, wl_geometry_basis(cells, cell)->count);
    cells->stress_start[index + 1] = cells->stress_start[index] + wl_stress_basis(cells, cell)->count;
  }
  PetscCall(wl_max(cells->model->comm, 1, &stride));
  cells->geometry_stride = (int)stride;
  PetscCall(wl_halo_of_parts(&cells->halo, cells->stress_start, &cells->stress_halo));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_cells_create(const WlModel *model, double reach, WlCells **created)
{
  PetscFunctionBeginUser;
  const int owned = model->part.mesh.cell_count;
  WlCells *cells = *created = WL_NEW(WlCells, 1);
  *cells                    = (WlCells){.model = model, .cells = WL_NEW(WlCell, owned)};
  for (int cell = 0; cell < owned; cell++) cells->cells[cell] = describe(model, cell);
  PetscCall(add_halo(cells, reach));
  PetscCall(prepare_bases(cells));

  const size_t stride = (size_t)cells->geometry_stride;
  cells->geometry     = wl_allocate(stride * cells->halo.count, sizeof *cells->geometry);
  for (int cell = 0; cell < owned; cell++)
    fit_geometry(model, cell, cells->cells[cell].affine, wl_geometry_basis(cells, &cells->cells[cell]),
                 cells->geometry + stride * cell);
  PetscCall(wl_halo_exchange(&cells->halo, stride * sizeof *cells->geometry, cells->geometry));

  WlBox *boxes = cell_boxes(cells, cells->halo.count, 0);
  cells->tree  = wl_box_tree_create(cells->halo.count, boxes);
  free(boxes);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_cells_destroy(WlCells **cells)
{
  PetscFunctionBeginUser;
  WlCells *old = *cells;
  if (!old) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(wl_halo_destroy(&old->halo));
  PetscCall(wl_halo_destroy(&old->stress_halo));
  wl_box_tree_free(&old->tree);
  free(old->bases);
  free(old->cells);
  free(old->geometry);
  free(old->stress_start);
  free(old);
  *cells = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

double wl_cells_position(const WlCells *cells, int cell, const double reference[3], double x[3])
{
  const WlBasis *basis = wl_geometry_basis(cells, &cells->cells[cell]);
  double(*terms)[4]    = cells->geometry + (size_t)cells->geometry_stride * cell;
  double monomials[WL_MAX_TERMS];
  double sum[4] = {0};
  wl_basis_monomials(basis, reference, monomials);
  for (int m = 0; m < basis->count; m++)
    for (int i = 0; i < 4; i++) sum[i] += monomials[m] * terms[m][i];
  for (int i = 0; i < 3; i++) x[i] = cells->cells[cell].origin[i] + sum[i];
  return sum[3];
}

/* From slopes along the axes of the cube to those along the pyramid's own, by ξ = X/t and η = Y/t. */
static void uncollapse(const double cube[3], double jacobian[3][3])
{
  const double taper = wl_pyramid_taper(cube[2]);
  for (int i = 0; i < 3; i++) {
    jacobian[i][0] /= taper;
    jacobian[i][1] /= taper;
    jacobian[i][2] += (cube[0] * jacobian[i][0] + cube[1] * jacobian[i][1]) / 2;
  }
}

/* The map that matches the cell's at `base`. */
static void linearise(const WlCells *cells, int cell, const double base[3], const double x[3], WlLinearMap *map)
{
  const WlBasis *basis = wl_geometry_basis(cells, &cells->cells[cell]);
  double(*terms)[4]    = cells->geometry + (size_t)cells->geometry_stride * cell;
  const bool pyramid   = wl_topology_of(&cells->cells[cell])->is_pyramid;
  double at[3]         = {base[0], base[1], base[2]};
  if (pyramid) wl_pyramid_to_cube(at);
  double power[3][3], slope[3][3], gap[3];
  for (int i = 0; i < 3; i++) {
    power[i][0] = 1;
    power[i][1] = at[i];
    power[i][2] = at[i] * at[i];
    slope[i][0] = 0;
    slope[i][1] = 1;
    slope[i][2] = 2 * at[i];
    gap[i]      = x[i] - cells->cells[cell].origin[i];
  }
  *map = (WlLinearMap){.jacobian[2][2] = cells->model->dimension == 2};
  for (int m = 0; m < basis->count; m++) {
    const int a            = basis->powers[m][0];
    const int b            = basis->powers[m][1];
    const int c            = basis->powers[m][2];
    const double slopes[3] = {slope[0][a] * power[1][b] * power[2][c], power[0][a] * slope[1][b] * power[2][c],
                              power[0][a] * power[1][b] * slope[2][c]};
    for (int i = 0; i < 3; i++) {
      gap[i] -= power[0][a] * power[1][b] * power[2][c] * terms[m][i];
      for (int j = 0; j < 3; j++) map->jacobian[i][j] += slopes[j] * terms[m][i];
    }
  }
  if (pyramid) uncollapse(at, map->jacobian);
  wl_invert(map->jacobian, map->inverse);
  for (int i = 0; i < 3; i++) map->reference[i] = base[i] + wl_dot(map->inverse[i], gap);
}

WlLinearMap wl_cells_linear_map(const WlCells *cells, int cell, const double x[3])
{
  const WlTopology *topology = wl_topology_of(&cells->cells[cell]);
  double base[3];
  wl_reference_centre(topology, base);
  WlLinearMap map;
  for (int iteration = 0; iteration < 10; iteration++) {
    linearise(cells, cell, base, x, &map);
    if (cells->cells[cell].affine) break;
    double next[3] = {map.reference[0], map.reference[1], map.reference[2]};
    wl_reference_clamp(topology, next);
    const bool outside = wl_reference_margin(topology, map.reference) < -0.02;
    if (wl_distance(base, next) < (outside ? 1e-2 : 1e-5)) break;
    for (int i = 0; i < 3; i++) base[i] = next[i];
  }
  return map;
}

static double margin_in(const WlCells *cells, int index, const double x[3], double reference[3])
{
  const WlCell *cell         = &cells->cells[index];
  const double gap[3]        = {x[0] - cell->origin[0], x[1] - cell->origin[1], x[2] - cell->origin[2]};
  const WlTopology *topology = wl_topology_of(cell);
  if (cell->affine)
    for (int i = 0; i < 3; i++) reference[i] = topology->corners[0][i] + wl_dot(cell->inverse[i], gap);
  else memcpy(reference, wl_cells_linear_map(cells, index, x).reference, 3 * sizeof(double));
  const double margin = wl_reference_margin(topology, reference);
  if (topology->is_pyramid) {
    wl_reference_clamp(topology, reference);
    wl_pyramid_to_cube(reference);
  }
  return margin;
}

int wl_cells_locate(const WlCells *cells, const double x[3], int guess, WlFound *scratch, double reference[3])
{
  const double on_face = 4 * STRAIGHT;
  if (margin_in(cells, guess, x, reference) > 10 * on_face) return guess;

  /* A point on a face goes to the cell that comes first in the mesh. */
  const WlBox box = wl_point_box(x);
  int holder      = -1;
  wl_box_tree_near(&cells->tree, &box, on_face * cells->cells[guess].size, scratch);
  for (int i = 0; i < scratch->count; i++) {
    const int cell = scratch->items[i];
    if (holder >= 0 && cells->cells[cell].order > cells->cells[holder].order) continue;
    if (margin_in(cells, cell, x, reference) > -on_face) holder = cell;
  }
  if (holder >= 0) margin_in(cells, holder, x, reference);
  return holder;
}
