/* The material point's eigenstrain and strength factor, the tangent's transpose, load stages and the reset. */
#include "block.h"

#include "solver/path/constant_loads.h"

static const char *const MODELS[]          = {"type: plane-stress", "type: plane-strain, symmetry: [2]", "type: solid"};
static const char *const REGULARIZATIONS[] = {"regularization: nonlocal", "regularization: crack-band"};

static double *random_factors(const Case *c)
{
  double *factors = random_values(c, c->model->point_count, 0.6);
  for (int point = 0; point < c->model->point_count; point++) factors[point] += 1;
  return factors;
}

WL_TEST(the_transposed_tangent_is_the_transpose)
{
  for (int k = 0; k < 6; k++) {
    Case c;
    open_case(&c, MODELS[k % 3], "kernel: bell", REGULARIZATIONS[k / 3]);
    const int count = wl_local_unknowns(c.model);
    double *state   = random_values(&c, count, 6e-4);
    double *x       = random_values(&c, count, 1);
    double *y       = random_values(&c, count, 1);
    double *factors = random_factors(&c);
    double *forces  = WL_NEW(double, count);
    wl_body_set_strength_factors(c.system.body, factors);
    wl_body_orient_bands(c.system.body, state);
    wl_body_internal_forces(c.system.body, state, forces);
    assert_true(wl_body_softening(c.system.body));
    wl_tangent_apply(c.system.body, x, forces);
    const double forward = wl_owned_dot(c.model, y, forces);
    wl_tangent_apply_transpose(c.system.body, y, NULL, forces);
    assert_near(wl_owned_dot(c.model, x, forces), forward, 1e-7);
    wl_tangent_apply(c.system.body, y, forces);
    assert_true(fabs(wl_owned_dot(c.model, x, forces) - forward) > 1); /* it is not symmetric */
    free(state);
    free(x);
    free(y);
    free(factors);
    free(forces);
    close_case(&c);
  }
}

/* s(kappa) becomes xi s(kappa/xi), so the forces are homogeneous in the displacement and xi together. */
WL_TEST(the_strength_factor_scales_the_whole_curve)
{
  for (int k = 0; k < 2; k++) {
    Case c;
    open_case(&c, MODELS[0], "kernel: bell", REGULARIZATIONS[k]);
    const int count = wl_local_unknowns(c.model);
    double *u       = random_values(&c, count, 6e-4);
    double *factors = random_factors(&c);
    double *forces[2];
    double dissipated[2];
    for (int pass = 0; pass < 2; pass++) {
      forces[pass] = WL_NEW(double, count);
      wl_body_reset(c.system.body);
      wl_body_set_strength_factors(c.system.body, factors);
      wl_body_orient_bands(c.system.body, u);
      wl_body_internal_forces(c.system.body, u, forces[pass]);
      wl_body_dissipation(c.system.body, &dissipated[pass]);
      for (int i = 0; i < count; i++) u[i] *= 0.7;
      for (int point = 0; point < c.model->point_count; point++) factors[point] *= 0.7;
    }
    for (int i = 0; i < count; i++) assert_near(forces[1][i], 0.7 * forces[0][i], 1e-11);
    assert_true(dissipated[0] > 0);
    assert_near(dissipated[1] / dissipated[0], 0.49, 1e-11);
    free(u);
    free(factors);
    free(forces[0]);
    free(forces[1]);
    close_case(&c);
  }
}

/* A body held everywhere against a thermal strain e has the stress -E e/(1 - nu) in plane stress, and -E e/(1 - 2 nu)
   otherwise. One that may expand has none. */
WL_TEST(an_eigenstrain_stresses_a_held_body_and_not_a_free_one)
{
  const double expansion = 1e-4;
  for (int k = 0; k < 3; k++) {
    Case c;
    open_case(&c, MODELS[k], "kernel: bell", REGULARIZATIONS[0]);
    const int dimension  = c.model->dimension;
    WlState *state       = wl_body_state(c.system.body);
    WlThermalField field = {.strains = WL_NEW(WlTensor, c.model->point_count)};
    WlTensor *stresses   = WL_NEW(WlTensor, c.model->point_count);
    WlSolution free_body = wl_solution_create(c.model);
    for (int point = 0; point < c.model->point_count; point++)
      field.strains[point] = (WlTensor){{expansion, expansion, k == 0 ? -0.5 * expansion : expansion}};
    state->heating.held = &field;
    wl_state_stresses(c.model, state, stresses);
    assert_near(stresses[0].c[WL_XX], -30000 * expansion / (k == 0 ? 0.8 : 0.6), 1e-12);

    const double stretch = k == 1 ? 1.2 * expansion : expansion; /* plane strain: (1 + nu) e */
    for (int i = 0; i < wl_local_unknowns(c.model); i++)
      free_body.displacement[i] = stretch * c.model->part.mesh.coordinates[i / dimension][i % dimension];
    wl_body_internal_forces(c.system.body, free_body.displacement, free_body.forces);
    for (int i = 0; i < wl_local_unknowns(c.model); i++) assert_near(free_body.forces[i], 0, 1e-11);
    assert_false(wl_body_softening(c.system.body));
    wl_solution_free(&free_body);
    free(field.strains);
    free(stresses);
    close_case(&c);
  }
}

/* Applies multiples of the case's gravity as constant stages, from a reset system. Returns the largest damage. */
static double apply_in_stages(Case *c, int count, const double *multiples, double *displacement)
{
  WlSystem *system   = &c->system;
  const int unknowns = wl_local_unknowns(c->model);
  WlLoadCase cases[3];
  const WlLoadCase *list[4];
  for (int k = 0; k < count; k++) {
    cases[k]        = system->loads.growing;
    cases[k].forces = WL_NEW(double, unknowns);
    for (int i = 0; i < unknowns; i++) cases[k].forces[i] = multiples[k] * system->loads.growing.forces[i];
    cases[k].resultant *= fabs(multiples[k]);
    list[k] = &cases[k];
  }
  list[count] = &system->loads.growing;
  assert_int_equal(wl_system_reset(system), 0);
  wl_stages_free(&system->stages);
  free(system->response.constant);
  system->stages   = wl_stages_create(c->model, count + 1, list);
  system->response = (WlElasticResponse){0};
  assert_int_equal(wl_system_solve_elastic(system), 0);

  WlStepper stepper = {0};
  WlStep step       = {0};
  WlConstantLoading outcome;
  assert_int_equal(wl_continuation_create(system, &stepper.continuation), 0);
  assert_int_equal(wl_apply_constant_loads(&stepper, (WlStepHook){0}, &step, &outcome), 0);
  assert_true(outcome.carried);
  memcpy(displacement, wl_body_state(system->body)->displacement, (size_t)unknowns * sizeof(double));
  wl_continuation_destroy(&stepper.continuation);
  for (int k = 0; k < count; k++) free(cases[k].forces);
  return step.max_damage;
}

WL_TEST(stages_add_up_and_a_reset_forgets_them)
{
  Case c;
  open_case(&c, MODELS[0], "kernel: bell", REGULARIZATIONS[0]);
  const int count = wl_local_unknowns(c.model);
  double *first   = WL_NEW(double, count);
  double *other   = WL_NEW(double, count);

  const double damage = apply_in_stages(&c, 1, (double[]){0.3}, first);
  assert_true(damage > 0.1);
  const double tip = first[count - 1];
  apply_in_stages(&c, 2, (double[]){0.1, 0.2}, other);
  assert_near(other[count - 1] / tip, 1, 1e-3);

  /* Unloading follows the secant, and the damage stays. */
  assert_near(apply_in_stages(&c, 2, (double[]){0.3, -0.2}, other), damage, 1e-6);
  assert_near(other[count - 1] / tip, 1.0 / 3, 1e-5);

  apply_in_stages(&c, 1, (double[]){0.3}, other);
  assert_memory_equal(first, other, (size_t)count * sizeof(double));
  free(first);
  free(other);
  close_case(&c);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_transposed_tangent_is_the_transpose),
                                     cmocka_unit_test(the_strength_factor_scales_the_whole_curve),
                                     cmocka_unit_test(an_eigenstrain_stresses_a_held_body_and_not_a_free_one),
                                     cmocka_unit_test(stages_add_up_and_a_reset_forgets_them)};
  if (PetscInitializeNoArguments()) return 1;
  const int failed = cmocka_run_group_tests(tests, NULL, NULL);
  return PetscFinalize() || failed;
}
