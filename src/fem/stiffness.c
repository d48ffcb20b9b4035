#include "fem/stiffness.h"

#include "base/memory.h"

enum { MOST_UNKNOWNS = 3 * WL_MAX_NODES };

PetscErrorCode wl_numbering_create(const WlModel *model, const bool *fixed, bool corners_only, WlNumbering *numbering)
{
  PetscFunctionBeginUser;
  const WlPart *part = &model->part;
  const WlMesh *mesh = &part->mesh;
  *numbering         = (WlNumbering){model, fixed, corners_only, .numbers = WL_NEW(PetscInt, mesh->node_count)};
  double *numbers    = WL_NEW(double, mesh->node_count);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    for (int a = 0; a < wl_numbered_nodes(numbering, cell); a++) numbers[wl_cell_nodes(mesh, cell)[a]] = 1;
  PetscCall(wl_part_collect(part, 1, MPI_MAX, numbers));
  for (int node = 0; node < part->owned_nodes; node++) numbering->owned_nodes += numbers[node] > 0;

  PetscInt next = numbering->owned_nodes;
  PetscCallMPI(MPI_Scan(MPI_IN_PLACE, &next, 1, MPIU_INT, MPI_SUM, model->comm));
  next -= numbering->owned_nodes;
  for (int node = 0; node < part->owned_nodes; node++) numbers[node] = numbers[node] > 0 ? (double)next++ : -1;
  PetscCall(wl_part_spread(part, 1, numbers));
  for (int node = 0; node < mesh->node_count; node++) numbering->numbers[node] = (PetscInt)numbers[node];
  free(numbers);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_numbering_free(WlNumbering *numbering)
{
  free(numbering->numbers);
}

WlNumbering wl_local_numbering(const WlNumbering *numbering)
{
  const int count   = numbering->model->part.mesh.node_count;
  WlNumbering local = {numbering->model, numbering->fixed, numbering->corners_only, .local = true,
                       .numbers = WL_NEW(PetscInt, count)};
  for (int node = 0; node < count; node++)
    local.numbers[node] = numbering->numbers[node] < 0 ? -1 : local.owned_nodes++;
  return local;
}

/* The nodes whose rows are on this rank come before this one. */
static int row_end(const WlNumbering *numbering)
{
  return numbering->local ? numbering->model->part.mesh.node_count : numbering->model->part.owned_nodes;
}

/* For each local node, how many nodes share a cell with it on this rank: [0] owned ones, [1] the others. */
static void count_neighbours(const WlNumbering *numbering, double (*counts)[2])
{
  const WlMesh *mesh = &numbering->model->part.mesh;
  size_t *start      = WL_NEW(size_t, mesh->node_count + 2);
  int *cells         = WL_NEW(int, mesh->cell_start[mesh->cell_count]);
  int *seen_from     = WL_NEW(int, mesh->node_count);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    for (int a = 0; a < wl_numbered_nodes(numbering, cell); a++) start[wl_cell_nodes(mesh, cell)[a] + 2]++;
  for (int node = 0; node < mesh->node_count; node++) start[node + 2] += start[node + 1];
  for (int cell = 0; cell < mesh->cell_count; cell++)
    for (int a = 0; a < wl_numbered_nodes(numbering, cell); a++)
      cells[start[wl_cell_nodes(mesh, cell)[a] + 1]++] = cell;

  const int owned = row_end(numbering);
  for (int node = 0; node < mesh->node_count; node++) {
    for (size_t k = start[node]; k < start[node + 1]; k++) {
      for (int a = 0; a < wl_numbered_nodes(numbering, cells[k]); a++) {
        const int other = wl_cell_nodes(mesh, cells[k])[a];
        if (seen_from[other] == node + 1) continue;
        seen_from[other] = node + 1;
        /* For another rank's row it is not known which side a column falls on. */
        counts[node][0] += node >= owned || other < owned;
        counts[node][1] += node >= owned || other >= owned;
      }
    }
  }
  /* The nodes across a joint, counted afresh for each face and on either side of the diagonal block. */
  for (const WlJointFace *face = mesh->joint_faces; face < mesh->joint_faces + mesh->joint_face_count; face++)
    for (int k = 0; k < 2 * face->node_count; k++)
      for (int block = 0; block < 2; block++) counts[face->nodes[k % 2][k / 2]][block] += face->node_count;
  free(start);
  free(cells);
  free(seen_from);
}

double wl_stiffness_entry_count(const WlNumbering *local)
{
  const WlMesh *mesh = &local->model->part.mesh;
  double(*counts)[2] = wl_allocate((size_t)mesh->node_count, sizeof *counts);
  double blocks      = 0;
  count_neighbours(local, counts);
  for (int node = 0; node < mesh->node_count; node++) blocks += counts[node][0];
  free(counts);
  return blocks * mesh->dimension * mesh->dimension;
}

static PetscErrorCode preallocate(const WlNumbering *numbering, Mat matrix)
{
  PetscFunctionBeginUser;
  const WlPart *part = &numbering->model->part;
  double(*counts)[2] = wl_allocate((size_t)part->mesh.node_count, sizeof *counts);
  count_neighbours(numbering, counts);
  if (!numbering->local) PetscCall(wl_part_collect(part, 2, MPI_SUM, counts[0]));

  PetscInt total                = numbering->owned_nodes;
  PetscInt *diagonal_counts     = WL_NEW(PetscInt, total);
  PetscInt *off_diagonal_counts = WL_NEW(PetscInt, total);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &total, 1, MPIU_INT, MPI_SUM, PetscObjectComm((PetscObject)matrix)));
  for (int node = 0, row = 0; node < row_end(numbering); node++) {
    if (numbering->numbers[node] < 0) continue;
    diagonal_counts[row]       = PetscMin((PetscInt)counts[node][0], numbering->owned_nodes);
    off_diagonal_counts[row++] = PetscMin((PetscInt)counts[node][1], total - numbering->owned_nodes);
  }
  PetscCall(
      MatXAIJSetPreallocation(matrix, numbering->model->dimension, diagonal_counts, off_diagonal_counts, NULL, NULL));
  free(counts);
  free(diagonal_counts);
  free(off_diagonal_counts);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode attach_rigid_modes(const WlNumbering *numbering, Mat matrix)
{
  PetscFunctionBeginUser;
  const WlModel *model = numbering->model;
  const WlBox *bounds  = &model->part.bounds;
  Vec coordinates;
  PetscScalar *entries;
  PetscCall(MatCreateVecs(matrix, &coordinates, NULL));
  PetscCall(VecGetArray(coordinates, &entries));
  for (int node = 0, k = 0; node < model->part.owned_nodes; node++)
    for (int i = 0; i < model->dimension && numbering->numbers[node] >= 0; i++)
      entries[k++] = model->part.mesh.coordinates[node][i] - (bounds->low[i] + bounds->high[i]) / 2;
  PetscCall(VecRestoreArray(coordinates, &entries));

  MatNullSpace modes;
  PetscCall(MatNullSpaceCreateRigidBody(coordinates, &modes));
  PetscCall(MatSetNearNullSpace(matrix, modes));
  PetscCall(MatNullSpaceDestroy(&modes));
  PetscCall(VecDestroy(&coordinates));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_stiffness_create(const WlNumbering *numbering, Mat *matrix)
{
  PetscFunctionBeginUser;
  const PetscInt size = numbering->model->dimension * numbering->owned_nodes;
  PetscCall(MatCreate(numbering->local ? PETSC_COMM_SELF : numbering->model->comm, matrix));
  PetscCall(MatSetSizes(*matrix, size, size, PETSC_DETERMINE, PETSC_DETERMINE));
  PetscCall(MatSetBlockSize(*matrix, numbering->model->dimension));
  PetscCall(MatSetType(*matrix, numbering->sink.matrix ? MATBAIJ : MATAIJ));
  PetscCall(preallocate(numbering, *matrix));
  if (numbering->sink.matrix) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatSetOption(*matrix, MAT_SPD, PETSC_TRUE));
  PetscCall(MatSetOption(*matrix, MAT_SPD_ETERNAL, PETSC_TRUE));
  if (!numbering->local) PetscCall(attach_rigid_modes(numbering, *matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

double wl_point_gradients(const WlModel *model, int cell, int q, bool corners_only, double positions[][3],
                          double gradients[][3])
{
  const WlElement *element      = &model->elements[model->part.mesh.kinds[cell]];
  const double(*derivatives)[3] = corners_only ? element->corner_derivatives[q] : element->derivatives[q];
  double inverse[3][3];
  const double measure = wl_element_map(element, q, positions, inverse);
  for (int a = 0; a < (corners_only ? element->corner_count : element->shape.node_count); a++)
    for (int j = 0; j < 3; j++)
      gradients[a][j] =
          derivatives[a][0] * inverse[0][j] + derivatives[a][1] * inverse[1][j] + derivatives[a][2] * inverse[2][j];
  return measure * model->deck->thickness;
}

/* Lame's first constant within the plane or the solid. */
static double effective_lame(const WlElasticity *elasticity)
{
  return elasticity->lame * (1 - elasticity->thinning);
}

/* Fills a cell's matrix, row after row: K_ai,bj = ∫ factor (λ N_a,i N_b,j + μ N_a,j N_b,i + μ δ_ij ∇N_a·∇N_b) dV.
   Returns false if all its factors are zero. */
static bool cell_stiffness(const WlNumbering *numbering, int cell, const double *factors, double *entries)
{
  const WlModel *model  = numbering->model;
  const int d           = model->dimension;
  const int size        = d * wl_numbered_nodes(numbering, cell);
  const int first       = model->point_start[cell];
  const int point_count = model->point_start[cell + 1] - first;
  int q                 = 0;
  while (q < point_count && factors[first + q] == 0) q++;
  if (q == point_count) return false;

  double positions[WL_MAX_NODES][3], gradients[WL_MAX_NODES][3], flat[MOST_UNKNOWNS];
  double products[MOST_UNKNOWNS * MOST_UNKNOWNS]; /* the integral of each product of two derivatives */
  memset(products, 0, (size_t)size * size * sizeof *products);
  wl_cell_positions(&model->part.mesh, cell, positions);
  for (; q < point_count; q++) {
    const double weight =
        factors[first + q] * wl_point_gradients(model, cell, q, numbering->corners_only, positions, gradients);
    for (int a = 0, k = 0; k < size; a++)
      for (int i = 0; i < d; i++) flat[k++] = gradients[a][i];
    for (int row = 0; row < size; row++)
      for (int column = 0; column < size; column++) products[row * size + column] += weight * flat[row] * flat[column];
  }

  const WlElasticity *elasticity = &model->materials[model->part.mesh.materials[cell]].elasticity;
  const double lame              = effective_lame(elasticity);
  const double shear             = elasticity->shear;
  for (int a = 0; a < size; a += d) {
    for (int b = 0; b < size; b += d) {
      const double *block = products + a * size + b;
      double trace        = 0;
      for (int i = 0; i < d; i++) trace += block[i * size + i];
      for (int i = 0; i < d; i++)
        for (int j = 0; j < d; j++)
          entries[(a + i) * size + b + j] =
              lame * block[i * size + j] + shear * (block[j * size + i] + (i == j) * trace);
    }
  }
  return true;
}

PetscErrorCode wl_stiffness_add_block(const WlNumbering *numbering, int count, const int *nodes, double *entries,
                                      Mat matrix)
{
  PetscFunctionBeginUser;
  const int d    = numbering->model->dimension;
  const int size = d * count;
  PetscInt numbers[WL_MAX_NODES];
  for (int a = 0; a < count; a++) numbers[a] = numbering->numbers[nodes[a]];
  for (int a = 0, row = 0; a < count; a++)
    for (int i = 0; i < d; i++, row++)
      for (int other = 0; numbering->fixed[d * nodes[a] + i] && other < size; other++)
        if (other != row) entries[row * size + other] = entries[other * size + row] = 0;
  wl_rollers_decouple(&numbering->model->rollers, count, nodes, entries);
  if (matrix != numbering->sink.matrix)
    PetscCall(MatSetValuesBlocked(matrix, count, numbers, count, numbers, entries, ADD_VALUES));
  if (numbering->sink.matrix) numbering->sink.add(numbering->sink.context, count, nodes, entries);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_stiffness_add(const WlNumbering *numbering, const double *factors, Mat matrix)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = &numbering->model->part.mesh;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    double entries[MOST_UNKNOWNS * MOST_UNKNOWNS];
    if (!cell_stiffness(numbering, cell, factors, entries)) continue;
    PetscCall(wl_stiffness_add_block(numbering, wl_numbered_nodes(numbering, cell), wl_cell_nodes(mesh, cell), entries,
                                     matrix));
  }
  if (numbering->sink.matrix) PetscCall(numbering->sink.assemble(numbering->sink.context, numbering->sink.matrix));
  if (matrix == numbering->sink.matrix) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* K_ai,ai = ∫ factor ((λ + μ) N_a,i² + μ |∇N_a|²) dV. */
PetscErrorCode wl_stiffness_diagonal(const WlModel *model, const double *factors, double *diagonal)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = &model->part.mesh;
  PetscCall(PetscArrayzero(diagonal, wl_local_unknowns(model)));
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const WlElasticity *elasticity = &model->materials[mesh->materials[cell]].elasticity;
    const double shear             = elasticity->shear;
    const double lame_plus_shear   = effective_lame(elasticity) + shear;
    double positions[WL_MAX_NODES][3], gradients[WL_MAX_NODES][3];
    wl_cell_positions(mesh, cell, positions);
    for (int q = 0, point = model->point_start[cell]; point < model->point_start[cell + 1]; q++, point++) {
      const double weight = factors[point] * wl_point_gradients(model, cell, q, false, positions, gradients);
      for (int a = 0; a < wl_cell_node_count(mesh, cell); a++) {
        const double *g = gradients[a];
        for (int i = 0; i < mesh->dimension; i++)
          diagonal[mesh->dimension * wl_cell_nodes(mesh, cell)[a] + i] +=
              weight * (lame_plus_shear * g[i] * g[i] + shear * wl_dot(g, g));
      }
    }
  }
  PetscCall(wl_part_collect(&model->part, mesh->dimension, MPI_SUM, diagonal));
  PetscFunctionReturn(PETSC_SUCCESS);
}
