#include "block.h"

#include "mechanics/joints.h"
#include "mechanics/viscosity.h"
#include "mechanics/wet_body.h"

static const WlJointStrength strengths[] = {
    {3, 0.1, 4, 35, 0}, {3, 0.1, 4, 35, 0.2}, {0, 0, 0, 30, 0}, {0, 0, 2, 0, 0}, {2, 0, 0, 45, 0}};

static void random_jump(gsl_rng *random, double jump[3])
{
  const double size = pow(10, -7 + 6 * gsl_rng_uniform(random));
  for (int i = 0; i < 3; i++) jump[i] = size * (gsl_rng_uniform(random) - 0.5);
  if (jump[0] < 0) jump[0] /= 100;
}

WL_TEST(the_law_has_its_tangent_and_stays_within_its_strength)
{
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  for (int k = 0; k < 2000; k++) {
    const WlJointLaw law = wl_joint_law(&strengths[k % WL_COUNT(strengths)], 1e-4);
    WlJointHistory committed, trial;
    double jump[3];
    random_jump(random, jump);
    wl_joint_respond(&law, &(WlJointHistory){0}, jump, &committed);
    random_jump(random, jump);
    const WlJointResponse response = wl_joint_respond(&law, &committed, jump, &trial);
    const double shear             = hypot(response.traction[1], response.traction[2]);
    assert_true(response.traction[0] <= law.tensile_strength * (1 + 1e-12));
    assert_true(shear <= fmax(law.cohesion - law.friction * response.traction[0], 0) * (1 + 1e-9) + 1e-9);
    assert_true(wl_joint_dissipation(&law, &committed, &trial, shear) > -1e-15);

    const double step = 1e-5 * fabs(jump[0]);
    for (int j = 0; j < 3; j++) {
      double ahead[3], behind[3];
      for (int i = 0; i < 3; i++) {
        ahead[i]  = jump[i] + (i == j) * step;
        behind[i] = jump[i] - (i == j) * step;
      }
      const WlJointResponse high = wl_joint_respond(&law, &committed, ahead, &trial);
      const WlJointResponse low  = wl_joint_respond(&law, &committed, behind, &trial);
      for (int i = 0; i < 3; i++)
        assert_near(response.tangent[i][j], (high.traction[i] - low.traction[i]) / (2 * step),
                    1e-5 * fabs(response.tangent[i][j]) + 1e-15 * law.normal_stiffness / step);
    }
  }
  gsl_rng_free(random);
}

/* The block of block.h, with a joint from its left face to the top of the slot, and water on both sides. */
static void open_dam(Case *c, bool solid, const char *regularization)
{
  const char *low  = solid ? ", 0" : "";
  const char *high = solid ? ", 2" : "";
  *c               = (Case){.random = gsl_rng_alloc(gsl_rng_mt19937)};
  write_mesh(solid ? 3 : 2, 1, c->random);
  char *text = wl_format(
      "mesh: {file: block.msh}\nmodel: {type: %s}\n"
      "regions: {lift: {box: [[0, 3%s], [3, 3%s]], of: faces}, back: {box: [[3, 0%s], [3, 3%s]], of: faces}}\n"
      "materials: {body: {region: 1, young: 30000, poisson: 0.2, nonlocal: {length: 2}, damage: {tensile_strength: 3, "
      "failure_strain: 1.0e-3, closure: true, regularization: %s}}}\n"
      "joints: {lift: {region: lift, tensile_strength: 1, fracture_energy: 2.0e-4, cohesion: 2, friction_angle: 30}}\n"
      "supports: [{region: back, ux: 0, uy: 0%s}]\n"
      "loads: [{type: hydrostatic, region: 2, level: 4.5, rise: 0.7, unit_weight: 2, up: [0, 1%s], enters_cracks: true,"
      " tailwater: {region: back, level: 3.4}, uplift: {joints: [lift], drains: {distance: 2.5, efficiency: 0.5}}}]\n",
      solid ? "solid" : "plane-stress", low, high, low, high, regularization, solid ? ", uz: 0" : "", low);
  WlError error = {0};
  if (wl_deck_parse("case.yaml", text, 0, NULL, &c->deck, &error) != WL_OK) fail_msg("%s", error.message);
  free(text);
  assert_int_equal(wl_model_create(PETSC_COMM_WORLD, &c->deck, &c->warnings, &c->model), 0);
  assert_int_equal(wl_system_create(c->model, &c->warnings, &c->system), 0);
}

static WlSolution random_solution(const Case *c, double size, double load_factor)
{
  const int count = wl_local_unknowns(c->model);
  return (WlSolution){
      .load_factor = load_factor, .displacement = random_values(c, count, size), .forces = WL_NEW(double, count)};
}

static void evaluate_beside(const Case *c, const WlSolution *now, double step, const WlSolution *change,
                            WlSolution *moved)
{
  moved->load_factor = now->load_factor + step * change->load_factor;
  for (int i = 0; i < wl_local_unknowns(c->model); i++)
    moved->displacement[i] = now->displacement[i] + step * change->displacement[i];
  wl_body_evaluate(c->system.body, moved);
}

static void check_tangent(const Case *c, const WlStage *stage, double load_factor, double viscosity)
{
  WlBody *body       = c->system.body;
  const int count    = wl_local_unknowns(c->model);
  WlSolution earlier = random_solution(c, 6e-4, load_factor);
  WlSolution now     = random_solution(c, 6e-4, load_factor);
  WlSolution change  = random_solution(c, 1e-3, 1);
  WlSolution weights = random_solution(c, 1, 0);
  WlSolution ahead   = wl_solution_create(c->model);
  WlSolution behind  = wl_solution_create(c->model);
  wl_body_reset(body);
  wl_body_set_stage(body, stage);
  wl_body_orient_bands(body, earlier.displacement);
  wl_body_evaluate(body, &earlier);
  wl_body_commit(body);
  wl_body_set_viscosity(body, viscosity, earlier.displacement);
  wl_body_evaluate(body, &now);
  wl_tangent_evaluate(body, &change);

  /* The water is in the joint and in cracks, or the test would say nothing of it. */
  double pressure = 0;
  for (int i = 0; i < c->model->joint_points.count; i++) pressure = fmax(pressure, wl_body_joint_pressures(body)[i]);
  assert_true(pressure > 0.1 && wl_body_softening(body));

  wl_tangent_apply_transpose(body, weights.displacement, NULL, weights.forces);
  const double work =
      wl_owned_dot(c->model, weights.forces, change.displacement) + wl_body_water_rate(body, weights.displacement);
  if (viscosity == 0) assert_relative(work, wl_owned_dot(c->model, weights.displacement, change.forces), 1e-10);

  const double step = 1e-7;
  evaluate_beside(c, &now, step, &change, &ahead);
  evaluate_beside(c, &now, -step, &change, &behind);
  for (int i = 0; i < count; i++)
    assert_near(change.forces[i], (ahead.forces[i] - behind.forces[i]) / (2 * step), 1e-4);
  wl_body_set_viscosity(body, 0, NULL);
  WlSolution *all[] = {&earlier, &now, &change, &weights, &ahead, &behind};
  for (int k = 0; k < WL_COUNT(all); k++) wl_solution_free(all[k]);
}

WL_TEST(the_tangent_with_joints_and_water_is_the_derivative_of_the_forces)
{
  for (int k = 0; k < 4; k++) {
    Case c;
    open_dam(&c, k % 2, k / 2 ? "nonlocal" : "crack-band");
    const WlStages *stages = &c.system.stages;
    check_tangent(&c, &stages->items[0], 0.8, 0);   /* the reservoir is filled, */
    check_tangent(&c, wl_last_stage(stages), 1, 0); /* rises below the crest, */
    check_tangent(&c, wl_last_stage(stages), 5, 0); /* and over it */
    check_tangent(&c, wl_last_stage(stages), 1.5, 0.3);
    close_case(&c);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_law_has_its_tangent_and_stays_within_its_strength),
      cmocka_unit_test(the_tangent_with_joints_and_water_is_the_derivative_of_the_forces)};
  if (PetscInitializeNoArguments()) return 1;
  const int failed = cmocka_run_group_tests(tests, NULL, NULL);
  return PetscFinalize() || failed;
}
