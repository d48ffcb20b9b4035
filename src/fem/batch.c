#include "fem/batch.h"

#include "base/memory.h"

/* Each kernel is compiled once for each dimension, so that its small loops unroll into registers. */
#define KERNEL static inline __attribute__((always_inline)) void

/* The Gauss points of a cell share one Jacobian if theirs differ by less than this share: by a mesher's rounding. */
static const double AFFINE_TOLERANCE = 1e-11;

enum { MOST_GEOMETRY = 3 * 3 + 1 };

typedef double Pair __attribute__((vector_size(2 * sizeof(double)), aligned(sizeof(double))));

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

/* Fills a row for each Gauss point of a cell. Returns whether they are alike, and then makes them equal. */
static bool cell_geometry(const WlModel *model, const WlElement *element, int cell, double rows[][MOST_GEOMETRY])
{
  const int d = model->dimension;
  double positions[WL_MAX_NODES][3], dXdx[3][3];
  wl_cell_positions(&model->part.mesh, cell, positions);
  for (int q = 0; q < element->rule.count; q++) {
    rows[q][d * d] = model->deck->thickness * wl_element_map(element, q, positions, dXdx);
    for (int k = 0; k < d; k++)
      for (int j = 0; j < d; j++) rows[q][k * d + j] = dXdx[k][j];
  }

  for (int q = 1; q < element->rule.count; q++) {
    if (fabs(rows[q][d * d] - rows[0][d * d]) > AFFINE_TOLERANCE * rows[0][d * d]) return false;
    for (int k = 0; k < d; k++) {
      double size   = 0;
      double change = 0;
      for (int i = k * d; i < (k + 1) * d; i++) {
        size += fabs(rows[0][i]);
        change += fabs(rows[q][i] - rows[0][i]);
      }
      if (change > AFFINE_TOLERANCE * size) return false;
    }
  }
  for (int q = 1; q < element->rule.count; q++) memcpy(rows[q], rows[0], sizeof rows[0]);
  return true;
}

/* Returns how much of `geometry`, which starts as zeros, it has filled. */
static int fill_batch(const WlModel *model, WlBatch *batch, int *unknowns, WlLanes *geometry)
{
  const int d     = model->dimension;
  const int width = d * d + 1;
  double rows[WL_LANES][WL_MAX_POINTS][MOST_GEOMETRY];
  bool alike = true;
  for (int lane = 0; lane < WL_LANES; lane++) {
    const int cell = batch->first_cell + PetscMin(lane, batch->cell_count - 1);
    for (int a = 0; a < batch->element->shape.node_count; a++)
      unknowns[a * WL_LANES + lane] = d * wl_cell_nodes(&model->part.mesh, cell)[a];
    if (lane < batch->cell_count) alike &= cell_geometry(model, batch->element, cell, rows[lane]);
  }

  const int row_count = alike ? 1 : batch->element->rule.count;
  for (int q = 0; q < row_count; q++)
    for (int i = 0; i < width; i++)
      for (int lane = 0; lane < batch->cell_count; lane++) geometry[q * width + i][lane] = rows[lane][q][i];
  batch->unknowns        = unknowns;
  batch->geometry        = geometry;
  batch->geometry_stride = alike ? 0 : width;
  return row_count * width;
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
  /* Room for the most that may be needed; the rest is never touched, and so takes no memory. */
  batches.geometry  = WL_NEW(WlLanes, batches.row_count * row_width + 1);
  WlLanes *geometry = wl_aligned_lanes(batches.geometry);
  for (WlBatch *batch = batches.items; batch < batches.items + batches.count; batch++) {
    geometry += fill_batch(model, batch, unknowns, geometry);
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

/* SHUFFLE picks from two vectors laid end to end: one component of their pairs, or pairs of their lanes. */
#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (int64_t __attribute__((vector_size(sizeof(WlLanes))))){__VA_ARGS__})
#endif
#if WL_LANES == 8
#define EVEN_LANES 0, 2, 4, 6, 8, 10, 12, 14
#define ODD_LANES 1, 3, 5, 7, 9, 11, 13, 15
#define FIRST_PAIRS 0, 8, 1, 9, 2, 10, 3, 11
#define LAST_PAIRS 4, 12, 5, 13, 6, 14, 7, 15
#elif WL_LANES == 4
#define EVEN_LANES 0, 2, 4, 6
#define ODD_LANES 1, 3, 5, 7
#define FIRST_PAIRS 0, 4, 1, 5
#define LAST_PAIRS 2, 6, 3, 7
#else
#define EVEN_LANES 0, 2
#define ODD_LANES 1, 3
#define FIRST_PAIRS 0, 2
#define LAST_PAIRS 1, 3
#endif

/* The values at a node of each lane. x and y lie side by side, as in a displacement, and so move in one instruction. */
typedef struct {
  double xy[WL_LANES][2], z[WL_LANES];
} NodeValues;

KERNEL gather_nodes(const int d, const WlBatch *batch, const double *displacement, WlLanes u[][3])
{
  const int count = batch->element->shape.node_count;
  NodeValues values[WL_MAX_NODES];
  for (int a = 0; a < count; a++) {
    for (int lane = 0; lane < WL_LANES; lane++) {
      const double *node          = displacement + batch->unknowns[a * WL_LANES + lane];
      *(Pair *)values[a].xy[lane] = *(const Pair *)node;
      if (d == 3) values[a].z[lane] = node[2];
    }
  }
  for (int a = 0; a < count; a++) {
    const WlLanes *halves = (const WlLanes *)values[a].xy;
    u[a][0]               = SHUFFLE(halves[0], halves[1], EVEN_LANES);
    u[a][1]               = SHUFFLE(halves[0], halves[1], ODD_LANES);
    if (d == 3) u[a][2] = *(const WlLanes *)values[a].z;
  }
}

KERNEL scatter_nodes(const int d, const WlBatch *batch, WlLanes f[][3], double *forces)
{
  const int count     = batch->element->shape.node_count;
  const int *unknowns = batch->unknowns;
  NodeValues values[WL_MAX_NODES];
  for (int a = 0; a < count; a++) {
    WlLanes *halves = (WlLanes *)values[a].xy;
    halves[0]       = SHUFFLE(f[a][0], f[a][1], FIRST_PAIRS);
    halves[1]       = SHUFFLE(f[a][0], f[a][1], LAST_PAIRS);
    if (d == 3) *(WlLanes *)values[a].z = f[a][2];
  }
  for (int a = 0; a < count; a++) {
    for (int lane = 0; lane < WL_LANES; lane++) {
      double *node = forces + unknowns[a * WL_LANES + lane];
      *(Pair *)node += *(const Pair *)values[a].xy[lane];
      if (d == 3) node[2] += values[a].z[lane];
    }
  }
}

/* ε = sym(du/dx), with du/dx = Σ_a u_a dN_a/dX · dX/dx. In plane stress ε_zz = -thinning (ε_xx + ε_yy). */
KERNEL find_strains(const int d, const WlBatch *batch, double thinning, const double *displacement,
                    WlLaneTensor *strains)
{
  const WlElement *element = batch->element;
  WlLanes u[WL_MAX_NODES][3];
  /* The geometry is on its way from memory while the nodes are gathered. */
  const int geometry_count = (element->rule.count - 1) * batch->geometry_stride + d * d + 1;
  for (int i = 0; i < geometry_count; i++) __builtin_prefetch(batch->geometry + i);
  gather_nodes(d, batch, displacement, u);

  for (int q = 0; q < element->rule.count; q++) {
    const WlLanes *dXdx = batch->geometry + q * batch->geometry_stride;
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
    const WlLanes *dXdx = batch->geometry + q * batch->geometry_stride;
#pragma GCC unroll 3
    for (int i = 0; i < d; i++) {
      for (int k = 0; k < d; k++) {
        WlLanes sum = {0};
        for (int j = 0; j < d; j++) sum += stresses[q].c[wl_component(i, j)] * dXdx[k * d + j];
        weighted_stress[q][i][k] = sum * dXdx[d * d];
      }
    }
  }

  WlLanes f[WL_MAX_NODES][3];
  for (int a = 0; a < element->shape.node_count; a++) {
    WlLanes parts[3][3] = {{{0}}};
    for (int q = 0; q < element->rule.count; q++)
      for (int i = 0; i < d; i++)
        for (int k = 0; k < d; k++) parts[i][k] += weighted_stress[q][i][k] * element->derivatives[q][a][k];
    for (int i = 0; i < d; i++) f[a][i] = d == 3 ? parts[i][0] + parts[i][1] + parts[i][2] : parts[i][0] + parts[i][1];
  }
  scatter_nodes(d, batch, f, forces);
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
