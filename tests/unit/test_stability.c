#include "block.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_eigen.h>
#include <slepcsys.h>

#include "solver/stability/stability.h"

/* A basis of the free unknowns, a vector in each row. With `held`, the load does no work on any. */
static gsl_matrix *space_of(const Case *c, bool held)
{
  const int count      = wl_owned_unknowns(c->model);
  const bool *fixed    = c->system.loads.fixed;
  const double *forces = c->system.loads.growing.forces;
  int size             = 0;
  int pivot            = 0;
  for (int i = 0; i < count; i++) {
    size += !fixed[i];
    pivot = !fixed[i] && forces[i] != 0 ? i : pivot;
  }
  gsl_matrix *space = gsl_matrix_calloc(size - held, count);
  for (int i = 0, row = 0; i < count; i++) {
    if (fixed[i] || (held && i == pivot)) continue;
    if (held) gsl_matrix_set(space, row, pivot, -forces[i] / forces[pivot]);
    gsl_matrix_set(space, row++, i, 1);
  }
  return space;
}

static gsl_matrix *dense_stiffness(Case *c, const gsl_matrix *space, bool tangent)
{
  gsl_matrix *forces = gsl_matrix_alloc(space->size1, space->size2);
  gsl_matrix *dense  = gsl_matrix_alloc(space->size1, space->size1);
  for (size_t row = 0; row < space->size1; row++) {
    const double *motion = gsl_matrix_const_ptr(space, row, 0);
    if (tangent) wl_tangent_apply(c->system.body, motion, gsl_matrix_ptr(forces, row, 0));
    else wl_secant_forces(&c->system.batches, NULL, motion, gsl_matrix_ptr(forces, row, 0));
  }
  gsl_blas_dgemm(CblasNoTrans, CblasTrans, 1, space, forces, 0, dense);
  gsl_matrix_free(forces);
  return dense;
}

/* By the QZ method. */
static double lowest_eigenvalue(Case *c, bool held)
{
  gsl_matrix *space              = space_of(c, held);
  gsl_matrix *tangent            = dense_stiffness(c, space, true);
  gsl_matrix *elastic            = dense_stiffness(c, space, false);
  gsl_vector_complex *numerators = gsl_vector_complex_alloc(space->size1);
  gsl_vector *denominators       = gsl_vector_alloc(space->size1);
  gsl_eigen_gen_workspace *work  = gsl_eigen_gen_alloc(space->size1);
  gsl_eigen_gen(tangent, elastic, numerators, denominators, work);
  double lowest = INFINITY;
  for (size_t i = 0; i < space->size1; i++)
    lowest = fmin(lowest, GSL_VECTOR_REAL(numerators, i) / gsl_vector_get(denominators, i));
  gsl_matrix_free(space);
  gsl_matrix_free(tangent);
  gsl_matrix_free(elastic);
  gsl_vector_complex_free(numerators);
  gsl_vector_free(denominators);
  gsl_eigen_gen_free(work);
  return lowest;
}

typedef struct {
  Case c;
  WlStability *stability;
  WlStep step;
} Trial;

static void open_trial(Trial *trial, const char *model, const char *regularization)
{
  char *damage = wl_format("law: exponential, regularization: %s", regularization);
  open_case(&trial->c, model, "kernel: bell", damage);
  free(damage);
  trial->step = (WlStep){0};
  assert_int_equal(wl_system_solve_elastic(&trial->c.system), 0);
  assert_int_equal(wl_stability_create(&trial->c.system, &trial->stability), 0);
}

static void close_trial(Trial *trial)
{
  wl_stability_destroy(&trial->stability);
  close_case(&trial->c);
}

static void check_state(Trial *trial, const double *displacement, double tolerance)
{
  Case *c        = &trial->c;
  WlStep *step   = &trial->step;
  double *forces = WL_NEW(double, wl_local_unknowns(c->model));
  wl_body_orient_bands(c->system.body, displacement);
  wl_body_internal_forces(c->system.body, displacement, forces);
  free(forces);
  wl_body_max_damage(c->system.body, &step->max_damage);
  assert_true(step->max_damage > 0);
  step->number++;
  assert_int_equal(wl_stability_evaluate(trial->stability, c->system.response.growing, step), 0);
  const double loose = lowest_eigenvalue(c, false);
  const double held  = lowest_eigenvalue(c, true);
  assert_near(step->eigenvalue_load_control, loose, fmax(tolerance * fabs(loose), 1e-4));
  assert_near(step->eigenvalue_displacement_control, held, fmax(tolerance * fabs(held), 1e-4));
}

/* Random strains soften many places at once, so that low modes lie close together, and no state hints at the next. */
static void check_random_states(const char *model, const char *regularization, int states)
{
  Trial trial;
  open_trial(&trial, model, regularization);
  for (int k = 1; k <= states; k++) {
    double *displacement = random_values(&trial.c, wl_local_unknowns(trial.c.model), 1e-4 * (4 + k % 7));
    check_state(&trial, displacement, 0.02);
    free(displacement);
  }
  close_trial(&trial);
}

WL_TEST(the_eigenvalues_are_the_lowest_of_the_dense_matrices)
{
  check_random_states("type: plane-stress", "nonlocal", 20);
  check_random_states("type: plane-strain", "crack-band", 20);
  check_random_states("type: solid", "nonlocal", 1);
}

/* The cells at the support are stretched by a fixed amount, and those at the free end more and more, in steps so small
   that the search relies on the last modes. */
WL_TEST(a_mode_that_falls_elsewhere_is_found_as_it_passes)
{
  Trial trial;
  open_trial(&trial, "type: plane-stress", "nonlocal");
  const WlMesh *mesh   = &trial.c.model->part.mesh;
  double *displacement = WL_NEW(double, wl_local_unknowns(trial.c.model));
  for (int k = 0; k < 16; k++) {
    for (int node = 0; node < mesh->node_count; node++) {
      const double x         = mesh->coordinates[node][0];
      displacement[2 * node] = 3e-4 * fmin(x, 1.5) + 1e-4 * pow(1.12, k) * fmax(x - 4, 0);
    }
    check_state(&trial, displacement, 0.002);
  }
  free(displacement);
  close_trial(&trial);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_eigenvalues_are_the_lowest_of_the_dense_matrices),
                                     cmocka_unit_test(a_mode_that_falls_elsewhere_is_found_as_it_passes)};
  if (SlepcInitializeNoArguments()) return 1;
  const int failed = cmocka_run_group_tests(tests, NULL, NULL);
  return SlepcFinalize() || failed;
}
