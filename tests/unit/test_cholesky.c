#include "unit.h"

#include <gsl/gsl_linalg.h>

#include "base/memory.h"
#include "solver/linear/cholesky.h"

enum { SIDE = 5 };

typedef struct {
  int size;
  gsl_matrix *dense;
  Mat sparse;
  bool shared[SIDE * SIDE * SIDE];
} Lattice;

/* A spring between two nodes, along a random direction. */
static void add_spring(Lattice *lattice, int block, const int nodes[2], unsigned short seed[3])
{
  double direction[3];
  for (int i = 0; i < block; i++) direction[i] = erand48(seed) - 0.5;
  for (int i = 0; i < 2 * block; i++) {
    for (int j = 0; j < 2 * block; j++) {
      const int row      = block * nodes[i / block] + i % block;
      const int column   = block * nodes[j / block] + j % block;
      const double entry = (i / block == j / block ? 1 : -1) * direction[i % block] * direction[j % block];
      *gsl_matrix_ptr(lattice->dense, row, column) += entry;
      MatSetValue(lattice->sparse, row, column, entry, ADD_VALUES);
    }
  }
}

/* A cube of nodes with springs to all their neighbours, and weak ones to the ground. Every nth node is shared. */
static Lattice lattice_create(int block, int nth)
{
  enum { NODES = SIDE * SIDE * SIDE };
  unsigned short seed[3] = {1, (unsigned short)block, (unsigned short)nth};
  Lattice lattice = {.size = block * NODES, .dense = gsl_matrix_calloc((size_t)block * NODES, (size_t)block * NODES)};
  MatCreateSeqAIJ(PETSC_COMM_SELF, lattice.size, lattice.size, 27 * block, NULL, &lattice.sparse);
  MatSetBlockSize(lattice.sparse, block);
  for (int a = 0; a < NODES; a++) {
    lattice.shared[a] = a % nth == nth - 1;
    for (int b = 0; b < a; b++)
      if (abs(a % SIDE - b % SIDE) < 2 && abs(a / SIDE % SIDE - b / SIDE % SIDE) < 2 &&
          a / SIDE / SIDE - b / SIDE / SIDE < 2)
        add_spring(&lattice, block, (int[]){a, b}, seed);
  }
  MatAssemblyBegin(lattice.sparse, MAT_FINAL_ASSEMBLY);
  MatAssemblyEnd(lattice.sparse, MAT_FINAL_ASSEMBLY);
  MatShift(lattice.sparse, 0.1);
  gsl_matrix_add_diagonal(lattice.dense, 0.1);
  return lattice;
}

static void lattice_free(Lattice *lattice)
{
  gsl_matrix_free(lattice->dense);
  MatDestroy(&lattice->sparse);
}

/* With K x = f, the forward solve must leave S x2 at the shared unknowns, and the backward one must lead from x2 to x.
 */
static void check_factor(const Lattice *lattice, const WlCholesky *cholesky, const WlFront *complement, bool exact,
                         double tolerance)
{
  const int *order = cholesky->supernodes.order;
  const int inner  = cholesky->supernodes.inner_size;
  double *x        = WL_NEW(double, lattice->size + 1);
  for (int i = 0; i < lattice->size; i++)
    for (int j = 0; j < lattice->size; j++) x[i] += gsl_matrix_get(lattice->dense, order[i], order[j]) * sin(j);
  wl_packed_factor_forward(&cholesky->packed, exact, x);
  for (int i = inner; i < lattice->size; i++) {
    double force = 0;
    for (int j = inner; j < lattice->size; j++)
      force += *wl_front_entry(complement, PetscMax(i, j) - inner, PetscMin(i, j) - inner) * sin(j);
    assert_near(x[i], force, tolerance);
    x[i] = sin(i);
  }
  wl_packed_factor_backward(&cholesky->packed, exact, x);
  for (int i = 0; i < lattice->size; i++) assert_near(x[i], sin(i), tolerance);
  free(x);
}

WL_TEST(the_factor_inverts_the_matrix_and_gives_its_schur_complement)
{
  const int spacings[] = {1000, 7, 2, 1};
  for (int k = 0; k < 2 * WL_COUNT(spacings); k++) {
    Lattice lattice = lattice_create(2 + k % 2, spacings[k / 2]);
    WlCholesky cholesky;
    WlFront complement;
    assert_int_equal(wl_cholesky_create(lattice.sparse, lattice.shared, &cholesky), 0);
    for (int round = 0; round < 4; round++) {
      assert_int_equal(wl_cholesky_factorise(&cholesky, lattice.sparse, &complement), 0);
      check_factor(&lattice, &cholesky, &complement, true, 1e-6);
      check_factor(&lattice, &cholesky, &complement, false, 1e-3);

      const int changed = (round * 97) % lattice.size;
      *gsl_matrix_ptr(lattice.dense, changed, changed) += 1;
      MatSetValue(lattice.sparse, changed, changed, 1, ADD_VALUES);
      MatAssemblyBegin(lattice.sparse, MAT_FINAL_ASSEMBLY);
      MatAssemblyEnd(lattice.sparse, MAT_FINAL_ASSEMBLY);
    }
    wl_cholesky_free(&cholesky);
    lattice_free(&lattice);
  }
}

WL_TEST(a_lost_pivot_is_replaced_by_a_spring)
{
  WlLanes columns[WL_TILE]       = {{0}};
  const double diagonal[WL_TILE] = {4, 4};
  const WlFront front            = {1, 1, columns};
  *wl_front_entry(&front, 0, 0)  = 4;
  *wl_front_entry(&front, 1, 0)  = -4;
  *wl_front_entry(&front, 1, 1)  = 4;
  wl_front_eliminate(&front, diagonal);
  assert_near(*wl_front_entry(&front, 1, 0), -2, 0);
  assert_near(*wl_front_entry(&front, 1, 1), 2, 0);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_factor_inverts_the_matrix_and_gives_its_schur_complement),
                                     cmocka_unit_test(a_lost_pivot_is_replaced_by_a_spring)};
  if (PetscInitializeNoArguments()) return 1;
  const int failed = cmocka_run_group_tests(tests, NULL, NULL);
  return PetscFinalize() || failed;
}
