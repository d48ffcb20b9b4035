#include "fem/conduction.h"

#include <petscksp.h>

#include "base/disjoint_sets.h"
#include "base/memory.h"
#include "base/text.h"
#include "mesh/queries.h"

static const double TOLERANCE = 1e-12;
enum { MOST_ITERATIONS = 5000 };

typedef struct {
  const WlModel *model;
  const WlLoadSpec *load;
  const bool *inside;
  /* For each local node: */
  double *rows;  /* its row of the system, which it shares with the nodes across a joint */
  double *given; /* its prescribed temperature, or INFINITY */
} Conduction;

/* Disjoint sets of the nodes that joints tie together and, if asked, that cells do. */
static int *link_nodes(const Conduction *self, bool through_cells)
{
  const WlMesh *mesh = &self->model->part.mesh;
  int *parents       = WL_NEW(int, mesh->node_count);
  for (int node = 0; node < mesh->node_count; node++) parents[node] = node;
  for (int f = 0; f < mesh->joint_face_count; f++) {
    const WlJointFace *face = &mesh->joint_faces[f];
    for (int k = 0; self->inside[face->cells[0]] && self->inside[face->cells[1]] && k < face->node_count; k++) {
      const int root                                    = wl_find_root(parents, face->nodes[0][k]);
      parents[wl_find_root(parents, face->nodes[1][k])] = root;
    }
  }
  for (int cell = 0; through_cells && cell < mesh->cell_count; cell++) {
    const int *nodes = wl_cell_nodes(mesh, cell);
    const int root   = wl_find_root(parents, nodes[0]);
    for (int a = 1; self->inside[cell] && a < wl_cell_node_count(mesh, cell); a++)
      parents[wl_find_root(parents, nodes[a])] = root;
  }
  return parents;
}

/* Gives each node the least value of the nodes that it is linked with, on whichever rank. */
static PetscErrorCode share_least(const Conduction *self, bool through_cells, double *values)
{
  PetscFunctionBeginUser;
  const WlPart *part = &self->model->part;
  const int count    = part->mesh.node_count;
  int *parents       = link_nodes(self, through_cells);
  for (bool changed = true; changed;) {
    changed = false;
    PetscCall(wl_part_collect(part, 1, MPI_MIN, values));
    PetscCall(wl_part_spread(part, 1, values));
    for (int node = 0; node < count; node++) {
      double *least = &values[wl_find_root(parents, node)];
      changed |= *least != values[node];
      *least = fmin(*least, values[node]);
    }
    for (int node = 0; node < count; node++) values[node] = values[wl_find_root(parents, node)];
    PetscCall(wl_any(part->comm, &changed));
  }
  free(parents);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode check_conductivities(const Conduction *self)
{
  PetscFunctionBeginUser;
  const WlModel *model = self->model;
  double found[2]      = {-1, -1}; /* a material without a conductivity, and one with */
  for (int cell = 0; cell < model->part.mesh.cell_count; cell++) {
    const int material = model->part.mesh.materials[cell];
    if (self->inside[cell]) found[model->deck->materials[material].conductivity > 0] = material;
  }
  PetscCall(wl_max(model->comm, 2, found));
  if (found[0] >= 0 && found[1] >= 0)
    WL_RAISE(
        model->comm, WL_BAD_INPUT,
        "%s: heat flows through \"%s\", which has a `conductivity`, and \"%s\", which has none; give it for both or "
        "for neither",
        self->load->place, model->deck->materials[(int)found[1]].name, model->deck->materials[(int)found[0]].name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets `marks` to 0 at the nodes of a face and at those tied to them, and to 1 elsewhere. */
static PetscErrorCode mark_face(const Conduction *self, const WlRegion *region, double *marks)
{
  PetscFunctionBeginUser;
  const WlModel *model = self->model;
  const WlMesh *mesh   = &model->part.mesh;
  bool *on_face        = wl_region_nodes(mesh, region);
  for (int node = 0; node < mesh->node_count; node++) marks[node] = !on_face[node];
  free(on_face);
  PetscCall(share_least(self, false, marks));

  bool touches = false;
  for (int cell = 0; cell < mesh->cell_count; cell++)
    for (int a = 0; self->inside[cell] && a < wl_cell_node_count(mesh, cell); a++)
      touches |= marks[wl_cell_nodes(mesh, cell)[a]] == 0;
  PetscCall(wl_any(model->comm, &touches));
  if (!touches) WL_RAISE(model->comm, WL_BAD_INPUT, "%s: the face does not touch the load's `region`", region->place);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A node where several faces meet takes the mean of their temperatures. */
static PetscErrorCode prescribe_faces(const Conduction *self)
{
  PetscFunctionBeginUser;
  const WlTemperatureSpec *spec = &self->load->temperature;
  const int count               = self->model->part.mesh.node_count;
  double *marks                 = WL_NEW(double, count);
  int *face_counts              = WL_NEW(int, count);
  for (int f = 0; f < spec->face_count; f++) {
    PetscCall(mark_face(self, &spec->face_regions[f], marks));
    for (int node = 0; node < count; node++) {
      if (marks[node] != 0) continue;
      self->given[node] += spec->faces[f].value;
      face_counts[node]++;
    }
  }
  for (int node = 0; node < count; node++)
    self->given[node] = face_counts[node] ? self->given[node] / face_counts[node] : INFINITY;
  free(marks);
  free(face_counts);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode check_connection(const Conduction *self)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = &self->model->part.mesh;
  double *reached    = wl_duplicate(self->given, (size_t)mesh->node_count, sizeof *reached);
  PetscCall(share_least(self, true, reached));
  WlError error = {0};
  for (int cell = 0; cell < mesh->cell_count && error.status == WL_OK; cell++) {
    const int node = wl_cell_nodes(mesh, cell)[0];
    if (self->inside[cell] && isinf(reached[node]))
      wl_fail(&error, WL_BAD_INPUT,
              "%s: the part of the body at %s touches none of the `faces`, so its temperature is unknown; name one of "
              "its faces, or leave it out of `region`",
              self->load->place, wl_point_text(mesh->dimension, 6, mesh->coordinates[node]).text);
  }
  free(reached);
  PetscCall(wl_raise_together(self->model->comm, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* K_ab = ∫ k ∇N_a·∇N_b dV, row after row. */
static void cell_conductance(const WlModel *model, int cell, double *entries)
{
  const WlMesh *mesh        = &model->part.mesh;
  const WlElement *element  = &model->elements[mesh->kinds[cell]];
  const int count           = element->shape.node_count;
  const double conductivity = model->deck->materials[mesh->materials[cell]].conductivity;
  double positions[WL_MAX_NODES][3];
  wl_cell_positions(mesh, cell, positions);
  memset(entries, 0, (size_t)count * count * sizeof *entries);
  for (int q = 0; q < element->rule.count; q++) {
    double dXdx[3][3];
    double dNdx[WL_MAX_NODES][3] = {{0}};
    const double weight          = (conductivity > 0 ? conductivity : 1) * wl_element_map(element, q, positions, dXdx);
    for (int a = 0; a < count; a++)
      for (int k = 0; k < 3; k++)
        for (int j = 0; j < 3; j++) dNdx[a][j] += element->derivatives[q][a][k] * dXdx[k][j];
    for (int a = 0; a < count; a++)
      for (int b = 0; b < count; b++) entries[a * count + b] += weight * wl_dot(dNdx[a], dNdx[b]);
  }
}

/* Prescribed temperatures go to the right side, and leave no row or column. With no right side, only the places of
   the entries count. */
static PetscErrorCode add_cell(const Conduction *self, int cell, Mat matrix, Vec right_side)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh = &self->model->part.mesh;
  const int count    = wl_cell_node_count(mesh, cell);
  const int *nodes   = wl_cell_nodes(mesh, cell);
  PetscInt rows[WL_MAX_NODES];
  double entries[WL_MAX_NODES * WL_MAX_NODES] = {0};
  double flows[WL_MAX_NODES]                  = {0};
  if (right_side) cell_conductance(self->model, cell, entries);
  for (int b = 0; b < count; b++) {
    const double given = self->given[nodes[b]];
    rows[b]            = isinf(given) ? (PetscInt)self->rows[nodes[b]] : -1;
    for (int a = 0; !isinf(given) && a < count; a++) flows[a] -= entries[a * count + b] * given;
  }
  PetscCall(MatSetValues(matrix, count, rows, count, rows, entries, ADD_VALUES));
  if (right_side) PetscCall(VecSetValues(right_side, count, rows, flows, ADD_VALUES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode assemble(const Conduction *self, Mat matrix, Vec right_side)
{
  PetscFunctionBeginUser;
  const WlPart *part = &self->model->part;
  for (int cell = 0; cell < part->mesh.cell_count; cell++)
    if (self->inside[cell]) PetscCall(add_cell(self, cell, matrix, right_side));
  for (int node = 0; node < part->owned_nodes; node++)
    PetscCall(MatSetValue(matrix, part->node_numbers[node], part->node_numbers[node], 0, ADD_VALUES));
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  if (right_side) PetscCall(VecAssemblyBegin(right_side));
  if (right_side) PetscCall(VecAssemblyEnd(right_side));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Rows that no cell has filled get a 1 on the diagonal. */
static PetscErrorCode fill_idle_rows(Mat matrix)
{
  PetscFunctionBeginUser;
  Vec diagonal;
  PetscInt count;
  PetscScalar *entries;
  PetscCall(MatCreateVecs(matrix, &diagonal, NULL));
  PetscCall(MatGetDiagonal(matrix, diagonal));
  PetscCall(VecGetLocalSize(diagonal, &count));
  PetscCall(VecGetArray(diagonal, &entries));
  for (PetscInt i = 0; i < count; i++) entries[i] = entries[i] == 0;
  PetscCall(VecRestoreArray(diagonal, &entries));
  PetscCall(MatDiagonalSet(matrix, diagonal, ADD_VALUES));
  PetscCall(VecDestroy(&diagonal));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode create_matrix(const WlModel *model, MatType type, Mat *matrix)
{
  PetscFunctionBeginUser;
  PetscCall(MatCreate(model->comm, matrix));
  PetscCall(MatSetSizes(*matrix, model->part.owned_nodes, model->part.owned_nodes, PETSC_DETERMINE, PETSC_DETERMINE));
  PetscCall(MatSetType(*matrix, type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode create_system(const Conduction *self, Mat *matrix, Vec *right_side)
{
  PetscFunctionBeginUser;
  Mat pattern;
  PetscCall(create_matrix(self->model, MATPREALLOCATOR, &pattern));
  PetscCall(MatSetUp(pattern));
  PetscCall(assemble(self, pattern, NULL));
  PetscCall(create_matrix(self->model, MATAIJ, matrix));
  PetscCall(MatPreallocatorPreallocate(pattern, PETSC_TRUE, *matrix));
  PetscCall(MatDestroy(&pattern));

  PetscCall(MatCreateVecs(*matrix, right_side, NULL));
  PetscCall(VecSetOption(*right_side, VEC_IGNORE_NEGATIVE_INDICES, PETSC_TRUE));
  PetscCall(assemble(self, *matrix, *right_side));
  PetscCall(fill_idle_rows(*matrix));
  PetscCall(MatSetOption(*matrix, MAT_SPD, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the solution at the owned nodes. */
static PetscErrorCode solve(const Conduction *self, double *values)
{
  PetscFunctionBeginUser;
  const WlModel *model = self->model;
  Mat matrix;
  Vec right_side;
  Vec solution;
  KSP solver;
  PC pc;
  KSPConvergedReason reason;
  PetscCall(create_system(self, &matrix, &right_side));
  PetscCall(VecCreateMPIWithArray(model->comm, 1, model->part.owned_nodes, PETSC_DETERMINE, values, &solution));
  PetscCall(KSPCreate(model->comm, &solver));
  PetscCall(KSPSetOptionsPrefix(solver, "conduction_"));
  PetscCall(KSPSetOperators(solver, matrix, matrix));
  PetscCall(KSPSetType(solver, KSPCG));
  PetscCall(KSPSetTolerances(solver, TOLERANCE, 0, PETSC_DEFAULT, MOST_ITERATIONS));
  PetscCall(KSPGetPC(solver, &pc));
  PetscCall(PCSetType(pc, PCGAMG));
  PetscCall(KSPSetFromOptions(solver));
  PetscCall(KSPSolve(solver, right_side, solution));
  PetscCall(KSPGetConvergedReason(solver, &reason));
  PetscCall(KSPDestroy(&solver));
  PetscCall(VecDestroy(&solution));
  PetscCall(VecDestroy(&right_side));
  PetscCall(MatDestroy(&matrix));
  if (reason < 0)
    WL_RAISE(model->comm, WL_NO_CONVERGENCE,
             "%s: the conduction problem could not be solved; try `-conduction_pc_type cholesky`", self->load->place);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode find_nodal_temperatures(const Conduction *self, double *values)
{
  PetscFunctionBeginUser;
  const WlPart *part = &self->model->part;
  for (int node = 0; node < part->mesh.node_count; node++) self->rows[node] = (double)part->node_numbers[node];
  PetscCall(check_conductivities(self));
  PetscCall(share_least(self, false, self->rows));
  PetscCall(prescribe_faces(self));
  PetscCall(check_connection(self));
  PetscCall(solve(self, values));
  for (int node = 0; node < part->mesh.node_count; node++) {
    const bool has_row = node < part->owned_nodes && self->rows[node] == (double)part->node_numbers[node];
    if (!has_row || !isinf(self->given[node])) values[node] = self->given[node];
  }
  PetscCall(share_least(self, false, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_solve_conduction(const WlModel *model, const WlLoadSpec *load, const bool *inside,
                                   double *temperatures)
{
  const WlMesh *mesh        = &model->part.mesh;
  const Conduction self     = {model, load, inside, WL_NEW(double, mesh->node_count), WL_NEW(double, mesh->node_count)};
  double *values            = WL_NEW(double, mesh->node_count);
  const PetscErrorCode code = find_nodal_temperatures(&self, values);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    for (size_t i = mesh->cell_start[cell]; inside[cell] && i < mesh->cell_start[cell + 1]; i++)
      temperatures[i] = values[mesh->cell_nodes[i]];
  free(values);
  free(self.rows);
  free(self.given);
  return code;
}
