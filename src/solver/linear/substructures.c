#include "solver/linear/substructures.h"

#include "base/memory.h"
#include "solver/linear/cholesky.h"

/* Every rank factorises the interface, which past this size costs more than it saves. */
enum { MOST_INTERFACE_UNKNOWNS = 3000 };

struct WlSubstructures {
  MPI_Comm comm;
  WlNumbering numbering; /* local */
  int owned_size;
  Mat matrix;
  WlCholesky cholesky;
  int interface_size;
  bool *shared;          /* for each of the matrix's nodes */
  int *interface_places; /* of each shared unknown, in the matrix's order */
  WlPackedFactor interface;
  double *x, *interface_x;
  PetscLogEvent factor_event, solve_event;
};

/* Numbers the nodes that lie on several ranks; the others get -1. */
static PetscErrorCode number_interface(const WlNumbering *numbering, double *numbers, int *count)
{
  PetscFunctionBeginUser;
  const WlPart *part = &numbering->model->part;
  for (int node = 0; node < part->mesh.node_count; node++) numbers[node] = numbering->numbers[node] >= 0;
  PetscCall(wl_part_collect(part, 1, MPI_SUM, numbers));
  int owned = 0;
  int next;
  for (int node = 0; node < part->owned_nodes; node++) owned += numbers[node] > 1;
  PetscCallMPI(MPI_Scan(&owned, &next, 1, MPI_INT, MPI_SUM, part->comm));
  PetscCallMPI(MPI_Allreduce(&owned, count, 1, MPI_INT, MPI_SUM, part->comm));
  next -= owned;
  for (int node = 0; node < part->owned_nodes; node++) numbers[node] = numbers[node] > 1 ? next++ : -1;
  PetscCall(wl_part_spread(part, 1, numbers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_substructures_create(const WlNumbering *numbering, WlSubstructures **created)
{
  PetscFunctionBeginUser;
  const WlModel *model = numbering->model;
  const int d          = model->dimension;
  const int node_count = model->part.mesh.node_count;
  double *numbers      = WL_NEW(double, node_count);
  int interface_nodes;
  PetscCall(number_interface(numbering, numbers, &interface_nodes));
  *created = NULL;
  if (d * interface_nodes > MOST_INTERFACE_UNKNOWNS) {
    free(numbers);
    PetscFunctionReturn(PETSC_SUCCESS);
  }

  WlSubstructures *self = *created = WL_NEW(WlSubstructures, 1);
  *self                            = (WlSubstructures){.comm             = model->comm,
                                                       .numbering        = wl_local_numbering(numbering),
                                                       .owned_size       = d * numbering->owned_nodes,
                                                       .interface_size   = d * interface_nodes,
                                                       .shared           = WL_NEW(bool, node_count),
                                                       .interface_places = WL_NEW(int, d *interface_nodes),
                                                       .interface_x      = WL_NEW(double, d *interface_nodes),
                                                       .x                = WL_NEW(double, d *node_count)};
  for (int node = 0, next = 0; node < node_count; node++) {
    if (numbers[node] < 0) continue;
    self->shared[self->numbering.numbers[node]] = true;
    for (int i = 0; i < d; i++) self->interface_places[next++] = d * (int)numbers[node] + i;
  }
  free(numbers);
  PetscCall(wl_stiffness_create(&self->numbering, &self->matrix));
  PetscCall(PetscLogEventRegister("WlFactorise", MAT_CLASSID, &self->factor_event));
  PetscCall(PetscLogEventRegister("WlSubstitute", MAT_CLASSID, &self->solve_event));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_substructures_destroy(WlSubstructures **substructures)
{
  PetscFunctionBeginUser;
  WlSubstructures *old = *substructures;
  if (!old) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatDestroy(&old->matrix));
  wl_cholesky_free(&old->cholesky);
  wl_numbering_free(&old->numbering);
  free(old->shared);
  free(old->interface_places);
  wl_packed_factor_free(&old->interface);
  free(old->x);
  free(old->interface_x);
  free(old);
  *substructures = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sums the ranks' complements and factorises the sum. */
static PetscErrorCode factorise_interface(WlSubstructures *self, const double *complement)
{
  PetscFunctionBeginUser;
  const int size     = self->interface_size;
  const int own_size = self->cholesky.size - self->cholesky.inner_size;
  double *sum        = WL_NEW(double, size *size);
  for (int j = 0; j < own_size; j++)
    for (int i = 0; i < own_size; i++)
      sum[self->interface_places[j] * size + self->interface_places[i]] = complement[j * own_size + i];
  PetscCall(wl_sum(self->comm, size * size, sum));
  PetscCall(wl_cholesky_dense(size, sum, &self->interface));
  free(sum);
  PetscFunctionReturn(PETSC_SUCCESS);
}

Mat wl_substructures_matrix(const WlSubstructures *self)
{
  return self->matrix;
}

const WlNumbering *wl_substructures_numbering(const WlSubstructures *self)
{
  return &self->numbering;
}

PetscErrorCode wl_substructures_factorise(WlSubstructures *self)
{
  PetscFunctionBeginUser;
  PetscCall(PetscLogEventBegin(self->factor_event, 0, 0, 0, 0));
  if (!self->cholesky.order) PetscCall(wl_cholesky_create(self->matrix, self->shared, &self->cholesky));
  const int own_size = self->cholesky.size - self->cholesky.inner_size;
  double *complement = WL_NEW(double, own_size *own_size);
  bool positive      = true;
  if (self->cholesky.size > 0) PetscCall(wl_cholesky_factorise(&self->cholesky, self->matrix, complement, &positive));
  bool singular = !positive;
  PetscCall(wl_any(self->comm, &singular));
  if (!singular && self->interface_size > 0) PetscCall(factorise_interface(self, complement));
  free(complement);
  PetscCall(PetscLogEventEnd(self->factor_event, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode solve_interface(WlSubstructures *self)
{
  PetscFunctionBeginUser;
  const int size     = self->interface_size;
  const int own_size = self->cholesky.size - self->cholesky.inner_size;
  double *own        = self->x + self->cholesky.inner_size;
  PetscCall(PetscArrayzero(self->interface_x, size));
  for (int i = 0; i < own_size; i++) self->interface_x[self->interface_places[i]] = own[i];
  PetscCall(wl_sum(self->comm, size, self->interface_x));
  wl_packed_factor_forward(&self->interface, self->interface_x);
  wl_packed_factor_backward(&self->interface, self->interface_x);
  for (int i = 0; i < own_size; i++) own[i] = self->interface_x[self->interface_places[i]];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_substructures_solve(WlSubstructures *self, const double *forces, double *displacement)
{
  PetscFunctionBeginUser;
  const WlCholesky *cholesky = &self->cholesky;
  PetscCall(PetscLogEventBegin(self->solve_event, 0, 0, 0, 0));
  for (int j = 0; j < cholesky->size; j++)
    self->x[j] = cholesky->order[j] < self->owned_size ? forces[cholesky->order[j]] : 0;
  wl_packed_factor_forward(&cholesky->packed, self->x);
  if (self->interface_size > 0) PetscCall(solve_interface(self));
  wl_packed_factor_backward(&cholesky->packed, self->x);
  for (int j = 0; j < cholesky->size; j++)
    if (cholesky->order[j] < self->owned_size) displacement[cholesky->order[j]] = self->x[j];
  PetscCall(PetscLogEventEnd(self->solve_event, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
