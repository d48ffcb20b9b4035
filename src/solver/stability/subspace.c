#include "solver/stability/subspace.h"

#include <slepcbv.h>
#include <slepcds.h>

#include "base/memory.h"

enum { CAPACITY = WL_SUBSPACE_CAPACITY, KEPT_OF_EACH = 7 };

/* A vector lies in the basis if no more than this share of its energy is outside. */
static const double DEPENDENT = 1e-22;

enum { VECTORS, TANGENT_FORCES, ELASTIC_FORCES, BASES };

struct WlSubspace {
  WlEigenproblem *problem;
  const WlModel *model;
  int size;
  BV bases[BASES];                      /* V, orthonormal in K_0, with K_t V and K_0 V */
  Vec next[BASES];                      /* a column on its way into each basis */
  double projected[CAPACITY][CAPACITY]; /* V^T K_t V, column by column */
  double constraint[CAPACITY];          /* V^T axis */
  DS schur;
};

static double dot(int size, const double *a, const double *b)
{
  double sum = 0;
  for (int i = 0; i < size; i++) sum += a[i] * b[i];
  return sum;
}

static void add_multiple(int size, double factor, const double *vector, double *sum)
{
  for (int i = 0; i < size; i++) sum[i] += factor * vector[i];
}

PetscErrorCode wl_subspace_create(WlEigenproblem *problem, WlSubspace **created)
{
  PetscFunctionBeginUser;
  const WlModel *model = problem->model;
  WlSubspace *self = *created = WL_NEW(WlSubspace, 1);
  self->problem               = problem;
  self->model                 = model;
  for (int b = 0; b < BASES; b++) {
    PetscCall(VecCreateMPI(model->comm, wl_owned_unknowns(model), PETSC_DETERMINE, &self->next[b]));
    PetscCall(BVCreate(model->comm, &self->bases[b]));
    PetscCall(BVSetSizesFromVec(self->bases[b], self->next[b], CAPACITY));
    PetscCall(BVSetType(self->bases[b], BVSVEC));
  }

  SlepcSC order;
  PetscCall(DSCreate(model->comm, &self->schur));
  PetscCall(DSSetParallel(self->schur, DS_PARALLEL_SYNCHRONIZED)); /* unlike processors find unlike Schur vectors */
  PetscCall(DSSetType(self->schur, DSNHEP));
  PetscCall(DSAllocate(self->schur, CAPACITY));
  PetscCall(DSGetSlepcSC(self->schur, &order));
  order->comparison = SlepcCompareSmallestReal;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_subspace_destroy(WlSubspace **subspace)
{
  PetscFunctionBeginUser;
  WlSubspace *old = *subspace;
  if (!old) PetscFunctionReturn(PETSC_SUCCESS);
  for (int b = 0; b < BASES; b++) {
    PetscCall(BVDestroy(&old->bases[b]));
    PetscCall(VecDestroy(&old->next[b]));
  }
  PetscCall(DSDestroy(&old->schur));
  free(old);
  *subspace = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode resize(WlSubspace *self, int size)
{
  PetscFunctionBeginUser;
  self->size = size;
  for (int b = 0; b < BASES; b++) PetscCall(BVSetActiveColumns(self->bases[b], 0, size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_subspace_clear(WlSubspace *self)
{
  return resize(self, 0);
}

/* Takes the basis out of the next vector, and adds the energy that went with it. */
static PetscErrorCode orthogonalise(WlSubspace *self, double *energy)
{
  PetscFunctionBeginUser;
  PetscScalar shares[CAPACITY];
  if (self->size == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(BVDotVec(self->bases[ELASTIC_FORCES], self->next[VECTORS], shares));
  PetscCall(BVMultVec(self->bases[VECTORS], -1, 1, self->next[VECTORS], shares));
  *energy += dot(self->size, shares, shares);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Projects the next vector on the problem's motions, and gives the share of its square that is left. */
static PetscErrorCode project(WlSubspace *self, double *share)
{
  PetscFunctionBeginUser;
  PetscScalar *entries;
  double squares[2];
  PetscCall(VecGetArray(self->next[VECTORS], &entries));
  squares[0] = wl_owned_dot(self->model, entries, entries);
  PetscCall(wl_eigenproblem_project(self->problem, entries));
  squares[1] = wl_owned_dot(self->model, entries, entries);
  PetscCall(VecRestoreArray(self->next[VECTORS], &entries));
  PetscCall(wl_sum(self->model->comm, 2, squares));
  *share = squares[0] > 0 ? squares[1] / squares[0] : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds the next vector's products, its energy and its component along the axis. */
static PetscErrorCode multiply(WlSubspace *self, double *energy, double *along_axis)
{
  PetscFunctionBeginUser;
  PetscScalar *entries[BASES];
  for (int b = 0; b < BASES; b++) PetscCall(VecGetArray(self->next[b], &entries[b]));
  PetscCall(
      wl_eigenproblem_multiply(self->problem, entries[VECTORS], entries[TANGENT_FORCES], entries[ELASTIC_FORCES]));
  double sums[2] = {wl_owned_dot(self->model, entries[VECTORS], entries[ELASTIC_FORCES]),
                    wl_owned_dot(self->model, entries[VECTORS], self->problem->axis)};
  for (int b = 0; b < BASES; b++) PetscCall(VecRestoreArray(self->next[b], &entries[b]));
  PetscCall(wl_sum(self->model->comm, 2, sums));
  *energy     = sums[0];
  *along_axis = sums[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode append(WlSubspace *self, double length, double along_axis)
{
  PetscFunctionBeginUser;
  const int last = self->size;
  PetscScalar row[CAPACITY];
  for (int b = 0; b < BASES; b++) {
    PetscCall(VecScale(self->next[b], 1 / length));
    PetscCall(BVInsertVec(self->bases[b], last, self->next[b]));
  }
  PetscCall(resize(self, last + 1));
  PetscCall(BVDotVec(self->bases[VECTORS], self->next[TANGENT_FORCES], self->projected[last]));
  PetscCall(BVDotVec(self->bases[TANGENT_FORCES], self->next[VECTORS], row));
  for (int k = 0; k < last; k++) self->projected[k][last] = row[k];
  self->constraint[last] = along_axis / length;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Orthonormal columns Q of coefficients, which span a part of the subspace. */
typedef struct {
  int count;
  double columns[CAPACITY][CAPACITY];
} Frame;

/* (V^T K_t V) y */
static void find_image(const WlSubspace *self, const double *coefficients, double image[CAPACITY])
{
  memset(image, 0, CAPACITY * sizeof *image);
  for (int k = 0; k < self->size; k++) add_multiple(self->size, coefficients[k], self->projected[k], image);
}

/* Q^T (V^T K_t V) Q, column by column. */
static void restrict_to(const WlSubspace *self, const Frame *frame, double *matrix)
{
  for (int j = 0; j < frame->count; j++) {
    double image[CAPACITY];
    find_image(self, frame->columns[j], image);
    for (int i = 0; i < frame->count; i++) matrix[j * CAPACITY + i] = dot(self->size, frame->columns[i], image);
  }
}

/* The coefficients that a control allows. Householder's reflection turns the first unit vector along the constraint,
   and so the others at right angles to it. */
static Frame allowed_frame(const WlSubspace *self, WlTestControl control)
{
  const int size    = self->size;
  const double norm = sqrt(dot(size, self->constraint, self->constraint));
  const bool held   = control == WL_UNDER_DISPLACEMENT && norm > 0;
  Frame frame       = {.count = size - held};
  for (int k = 0; k < frame.count; k++) frame.columns[k][k + held] = 1;
  if (!held) return frame;

  double normal[CAPACITY] = {copysign(1, self->constraint[0])};
  add_multiple(size, 1 / norm, self->constraint, normal);
  for (int k = 0; k < frame.count; k++) add_multiple(size, -normal[k + 1] / fabs(normal[0]), normal, frame.columns[k]);
  return frame;
}

PetscErrorCode wl_subspace_solve(WlSubspace *self, WlTestControl control, WlRitz *ritz)
{
  PetscFunctionBeginUser;
  const Frame frame = allowed_frame(self, control);
  *ritz             = (WlRitz){0};
  if (frame.count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscScalar *entries;
  PetscCall(DSSetDimensions(self->schur, frame.count, 0, 0));
  PetscCall(DSGetArray(self->schur, DS_MAT_A, &entries));
  restrict_to(self, &frame, entries);
  PetscCall(DSRestoreArray(self->schur, DS_MAT_A, &entries));
  PetscCall(DSSetState(self->schur, DS_STATE_RAW));

  /* LAPACK may fail to part two values that are nearly equal. */
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  bool failed = DSSolve(self->schur, ritz->real, ritz->imaginary) ||
                DSSort(self->schur, ritz->real, ritz->imaginary, NULL, NULL, NULL);
  PetscCall(PetscPopErrorHandler());
  PetscCall(wl_any(self->model->comm, &failed));
  if (failed) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(DSSynchronize(self->schur, ritz->real, ritz->imaginary));
  PetscCall(DSGetArray(self->schur, DS_MAT_Q, &entries));
  for (int j = 0; j < frame.count; j++)
    for (int i = 0; i < frame.count; i++)
      add_multiple(self->size, entries[j * CAPACITY + i], frame.columns[i], ritz->vectors[j]);
  PetscCall(DSRestoreArray(self->schur, DS_MAT_Q, &entries));
  ritz->count = frame.count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds what is new in coefficients of length 1, by the method of Gram and Schmidt. */
static void extend_frame(Frame *frame, const double coefficients[CAPACITY])
{
  double column[CAPACITY];
  memcpy(column, coefficients, sizeof column);
  for (int pass = 0; pass < 2; pass++)
    for (int k = 0; k < frame->count; k++)
      add_multiple(CAPACITY, -dot(CAPACITY, frame->columns[k], column), frame->columns[k], column);
  const double square = dot(CAPACITY, column, column);
  if (square > DEPENDENT) add_multiple(CAPACITY, 1 / sqrt(square), column, frame->columns[frame->count++]);
}

static PetscErrorCode shrink(WlSubspace *self)
{
  PetscFunctionBeginUser;
  Frame frame = {0};
  for (WlTestControl control = 0; control < WL_EIGENPROBLEMS; control++) {
    WlRitz ritz;
    PetscCall(wl_subspace_solve(self, control, &ritz));
    for (int k = 0; k < PetscMin(KEPT_OF_EACH, ritz.count); k++) extend_frame(&frame, ritz.vectors[k]);
  }

  Mat rotation;
  PetscCall(MatCreateSeqDense(PETSC_COMM_SELF, CAPACITY, CAPACITY, frame.columns[0], &rotation));
  for (int b = 0; b < BASES; b++) PetscCall(BVMultInPlace(self->bases[b], rotation, 0, frame.count));
  PetscCall(MatDestroy(&rotation));

  double projected[CAPACITY * CAPACITY] = {0};
  double constraint[CAPACITY]           = {0};
  restrict_to(self, &frame, projected);
  for (int k = 0; k < frame.count; k++) constraint[k] = dot(self->size, frame.columns[k], self->constraint);
  memcpy(self->projected, projected, sizeof projected);
  memcpy(self->constraint, constraint, sizeof constraint);
  PetscCall(resize(self, frame.count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_subspace_extend(WlSubspace *self, const double *vector)
{
  PetscFunctionBeginUser;
  if (self->size == CAPACITY) PetscCall(shrink(self));
  PetscScalar *entries;
  PetscCall(VecGetArrayWrite(self->next[VECTORS], &entries));
  PetscCall(PetscArraycpy(entries, vector, wl_owned_unknowns(self->model)));
  PetscCall(wl_eigenproblem_project(self->problem, entries));
  PetscCall(VecRestoreArrayWrite(self->next[VECTORS], &entries));

  double within = 0;
  for (int pass = 0; pass < 2; pass++) PetscCall(orthogonalise(self, &within));
  /* If only rounding is left, it may well be no motion that the supports allow. */
  double allowed = 0;
  PetscCall(project(self, &allowed));
  if (!(allowed > 0.5)) PetscFunctionReturn(PETSC_SUCCESS);

  double energy     = 0;
  double along_axis = 0;
  PetscCall(multiply(self, &energy, &along_axis));
  if (isnormal(energy) && energy > DEPENDENT * within) PetscCall(append(self, sqrt(energy), along_axis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* sum = kept sum + factor basis y */
static PetscErrorCode add_columns(WlSubspace *self, int basis, double factor, const double *coefficients, double kept,
                                  double *sum)
{
  PetscFunctionBeginUser;
  if (self->size == 0) PetscFunctionReturn(PetscArrayzero(sum, wl_owned_unknowns(self->model)));
  PetscCall(VecPlaceArray(self->next[basis], sum));
  PetscCall(BVMultVec(self->bases[basis], factor, kept, self->next[basis], (PetscScalar *)coefficients));
  PetscCall(VecResetArray(self->next[basis]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_subspace_combine(WlSubspace *self, const double *coefficients, double *vector)
{
  return add_columns(self, VECTORS, 1, coefficients, 0, vector);
}

PetscErrorCode wl_subspace_last(WlSubspace *self, double *vector, double *tangent_forces)
{
  PetscFunctionBeginUser;
  double last[CAPACITY] = {0};
  if (self->size > 0) last[self->size - 1] = 1;
  PetscCall(add_columns(self, VECTORS, 1, last, 0, vector));
  PetscCall(add_columns(self, TANGENT_FORCES, 1, last, 0, tangent_forces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_subspace_residual(WlSubspace *self, WlTestControl control, const double *coefficients, double *forces)
{
  PetscFunctionBeginUser;
  double image[CAPACITY];
  find_image(self, coefficients, image);
  const double square   = dot(self->size, self->constraint, self->constraint);
  const bool held       = control == WL_UNDER_DISPLACEMENT && square > 0;
  const double reaction = held ? dot(self->size, self->constraint, image) / square : 0;
  add_multiple(self->size, -reaction, self->constraint, image);
  PetscCall(add_columns(self, TANGENT_FORCES, 1, coefficients, 0, forces));
  PetscCall(add_columns(self, ELASTIC_FORCES, -1, image, 1, forces));
  if (held) add_multiple(wl_owned_unknowns(self->model), -reaction, self->problem->axis, forces);
  PetscFunctionReturn(PETSC_SUCCESS);
}
