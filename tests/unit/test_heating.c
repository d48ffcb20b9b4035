/* The derivatives by the load factor and the thermal forces of a softening body whose temperature grows. */
#include "block.h"

static const char *const MODELS[]  = {"type: plane-stress", "type: plane-strain", "type: solid"};
static const char *const DAMAGES[] = {"regularization: nonlocal", "regularization: crack-band, closure: true"};

static WlThermalField *random_field(const Case *c)
{
  const WlMesh *mesh = &c->model->part.mesh;
  WlThermalField *field;
  assert_int_equal(
      wl_thermal_field_create(c->model, random_values(c, (int)mesh->cell_start[mesh->cell_count], 40), &field), 0);
  return field;
}

/* One number for all the forces of a solution. */
static double weighted_forces(const Case *c, const double *weights, const WlSolution *solution)
{
  return wl_owned_dot(c->model, weights, solution->forces) + 300 * solution->thermal_forces[WL_ON_HELD] +
         700 * solution->thermal_forces[WL_ON_GROWING];
}

static void check_derivatives(const char *model, const char *damage)
{
  Case c;
  open_case(&c, model, "kernel: bell", damage);
  c.deck.materials[0].thermal_expansion = 1e-5;
  const int count                       = wl_local_unknowns(c.model);
  const WlLoadCase growing              = {.thermal = random_field(&c)};
  const WlStage stage                   = {.held = {.thermal = random_field(&c)}, .growing = &growing};
  double *start                         = random_values(&c, count, 4e-4);
  double *direction                     = random_values(&c, count, 1e-4);
  double *weights                       = random_values(&c, count, 1);
  WlSolution solution                   = wl_solution_create(c.model);
  WlBody *body                          = c.system.body;
  wl_body_set_stage(body, &stage);
  wl_body_orient_bands(body, start);

  const double step = 1e-6;
  double values[3];
  for (int k = 0; k < 3; k++) {
    const double distance = (double[]){-step, step, 0}[k];
    solution.load_factor  = 0.8 + distance;
    for (int i = 0; i < count; i++) solution.displacement[i] = start[i] + distance * direction[i];
    assert_int_equal(wl_body_evaluate(body, &solution), 0);
    values[k] = weighted_forces(&c, weights, &solution);
  }
  assert_true(wl_body_softening(body));
  solution.load_factor = 1;
  memcpy(solution.displacement, direction, (size_t)count * sizeof *direction);
  assert_int_equal(wl_tangent_evaluate(body, &solution), 0);
  assert_near(weighted_forces(&c, weights, &solution) * 2 * step / (values[1] - values[0]), 1, 1e-5);

  memset(solution.displacement, 0, (size_t)count * sizeof *direction);
  assert_int_equal(wl_tangent_evaluate(body, &solution), 0);
  const double forward = wl_owned_dot(c.model, weights, solution.forces);
  assert_int_equal(wl_tangent_apply_transpose(body, weights, NULL, solution.forces), 0);
  assert_near(wl_tangent_thermal_rate(body) / forward, 1, 1e-9);

  wl_solution_free(&solution);
  wl_thermal_field_free(growing.thermal);
  wl_thermal_field_free(stage.held.thermal);
  free(start);
  free(direction);
  free(weights);
  close_case(&c);
}

WL_TEST(the_tangent_by_the_temperature_agrees_with_finite_differences)
{
  for (int k = 0; k < 6; k++) check_derivatives(MODELS[k % 3], DAMAGES[k / 3]);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_tangent_by_the_temperature_agrees_with_finite_differences)};
  if (PetscInitializeNoArguments()) return 1;
  const int failed = cmocka_run_group_tests(tests, NULL, NULL);
  return PetscFinalize() || failed;
}
