#include "solver/linear/substructures.h"

#include "base/memory.h"
#include "solver/linear/cholesky.h"

/* Every rank factorises the interface, which past this size costs more than it saves. */
enum { MOST_INTERFACE_UNKNOWNS = 3000 };

/* The error in energy up to which the factor's rounded entries will do. */
static const double ROUNDING_ENERGY = 1e-2;

/* The factor of so few nodes stays in the cache, and gains nothing from rounding. */
enum { FEW_NODES = 1000 };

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
  bool exact;              /* whether the solves need all digits of the factors */
  double *x, *interface_x; /* each with a spare entry */
  PetscLogEvent factor_event, solve_event;
};

/* This rank's unknowns on the interface. */
static int shared_size(const WlSubstructures *self)
{
  return self->cholesky.supernodes.size - self->cholesky.supernodes.inner_size;
}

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
                                                       .interface_x      = WL_NEW(double, d *interface_nodes + 1),
                                                       .x                = WL_NEW(double, d *node_count + 1)};
  for (int node = 0, next = 0; node < node_count; node++) {
    if (numbers[node] < 0) continue;
    self->shared[self->numbering.numbers[node]] = true;
    for (int i = 0; i < d; i++) self->interface_places[next++] = d * (int)numbers[node] + i;
  }
  free(numbers);
  self->interface = wl_packed_factor_create(self->interface_size, 1, &(WlSupernode){.width = self->interface_size});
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
static PetscErrorCode factorise_interface(WlSubstructures *self, const WlFront *complement)
{
  PetscFunctionBeginUser;
  const int tiles      = wl_tiles_for(self->interface_size);
  const size_t vectors = wl_front_vectors(tiles);
  const WlFront sum    = {tiles, tiles, WL_NEW(WlLanes, vectors)};
  const int *places    = self->interface_places;
  for (int i = 0; i < shared_size(self); i++)
    for (int j = 0; j <= i; j++)
      *wl_front_entry(&sum, PetscMax(places[i], places[j]), PetscMin(places[i], places[j])) =
          *wl_front_entry(complement, i, j);
  PetscCall(wl_sum(self->comm, (int)vectors * WL_LANES, (double *)sum.columns));

  double *diagonal = WL_NEW(double, tiles *WL_TILE);
  for (int i = 0; i < self->interface_size; i++) diagonal[i] = fabs(*wl_front_entry(&sum, i, i));
  wl_front_eliminate(&sum, diagonal);
  wl_packed_factor_set(&self->interface, 0, &sum);
  free(diagonal);
  free(sum.columns);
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

static PetscErrorCode solve_interface(WlSubstructures *self)
{
  PetscFunctionBeginUser;
  double *own = self->x + self->cholesky.supernodes.inner_size;
  PetscCall(PetscArrayzero(self->interface_x, self->interface_size + 1));
  for (int i = 0; i < shared_size(self); i++) self->interface_x[self->interface_places[i]] = own[i];
  PetscCall(wl_sum(self->comm, self->interface_size, self->interface_x));
  wl_packed_factor_forward(&self->interface, self->exact, self->interface_x);
  wl_packed_factor_backward(&self->interface, self->exact, self->interface_x);
  for (int i = 0; i < shared_size(self); i++) own[i] = self->interface_x[self->interface_places[i]];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Turns x from this rank's share of the forces into its displacement. */
static PetscErrorCode substitute(WlSubstructures *self)
{
  PetscFunctionBeginUser;
  self->x[self->cholesky.supernodes.size] = 0;
  wl_packed_factor_forward(&self->cholesky.packed, self->exact, self->x);
  if (self->interface_size > 0) PetscCall(solve_interface(self));
  wl_packed_factor_backward(&self->cholesky.packed, self->exact, self->x);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Rounded entries roughen a displacement in proportion to its size, which matters in a slender or nearly broken body.
   So they are tried on a load like the body's weight: the energy of its displacement must be the load's work. */
static PetscErrorCode choose_precision(WlSubstructures *self)
{
  PetscFunctionBeginUser;
  self->exact = self->numbering.model->part.total_nodes <= FEW_NODES;
  if (self->exact) PetscFunctionReturn(PETSC_SUCCESS);

  const WlSupernodes *supernodes = &self->cholesky.supernodes;
  Vec load, displacement;
  PetscScalar *entries;
  PetscCall(MatCreateVecs(self->matrix, &displacement, &load));
  PetscCall(MatGetDiagonal(self->matrix, load));
  PetscCall(VecGetArray(load, &entries));
  for (int j = 0; j < supernodes->size; j++) self->x[j] = entries[supernodes->order[j]];
  PetscCall(VecRestoreArray(load, &entries));
  PetscCall(substitute(self));
  PetscCall(VecGetArray(displacement, &entries));
  for (int j = 0; j < supernodes->size; j++) entries[supernodes->order[j]] = self->x[j];
  PetscCall(VecRestoreArray(displacement, &entries));

  enum { WORK, ENERGY, SUMS };
  double sums[SUMS];
  PetscCall(VecDot(load, displacement, &sums[WORK]));
  PetscCall(MatMult(self->matrix, displacement, load));
  PetscCall(VecDot(load, displacement, &sums[ENERGY]));
  PetscCall(wl_sum(self->comm, SUMS, sums));
  self->exact = !(fabs(sums[ENERGY] - sums[WORK]) <= ROUNDING_ENERGY * sums[WORK]);
  PetscCall(PetscInfo(NULL, "The rounded factor's error in energy is %.1e\n", sums[ENERGY] / sums[WORK] - 1));
  PetscCall(VecDestroy(&load));
  PetscCall(VecDestroy(&displacement));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_substructures_factorise(WlSubstructures *self)
{
  PetscFunctionBeginUser;
  WlFront complement;
  PetscCall(PetscLogEventBegin(self->factor_event, 0, 0, 0, 0));
  if (!self->cholesky.supernodes.order) PetscCall(wl_cholesky_create(self->matrix, self->shared, &self->cholesky));
  PetscCall(wl_cholesky_factorise(&self->cholesky, self->matrix, &complement));
  if (self->interface_size > 0) PetscCall(factorise_interface(self, &complement));
  PetscCall(choose_precision(self));
  PetscCall(PetscLogEventEnd(self->factor_event, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_substructures_solve(WlSubstructures *self, const double *forces, double *displacement)
{
  PetscFunctionBeginUser;
  const WlSupernodes *supernodes = &self->cholesky.supernodes;
  PetscCall(PetscLogEventBegin(self->solve_event, 0, 0, 0, 0));
  PetscCall(PetscArrayzero(self->x + supernodes->inner_size, shared_size(self)));
  for (int i = 0; i < self->owned_size; i++) self->x[supernodes->places[i]] = forces[i];
  PetscCall(substitute(self));
  for (int i = 0; i < self->owned_size; i++) displacement[i] = self->x[supernodes->places[i]];
  PetscCall(PetscLogEventEnd(self->solve_event, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
