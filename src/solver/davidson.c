#include "solver/davidson.h"

#include <slepcbv.h>
#include <slepcds.h>

#include "base/memory.h"

/* An eigenvalue has settled once it moves less than this over WINDOW iterations. */
static const double RELATIVE_DRIFT = 1e-3, ABSOLUTE_DRIFT = 2e-6;
enum { WINDOW = 3, BASIS_SIZE = 30, KEPT_AT_RESTART = 10 };

/* A vector lies in the basis if no more than this share of its energy is outside. */
static const double DEPENDENT = 1e-22;

enum { VECTORS, TANGENT_FORCES, ELASTIC_FORCES, BASES };

struct WlDavidson {
  const WlModel *model;
  int size;
  BV bases[BASES];                          /* V, orthonormal in K_0, with K_t V and K_0 V */
  double projected[BASIS_SIZE][BASIS_SIZE]; /* V^T K_t V, column by column */
  DS schur;                                 /* of that, the lowest eigenvalue first */
  Vec next[BASES];                          /* a column on its way into each basis */
};

PetscErrorCode wl_davidson_create(const WlModel *model, WlDavidson **created)
{
  PetscFunctionBeginUser;
  WlDavidson *self = *created = WL_NEW(WlDavidson, 1);
  self->model                 = model;
  for (int b = 0; b < BASES; b++) {
    PetscCall(VecCreateMPI(model->comm, wl_owned_unknowns(model), PETSC_DETERMINE, &self->next[b]));
    PetscCall(BVCreate(model->comm, &self->bases[b]));
    PetscCall(BVSetSizesFromVec(self->bases[b], self->next[b], BASIS_SIZE));
    PetscCall(BVSetType(self->bases[b], BVSVEC));
  }

  SlepcSC order;
  PetscCall(DSCreate(PETSC_COMM_SELF, &self->schur));
  PetscCall(DSSetType(self->schur, DSNHEP));
  PetscCall(DSAllocate(self->schur, BASIS_SIZE));
  PetscCall(DSGetSlepcSC(self->schur, &order));
  order->comparison = SlepcCompareSmallestReal;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_davidson_destroy(WlDavidson **davidson)
{
  PetscFunctionBeginUser;
  WlDavidson *old = *davidson;
  if (!old) PetscFunctionReturn(PETSC_SUCCESS);
  for (int b = 0; b < BASES; b++) {
    PetscCall(BVDestroy(&old->bases[b]));
    PetscCall(VecDestroy(&old->next[b]));
  }
  PetscCall(DSDestroy(&old->schur));
  free(old);
  *davidson = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode resize(WlDavidson *self, int size)
{
  PetscFunctionBeginUser;
  self->size = size;
  for (int b = 0; b < BASES; b++) PetscCall(BVSetActiveColumns(self->bases[b], 0, size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes the basis out of the next vector, and adds the energy that went with it. */
static PetscErrorCode orthogonalise(WlDavidson *self, const WlEigenproblem *problem, double *energy)
{
  PetscFunctionBeginUser;
  PetscScalar shares[BASIS_SIZE], *entries;
  Vec vector = self->next[VECTORS];
  if (self->size > 0) {
    PetscCall(BVDotVec(self->bases[ELASTIC_FORCES], vector, shares));
    PetscCall(BVMultVec(self->bases[VECTORS], -1, 1, vector, shares));
    for (int k = 0; k < self->size; k++) *energy += shares[k] * shares[k];
  }
  PetscCall(VecGetArray(vector, &entries));
  PetscCall(wl_eigenproblem_project(problem, entries));
  PetscCall(VecRestoreArray(vector, &entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode multiply(WlDavidson *self, WlEigenproblem *problem)
{
  PetscFunctionBeginUser;
  PetscScalar *entries[BASES];
  for (int b = 0; b < BASES; b++) PetscCall(VecGetArray(self->next[b], &entries[b]));
  PetscCall(wl_eigenproblem_multiply(problem, entries[VECTORS], entries[TANGENT_FORCES], entries[ELASTIC_FORCES]));
  for (int b = 0; b < BASES; b++) PetscCall(VecRestoreArray(self->next[b], &entries[b]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds the next vector, which must lie in the problem's space, unless the basis holds it already. */
static PetscErrorCode extend(WlDavidson *self, WlEigenproblem *problem)
{
  PetscFunctionBeginUser;
  PetscScalar within = 0, energy, row[BASIS_SIZE];
  for (int pass = 0; pass < 2; pass++) PetscCall(orthogonalise(self, problem, &within));
  PetscCall(multiply(self, problem));
  PetscCall(VecDot(self->next[VECTORS], self->next[ELASTIC_FORCES], &energy));
  if (!isnormal(energy) || energy <= DEPENDENT * within) PetscFunctionReturn(PETSC_SUCCESS);

  const int last = self->size;
  for (int b = 0; b < BASES; b++) {
    PetscCall(VecScale(self->next[b], 1 / sqrt(energy)));
    PetscCall(BVInsertVec(self->bases[b], last, self->next[b]));
  }
  PetscCall(resize(self, last + 1));
  PetscCall(BVDotVec(self->bases[VECTORS], self->next[TANGENT_FORCES], self->projected[last]));
  PetscCall(BVDotVec(self->bases[TANGENT_FORCES], self->next[VECTORS], row));
  for (int k = 0; k < last; k++) self->projected[k][last] = row[k];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode add_guess(WlDavidson *self, WlEigenproblem *problem, const double *guess)
{
  PetscFunctionBeginUser;
  PetscScalar *entries;
  PetscCall(VecGetArrayWrite(self->next[VECTORS], &entries));
  PetscCall(PetscArraycpy(entries, guess, wl_owned_unknowns(self->model)));
  PetscCall(wl_eigenproblem_project(problem, entries));
  PetscCall(VecRestoreArrayWrite(self->next[VECTORS], &entries));
  PetscCall(extend(self, problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The lowest eigenvalue of the projected problem, and the coefficients of a Schur vector that belongs to it. */
typedef struct {
  double value, coefficients[BASIS_SIZE];
} Estimate;

/* Of a complex pair's two vectors, each has its turn. LAPACK may fail to part two nearly equal eigenvalues; the value
   is then NAN. */
static PetscErrorCode find_estimate(WlDavidson *self, int turn, Estimate *estimate)
{
  PetscFunctionBeginUser;
  PetscScalar real[BASIS_SIZE], imaginary[BASIS_SIZE], *entries;
  PetscCall(DSSetDimensions(self->schur, self->size, 0, 0));
  PetscCall(DSGetArray(self->schur, DS_MAT_A, &entries));
  PetscCall(PetscMemcpy(entries, self->projected, sizeof self->projected));
  PetscCall(DSRestoreArray(self->schur, DS_MAT_A, &entries));
  PetscCall(DSSetState(self->schur, DS_STATE_RAW));

  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  const bool failed = DSSolve(self->schur, real, imaginary) || DSSort(self->schur, real, imaginary, NULL, NULL, NULL);
  PetscCall(PetscPopErrorHandler());
  estimate->value = failed ? NAN : real[0];

  const int column = !failed && imaginary[0] != 0 ? turn % 2 : 0;
  PetscCall(DSGetArray(self->schur, DS_MAT_Q, &entries));
  PetscCall(PetscArraycpy(estimate->coefficients, entries + column * BASIS_SIZE, self->size));
  PetscCall(DSRestoreArray(self->schur, DS_MAT_Q, &entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes the preconditioned residual the next vector. */
static PetscErrorCode find_correction(WlDavidson *self, WlEigenproblem *problem, Estimate *estimate)
{
  PetscFunctionBeginUser;
  PetscScalar image[BASIS_SIZE] = {0}, *forces, *correction;
  for (int j = 0; j < self->size; j++)
    for (int i = 0; i < self->size; i++) image[i] += self->projected[j][i] * estimate->coefficients[j];
  Vec residual = self->next[TANGENT_FORCES];
  PetscCall(BVMultVec(self->bases[TANGENT_FORCES], 1, 0, residual, estimate->coefficients));
  PetscCall(BVMultVec(self->bases[ELASTIC_FORCES], -1, 1, residual, image));

  PetscCall(VecGetArray(residual, &forces));
  PetscCall(VecGetArrayWrite(self->next[VECTORS], &correction));
  PetscCall(wl_eigenproblem_invert(problem, forces, correction));
  PetscCall(VecRestoreArrayWrite(self->next[VECTORS], &correction));
  PetscCall(VecRestoreArray(residual, &forces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Shrinks the basis to its lowest Schur vectors. */
static PetscErrorCode restart(WlDavidson *self)
{
  PetscFunctionBeginUser;
  Mat rotation;
  PetscScalar *triangle;
  PetscCall(DSGetMat(self->schur, DS_MAT_Q, &rotation));
  for (int b = 0; b < BASES; b++) PetscCall(BVMultInPlace(self->bases[b], rotation, 0, KEPT_AT_RESTART));
  PetscCall(DSRestoreMat(self->schur, DS_MAT_Q, &rotation));
  PetscCall(DSGetArray(self->schur, DS_MAT_A, &triangle));
  PetscCall(PetscMemcpy(self->projected, triangle, sizeof self->projected));
  PetscCall(DSRestoreArray(self->schur, DS_MAT_A, &triangle));
  PetscCall(resize(self, KEPT_AT_RESTART));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The residual's norm says little here, as the modes are smooth and the stiffness spans nine decades. */
static bool has_settled(double earlier[WINDOW], int iteration, double value)
{
  double drift = iteration < WINDOW ? INFINITY : 0;
  for (int i = 0; i < WINDOW; i++) drift = fmax(drift, fabs(value - earlier[i]));
  earlier[iteration % WINDOW] = value;
  return drift < RELATIVE_DRIFT * fabs(value) + ABSOLUTE_DRIFT;
}

static PetscErrorCode iterate(WlDavidson *self, WlEigenproblem *problem, int most_iterations, WlEigenvalue *found,
                              Estimate *estimate)
{
  PetscFunctionBeginUser;
  double earlier[WINDOW] = {0};
  for (;; found->iterations++) {
    PetscCall(find_estimate(self, found->iterations, estimate));
    if (isnan(estimate->value)) break;
    found->value     = estimate->value;
    found->converged = has_settled(earlier, found->iterations, estimate->value);
    if (found->converged || found->iterations == most_iterations) break;

    PetscCall(find_correction(self, problem, estimate));
    if (self->size == BASIS_SIZE) PetscCall(restart(self));
    PetscCall(extend(self, problem));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_davidson_solve(WlDavidson *self, WlEigenproblem *problem, int guess_count,
                                 const double *const *guesses, int most_iterations, WlEigenvalue *eigenvalue,
                                 double *mode)
{
  PetscFunctionBeginUser;
  *eigenvalue = (WlEigenvalue){.value = NAN};
  PetscCall(resize(self, 0));
  for (int k = 0; k < guess_count; k++) PetscCall(add_guess(self, problem, guesses[k]));
  if (self->size == 0) PetscFunctionReturn(PETSC_SUCCESS);

  Estimate estimate;
  PetscCall(iterate(self, problem, most_iterations, eigenvalue, &estimate));
  PetscCall(VecPlaceArray(self->next[VECTORS], mode));
  PetscCall(BVMultVec(self->bases[VECTORS], 1, 0, self->next[VECTORS], estimate.coefficients));
  PetscCall(VecResetArray(self->next[VECTORS]));
  PetscCall(PetscInfo(NULL, "Eigenvalue %g after %d iterations\n", eigenvalue->value, eigenvalue->iterations));
  PetscFunctionReturn(PETSC_SUCCESS);
}
