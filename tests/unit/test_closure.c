/* Crack closure: the split of the stress, its tangent and adjoint, and the preconditioner. */
#include "block.h"

static const char *const MODELS[]  = {"type: plane-stress", "type: plane-strain", "type: solid"};
static const char *const DAMAGES[] = {"closure: true", "closure: true, regularization: crack-band",
                                      "closure: true, equivalent_strain: mazars"};
enum { VARIANTS = 9 };

/* A tensor with these principal values, on axes that are askew. */
static WlTensor with_values(double a, double b, double c)
{
  const WlTensor first  = wl_dyad((double[]){1. / 3, 2. / 3, 2. / 3});
  const WlTensor second = wl_dyad((double[]){2. / 3, 1. / 3, -2. / 3});
  const WlTensor third  = wl_dyad((double[]){2. / 3, -2. / 3, 1. / 3});
  return wl_add_scaled(wl_add_scaled(wl_scaled(a, first), b, second), c, third);
}

WL_TEST(the_split_is_exact_also_at_repeated_values)
{
  const double values[] = {-2, -1, -1e-9, 0, 1e-9, 1};
  for (int k = 0; k < 216; k++) {
    const double v[3]       = {values[k % 6], values[k / 6 % 6], values[k / 36]};
    const WlTensor found    = wl_compressive_part(with_values(v[0], v[1], v[2]));
    const WlTensor expected = with_values(fmin(v[0], 0), fmin(v[1], 0), fmin(v[2], 0));
    for (int i = 0; i < WL_COMPONENTS; i++) assert_near(found.c[i], expected.c[i], 1e-14);
  }
}

typedef struct {
  Case block;
  int count;
  WlBody *body;
  double *now, *x, *y, *forces;
} Damaged;

/* After an earlier state some points load and others unload, and they are open, closed or half closed. */
static void open_damaged(Damaged *d, int variant)
{
  open_case(&d->block, MODELS[variant % 3], "kernel: bell", DAMAGES[variant / 3]);
  d->count  = wl_local_unknowns(d->block.model);
  d->body   = d->block.system.body;
  d->now    = random_values(&d->block, d->count, 9e-4);
  d->x      = random_values(&d->block, d->count, 1);
  d->y      = random_values(&d->block, d->count, 1);
  d->forces = WL_NEW(double, d->count);
  wl_body_orient_bands(d->body, d->now);
  wl_body_internal_forces(d->body, d->now, d->forces);
  wl_body_commit(d->body);
  free(d->now);
  d->now = random_values(&d->block, d->count, 9e-4);
  wl_body_internal_forces(d->body, d->now, d->forces);
  assert_true(wl_body_softening(d->body));
}

static void close_damaged(Damaged *d)
{
  free(d->now);
  free(d->x);
  free(d->y);
  free(d->forces);
  close_case(&d->block);
}

/* y.f(now + step x). */
static double work_at(Damaged *d, double step)
{
  double *moved = WL_NEW(double, d->count);
  for (int i = 0; i < d->count; i++) moved[i] = d->now[i] + step * d->x[i];
  wl_body_internal_forces(d->body, moved, d->forces);
  free(moved);
  return wl_owned_dot(d->block.model, d->y, d->forces);
}

WL_TEST(the_tangent_and_its_transpose_are_the_derivative_of_the_forces)
{
  for (int variant = 0; variant < VARIANTS; variant++) {
    Damaged d;
    open_damaged(&d, variant);
    wl_tangent_apply(d.body, d.x, d.forces);
    const double forward = wl_owned_dot(d.block.model, d.y, d.forces);
    wl_tangent_apply_transpose(d.body, d.y, NULL, d.forces);
    assert_near(wl_owned_dot(d.block.model, d.x, d.forces), forward, 1e-7);
    assert_near((work_at(&d, 1e-11) - work_at(&d, -1e-11)) / 2e-11, forward, 30000 * 1e-6);
    close_damaged(&d);
  }
}

WL_TEST(the_adjoint_is_the_derivative_by_the_strength)
{
  for (int variant = 0; variant < VARIANTS; variant++) {
    Damaged d;
    open_damaged(&d, variant);
    const int points      = d.block.model->point_count;
    double *direction     = random_values(&d.block, points, 1);
    double *kappa_weights = WL_NEW(double, points);
    double *gradient      = WL_NEW(double, points);
    double *factors       = WL_NEW(double, points);
    wl_tangent_pull_back(d.body, d.y, kappa_weights, gradient);
    double difference = 0;
    for (int sign = -1; sign <= 1; sign += 2) {
      for (int point = 0; point < points; point++) factors[point] = exp(sign * 1e-7 * direction[point]);
      wl_body_set_strength_factors(d.body, factors);
      difference += sign * work_at(&d, 0) / 2e-7;
    }
    double derivative = 0;
    for (int point = 0; point < points; point++) derivative += gradient[point] * direction[point];
    assert_near(derivative, difference, 1e-6);
    free(direction);
    free(kappa_weights);
    free(gradient);
    free(factors);
    close_damaged(&d);
  }
}

/* The virtual work of the stresses that are stored and gauged is that of the forces. */
WL_TEST(the_results_see_the_stress_that_is_in_equilibrium)
{
  for (int variant = 0; variant < VARIANTS; variant++) {
    Damaged d;
    open_damaged(&d, variant);
    const WlModel *model = d.block.model;
    WlTensor *stresses   = WL_NEW(WlTensor, model->point_count);
    WlTensor *strains    = WL_NEW(WlTensor, model->point_count);
    wl_point_strains(&d.block.system.batches, d.now, stresses);
    wl_state_stresses(model, wl_body_state(d.body), stresses);
    wl_point_strains(&d.block.system.batches, d.y, strains);
    double work = 0;
    for (int point = 0; point < model->point_count; point++)
      work += model->point_volumes[point] * wl_contract(stresses[point], strains[point]);
    assert_near(work, work_at(&d, 0), 1e-10);
    free(stresses);
    free(strains);
    close_damaged(&d);
  }
}

/* Renews the preconditioner, which must then turn these forces of x back into x. */
static void check_inverse(Damaged *d, bool elastic)
{
  const WlSystem *system = &d->block.system;
  assert_int_equal(wl_system_renew(system, system->preconditioner, 0), 0);
  for (int i = 0; i < d->count; i++) d->x[i] *= !system->loads.fixed[i];
  wl_secant_apply(&system->batches, elastic ? NULL : wl_preconditioner_secant(system->preconditioner), d->x, d->forces);
  for (int i = 0; i < d->count; i++) d->forces[i] *= !system->loads.fixed[i];
  wl_preconditioner_apply(system->preconditioner, d->forces, d->y);
  for (int i = 0; i < d->count; i++) assert_near(d->y[i], d->x[i], 1e-3);
}

WL_TEST(the_preconditioner_of_a_closed_body_is_the_elastic_one)
{
  for (int variant = 0; variant < 3; variant++) {
    Damaged d;
    open_damaged(&d, variant);
    const WlModel *model = d.block.model;
    assert_int_equal(wl_system_solve_elastic(&d.block.system), 0);
    check_inverse(&d, false);

    for (int sign = 1; sign >= -1; sign -= 2) {
      for (int i = 0; i < d.count; i++)
        d.now[i] = sign * 3e-4 * model->part.mesh.coordinates[i / model->dimension][i % model->dimension];
      work_at(&d, 0);
      wl_body_commit(d.body);
    }
    check_inverse(&d, true);
    close_damaged(&d);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_split_is_exact_also_at_repeated_values),
                                     cmocka_unit_test(the_tangent_and_its_transpose_are_the_derivative_of_the_forces),
                                     cmocka_unit_test(the_adjoint_is_the_derivative_by_the_strength),
                                     cmocka_unit_test(the_results_see_the_stress_that_is_in_equilibrium),
                                     cmocka_unit_test(the_preconditioner_of_a_closed_body_is_the_elastic_one)};
  if (PetscInitializeNoArguments()) return 1;
  const int failed = cmocka_run_group_tests(tests, NULL, NULL);
  return PetscFinalize() || failed;
}
