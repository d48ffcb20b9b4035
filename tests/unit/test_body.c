#include "block.h"

static void check_tangent(Case *c)
{
  const int count = wl_local_unknowns(c->model);
  WlBody *body    = c->system.body;
  double *earlier = random_values(c, count, 6e-4);
  double *now     = random_values(c, count, 6e-4);
  double *change  = random_values(c, count, 1);
  double *tangent = WL_NEW(double, count);
  double *ahead   = WL_NEW(double, count);
  double *behind  = WL_NEW(double, count);

  /* After an earlier state, some points load and others unload. */
  wl_body_orient_bands(body, earlier);
  wl_body_internal_forces(body, earlier, ahead);
  wl_body_commit(body);
  wl_body_internal_forces(body, now, ahead);
  assert_true(wl_body_softening(body));
  wl_tangent_apply(body, change, tangent);
  const double step = 1e-11;
  for (int i = 0; i < count; i++) {
    earlier[i] = now[i] + step * change[i];
    now[i] -= step * change[i];
  }
  wl_body_internal_forces(body, earlier, ahead);
  wl_body_internal_forces(body, now, behind);
  for (int i = 0; i < count; i++) assert_near(tangent[i], (ahead[i] - behind[i]) / (2 * step), 30000 * 1e-6);
  free(earlier);
  free(now);
  free(change);
  free(tangent);
  free(ahead);
  free(behind);
}

WL_TEST(the_tangent_is_the_derivative_of_the_forces)
{
  const char *models[]          = {"type: plane-stress", "type: plane-strain, symmetry: [2]", "type: solid"};
  const char *measures[]        = {"rankine", "mazars", "modified-mises"};
  const char *regularizations[] = {"nonlocal", "crack-band"};
  for (int k = 0; wl_law(k / 18); k++) {
    char *damage = wl_format("law: %s, equivalent_strain: %s, regularization: %s", wl_law_name(k / 18), measures[k % 3],
                             regularizations[k / 9 % 2]);
    Case c;
    open_case(&c, models[k / 3 % 3], "kernel: bell", damage);
    check_tangent(&c);
    close_case(&c);
    free(damage);
  }
}

static double kernel_by_definition(WlKernel kernel, double r)
{
  if (kernel == WL_GAUSS) return r <= 1.5 ? exp(-4 * r * r) : 0;
  if (kernel == WL_BELL) return r <= 1 ? pow(1 - r * r, 2) : 0;
  if (kernel == WL_UNIFORM) return r <= 0.5 + 1e-9;
  return r <= 4.5 ? exp(-2 * r) : 0;
}

static bool crosses_slot(const double a[3], const double b[3])
{
  if ((a[0] < 3 && b[0] < 3) || (a[0] > 4 && b[0] > 4)) return false;
  for (int wall = 3; wall <= 4; wall++) {
    const double share = (wall - a[0]) / (b[0] - a[0]);
    if (share > 0 && share < 1 && a[1] + share * (b[1] - a[1]) < 3 - 1e-9) return true;
  }
  return false;
}

/* The block is 6 wide and high, and 2 thick if solid. Its left side may be a mirror. */
static double distance_to_surface(const Case *c, const double x[3])
{
  double distance = fmin(fmin(6 - x[0], 6 - x[1]), hypot(fmax(fdim(3, x[0]), fdim(x[0], 4)), fdim(x[1], 3)));
  distance        = fmin(distance, x[1]);
  if (c->deck.symmetry.count == 0) distance = fmin(distance, x[0]);
  return c->model->dimension == 3 ? fmin(distance, fmin(x[2], 2 - x[2])) : distance;
}

static double brute_force_average(const Case *c, int point, const double *values)
{
  const WlNonlocalParams *nonlocal = &c->deck.materials[0].nonlocal;
  const double *x                  = c->model->point_positions[point];
  const double ratio               = nonlocal->boundary == WL_DISTANCE_BOUNDARY ? nonlocal->boundary_ratio : 1;
  const double length = 2 * fmin(1, ratio + (1 - ratio) * distance_to_surface(c, x) / wl_kernel_reach(nonlocal));
  double sum          = 0;
  double total        = 0;
  for (int k = 0; k < c->model->point_count * (1 + c->deck.symmetry.count); k++) {
    const int other       = k % c->model->point_count;
    const double *p       = c->model->point_positions[other];
    const double y[3]     = {k == other ? p[0] : -p[0], p[1], p[2]};
    const double distance = hypot(hypot(x[0] - y[0], x[1] - y[1]), x[2] - y[2]);
    if (nonlocal->line_of_sight && crosses_slot(x, y)) continue;
    const double weight = kernel_by_definition(nonlocal->kernel, distance / length) * c->model->point_volumes[other];
    sum += weight * values[other];
    total += weight;
  }
  return sum / total;
}

static void check_average(const char *model, const char *nonlocal, double budget)
{
  Case c;
  WlAverage *average;
  open_case(&c, model, nonlocal, "law: linear");
  wl_average_create(c.model, 0, &c.deck.materials[0].nonlocal, &budget, &average);
  double *values   = random_values(&c, c.model->point_count, 1);
  double *averages = WL_NEW(double, c.model->point_count);
  double *limits   = WL_NEW(double, c.model->point_count);
  /* One value creeps up, so that averages cross their limits after they have been passed over. Then all are wanted. */
  for (int pass = 0; pass <= 3; pass++) {
    const double threshold = pass < 3 ? 0.495 : -1;
    values[0]              = pass < 3 ? 20 << pass : 0;
    for (int point = 0; point < c.model->point_count; point++) limits[point] = threshold + 0.1 * (point % 3);
    wl_average_above(average, threshold, limits, values, averages);
    for (int point = 0; point < c.model->point_count; point++) {
      const double expected = brute_force_average(&c, point, values);
      if (expected > limits[point] || averages[point] != 0) assert_near(averages[point], expected, 2e-6);
    }
  }
  free(limits);
  assert_true(budget >= 0);
  wl_average_destroy(&average);
  close_case(&c);
  free(values);
  free(averages);
}

WL_TEST(the_grid_average_is_the_brute_force_one)
{
  const char *kernels[] = {"kernel: gauss", "kernel: bell", "kernel: uniform", "kernel: exponential"};
  for (int k = 0; k < 4; k++) {
    check_average("type: plane-stress, thickness: 3", kernels[k], 1e9);
    check_average("type: solid, symmetry: [2]", kernels[k], 1e9);
    check_average("type: solid", kernels[k], 2e4);
  }
}

WL_TEST(line_of_sight_stops_the_average_at_a_slot)
{
  check_average("type: plane-stress", "kernel: gauss, line_of_sight: true", 1e9);
  check_average("type: solid, symmetry: [2]", "kernel: bell, line_of_sight: true", 0);
}

WL_TEST(the_length_shrinks_towards_a_free_surface)
{
  check_average("type: plane-stress", "kernel: bell, boundary: distance", 1e9);
  check_average("type: plane-stress, symmetry: [2]", "boundary: distance, line_of_sight: true", 1e9);
  check_average("type: solid, symmetry: [2]", "kernel: exponential, boundary: distance, boundary_ratio: 0.15", 2e4);
}

static void check_transpose(Case *c)
{
  const int count = wl_local_unknowns(c->model);
  double *x       = random_values(c, count, 1);
  double *y       = random_values(c, count, 1);
  double *forces  = WL_NEW(double, count);
  wl_tangent_apply(c->system.body, x, forces);
  const double forward = wl_owned_dot(c->model, y, forces);
  wl_tangent_apply_transpose(c->system.body, y, NULL, forces);
  assert_near(wl_owned_dot(c->model, x, forces), forward, 1e-7);
  free(x);
  free(y);
  free(forces);
}

#define SOFTENING "young: 30000, poisson: 0.2, damage: {tensile_strength: 3, failure_strain: 1.0e-3"

/* The block's upper half is a second material, which may be elastic, a crack band or nonlocal. */
WL_TEST(the_tangent_holds_at_surfaces_and_across_materials)
{
  const char *uppers[] = {"young: 20000, poisson: 0.3",
                          SOFTENING ", regularization: crack-band}, nonlocal: {length: 2}",
                          SOFTENING "}, nonlocal: {length: 3, across: [lower]}"};
  for (int k = 0; k < 6; k++) {
    char *materials =
        wl_format("materials: {upper: {region: 3, %s}, lower: {region: 1, density: 1, " SOFTENING
                  ", equivalent_strain: mazars}, nonlocal: {length: 2, boundary: distance, across: upper}}}\n",
                  uppers[k / 2]);
    Case c;
    open_layered_case(&c, k % 2 ? "type: solid" : "type: plane-stress", 3, materials);
    check_tangent(&c);
    check_transpose(&c);
    close_case(&c);
    free(materials);
  }
}

/* Imperfections of 0.5 and given factors of 2 cancel, also after the factors have been withdrawn and the body reset. */
WL_TEST(imperfections_multiply_the_strength_factors)
{
  Case c;
  open_layered_case(&c, "type: plane-stress", 1,
                    "materials: {body: {region: 1, density: 1, " SOFTENING "}, nonlocal: {length: 2}}}\n"
                    "imperfections: [{region: 1, factor: 0.5}]\n");
  double *stretch = WL_NEW(double, wl_local_unknowns(c.model));
  double *twos    = WL_NEW(double, c.model->point_count);
  for (int node = 0; node < c.model->part.mesh.node_count; node++)
    stretch[2 * node] = 0.96e-4 * c.model->part.mesh.coordinates[node][0]; /* a stress of 3 */
  for (int point = 0; point < c.model->point_count; point++) twos[point] = 2;
  for (int pass = 0; pass < 3; pass++) {
    double utilisation;
    if (pass > 0) wl_body_set_strength_factors(c.system.body, pass == 1 ? twos : NULL);
    wl_body_reset(c.system.body);
    wl_body_utilisation(c.system.body, stretch, (WlHeating){0}, &utilisation);
    assert_near(utilisation, pass == 1 ? 1 : 2, 1e-12);
  }
  free(stretch);
  free(twos);
  close_case(&c);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_tangent_is_the_derivative_of_the_forces),
                                     cmocka_unit_test(the_grid_average_is_the_brute_force_one),
                                     cmocka_unit_test(line_of_sight_stops_the_average_at_a_slot),
                                     cmocka_unit_test(the_length_shrinks_towards_a_free_surface),
                                     cmocka_unit_test(the_tangent_holds_at_surfaces_and_across_materials),
                                     cmocka_unit_test(imperfections_multiply_the_strength_factors)};
  if (PetscInitializeNoArguments()) return 1;
  const int failed = cmocka_run_group_tests(tests, NULL, NULL);
  return PetscFinalize() || failed;
}
