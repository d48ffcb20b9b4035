#include "unit.h"

#include <gsl/gsl_rng.h>

#include "base/memory.h"
#include "solver/system.h"

enum { SIDE = 6 };

static int node_at(int i, int j, int k)
{
  return 1 + i + (SIDE + 1) * (j + (SIDE + 1) * k);
}

/* A block of irregular quadrilaterals or hexahedra, with a slot cut into it at x = 3 from y = 0 to 3. */
static void write_mesh(int dimension, gsl_rng *random)
{
  const int layers = dimension == 3 ? 2 : 0, rows = layers ? layers : 1;
  FILE *file = fopen("block.msh", "w");
  fprintf(file, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n%d\n", node_at(SIDE, SIDE, layers));
  for (int node = 0; node < node_at(SIDE, SIDE, layers); node++) {
    const int i = node % (SIDE + 1), j = node / (SIDE + 1) % (SIDE + 1), k = node / (SIDE + 1) / (SIDE + 1);
    const double jitter = i % 3 && i != 4 && j % 3 ? 0.3 : 0;
    fprintf(file, "%d %.17g %.17g %d\n", node + 1, i + jitter * gsl_rng_uniform(random),
            j + jitter * gsl_rng_uniform(random), k);
  }
  fprintf(file, "$EndNodes\n$Elements\n%d\n", rows * (SIDE * SIDE - 3 + SIDE));
  for (int cell = 0, tag = 0; cell < rows * SIDE * SIDE; cell++) {
    const int i = cell % SIDE, j = cell / SIDE % SIDE, k = cell / SIDE / SIDE;
    if (i == 3 && j < 3) continue;
    fprintf(file, "%d %d 2 1 1", ++tag, layers ? 5 : 3);
    for (int a = 0; a < 4 * dimension - 4; a++)
      fprintf(file, " %d", node_at(i + (a % 4 == 1 || a % 4 == 2), j + a % 4 / 2, k + a / 4));
    if (i == 0) fprintf(file, "\n%d %d 2 2 2 %d %d", ++tag, layers ? 3 : 1, node_at(0, j, k), node_at(0, j + 1, k));
    if (i == 0 && layers) fprintf(file, " %d %d", node_at(0, j + 1, k + 1), node_at(0, j, k + 1));
    fprintf(file, "\n");
  }
  fprintf(file, "$EndElements\n");
  fclose(file);
}

typedef struct {
  WlDeck deck;
  WlWarnings warnings;
  WlModel *model;
  WlSystem system;
  gsl_rng *random;
} Case;

static void open_case(Case *c, const char *model, const char *nonlocal, const char *damage)
{
  const bool solid = strstr(model, "solid") != NULL;
  *c               = (Case){.random = gsl_rng_alloc(gsl_rng_mt19937)};
  write_mesh(solid ? 3 : 2, c->random);
  char *text =
      wl_format("mesh: {file: block.msh}\nmodel: {%s}\nmaterials: {body: {region: 1, young: 30000, poisson: 0.2, "
                "nonlocal: {length: 2, %s}, damage: {tensile_strength: 3, failure_strain: 1.0e-3, %s}}}\n"
                "loads: [{type: displacement, region: 2, uy: 1%s}]\nsupports: [{region: 2, ux: 0}]\n",
                model, nonlocal, damage, solid ? ", uz: 1" : "");
  WlError error = {0};
  if (wl_deck_parse("case.yaml", text, 0, NULL, &c->deck, &error) != WL_OK) fail_msg("%s", error.message);
  free(text);
  assert_int_equal(wl_model_create(PETSC_COMM_WORLD, &c->deck, &c->warnings, &c->model), 0);
  assert_int_equal(wl_system_create(c->model, &c->warnings, &c->system), 0);
}

static void close_case(Case *c)
{
  wl_system_destroy(&c->system), wl_model_destroy(&c->model);
  wl_deck_free(&c->deck), wl_warnings_free(&c->warnings), gsl_rng_free(c->random);
}

static double *random_values(const Case *c, int count, double size)
{
  double *values = WL_NEW(double, count);
  for (int i = 0; i < count; i++) values[i] = size * (gsl_rng_uniform(c->random) - 0.5);
  return values;
}

static void check_tangent(Case *c)
{
  const int count = wl_local_unknowns(c->model);
  WlBody *body    = c->system.body;
  double *earlier = random_values(c, count, 6e-4), *now = random_values(c, count, 6e-4),
         *change  = random_values(c, count, 1);
  double *tangent = WL_NEW(double, count), *ahead = WL_NEW(double, count), *behind = WL_NEW(double, count);

  /* After an earlier state, some points load and others unload. */
  wl_body_orient_bands(body, earlier);
  wl_body_try(body, earlier, ahead), wl_body_settle(body), wl_body_try(body, now, ahead);
  assert_true(wl_body_softening(body));
  wl_body_tangent(body, change, tangent);
  const double step = 1e-11;
  for (int i = 0; i < count; i++) earlier[i] = now[i] + step * change[i], now[i] -= step * change[i];
  wl_body_try(body, earlier, ahead), wl_body_try(body, now, behind);
  for (int i = 0; i < count; i++) assert_near(tangent[i], (ahead[i] - behind[i]) / (2 * step), 30000 * 1e-6);
  free(earlier), free(now), free(change), free(tangent), free(ahead), free(behind);
}

WL_TEST(the_tangent_is_the_derivative_of_the_forces)
{
  const char *models[]   = {"type: plane-stress", "type: plane-strain, symmetry: [2]", "type: solid"};
  const char *measures[] = {"rankine", "mazars", "modified-mises"}, *regularizations[] = {"nonlocal", "crack-band"};
  for (int k = 0; wl_law(k / 18); k++) {
    char *damage = wl_format("law: %s, equivalent_strain: %s, regularization: %s", wl_law_name(k / 18), measures[k % 3],
                             regularizations[k / 9 % 2]);
    Case c;
    open_case(&c, models[k / 3 % 3], "kernel: bell", damage);
    check_tangent(&c);
    close_case(&c), free(damage);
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

static double brute_force_average(const Case *c, int point, const double *values)
{
  const WlNonlocalParams *nonlocal = &c->deck.materials[0].nonlocal;
  const double *x                  = c->model->point_positions[point];
  double sum = 0, total = 0;
  for (int k = 0; k < c->model->point_count * (1 + c->deck.symmetry.count); k++) {
    const int other = k % c->model->point_count;
    const double *p = c->model->point_positions[other], y[3] = {k == other ? p[0] : -p[0], p[1], p[2]};
    const double distance = hypot(hypot(x[0] - y[0], x[1] - y[1]), x[2] - y[2]);
    if (nonlocal->line_of_sight && crosses_slot(x, y)) continue;
    const double weight = kernel_by_definition(nonlocal->kernel, distance / 2) * c->model->point_volumes[other];
    sum += weight * values[other], total += weight;
  }
  return sum / total;
}

static void check_average(const char *model, const char *nonlocal, double budget)
{
  Case c;
  WlAverage *average;
  open_case(&c, model, nonlocal, "law: linear");
  wl_average_create(c.model, 0, &budget, &average);
  double *values = random_values(&c, c.model->point_count, 1), *averages = WL_NEW(double, c.model->point_count);
  for (int pass = 0; pass < 2; pass++) {
    const double threshold = pass == 0 ? 0.495 : -1;
    values[0]              = pass == 0 ? 100 : 0;
    wl_average_above(average, threshold, values, averages);
    for (int point = 0; point < c.model->point_count; point++) {
      const double expected = brute_force_average(&c, point, values);
      if (expected > threshold || averages[point] != 0) assert_near(averages[point], expected, 2e-6);
    }
  }
  assert_true(budget >= 0);
  wl_average_destroy(&average), close_case(&c), free(values), free(averages);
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

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_tangent_is_the_derivative_of_the_forces),
                                     cmocka_unit_test(the_grid_average_is_the_brute_force_one),
                                     cmocka_unit_test(line_of_sight_stops_the_average_at_a_slot)};
  if (PetscInitializeNoArguments()) return 1;
  const int failed = cmocka_run_group_tests(tests, NULL, NULL);
  return PetscFinalize() || failed;
}
