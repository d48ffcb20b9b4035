#include "unit.h"

#include "material/calibration.h"
#include "material/equivalent_strain.h"
#include "material/material.h"

static WlCurve curve_of(int law)
{
  const WlDamageParams params = {
      .law = law, .tensile_strength = 3, .failure_strain = 1e-3, .knee_stress_ratio = 0.25, .area_ratio = 2.5};
  WlCurve curve = wl_damage_curve(&params, 30000);
  if (curve.law->damages_from_start) curve.failure_strain = 1.6e-4;
  return curve;
}

WL_TEST(each_law_has_its_strength_its_area_and_its_slope)
{
  for (int law = 0; wl_law(law); law++) {
    const WlCurve curve = curve_of(law);
    const double step   = 1e-7;
    double area         = 0;
    double strength     = 0;
    for (int i = 0; i < 200000; i++) {
      const double kappa  = (i + 0.5) * step;
      const double stress = (1 - wl_damage_at(&curve, kappa).damage) * 30000 * kappa;
      area += stress * step;
      strength = fmax(strength, stress);
    }
    assert_relative(strength, 3, 1e-3);
    assert_relative(area, curve.law->area(&curve), 1e-3);
    for (int i = 0; i < 8; i++) {
      const double kappa = 1.03e-4 * (i + 1);
      const double rise  = wl_damage_at(&curve, kappa + 1e-10).damage - wl_damage_at(&curve, kappa - 1e-10).damage;
      assert_near(wl_damage_at(&curve, kappa).slope, rise / 2e-10, 1e-3);
    }
  }
}

WL_TEST(the_bilinear_area_is_two_and_a_half_times_that_of_its_first_branch)
{
  const WlCurve curve    = curve_of(2);
  const double first_end = 1e-4 - 3 / curve.law->point(&curve, 1.01e-4).slope;
  assert_relative(curve.law->area(&curve), 2.5 * 3 * first_end / 2, 1e-12);
}

WL_TEST(a_band_of_any_width_has_the_fracture_energy)
{
  for (int law = 0; wl_law(law); law++) {
    for (int decade = -2; decade < 6; decade++) {
      const WlCurve deck = curve_of(law);
      const WlCurve band = wl_band_curve(&deck, 0.1, pow(10, decade));
      assert_relative(band.law->area(&band) * pow(10, decade), 0.1, 1e-9);
      assert_true(band.failure_strain > wl_least_failure_strain(&band));
    }
  }
}

WL_TEST(equivalent_strains_measure_tension_and_compression)
{
  const WlElasticity elasticity = wl_elasticity(WL_SOLID, 30000, 0.2);
  const WlTensor pulled         = {{1, -0.2, -0.2}};
  const WlTensor pushed         = wl_scaled(-1, pulled);
  const double in_compression[] = {[WL_RANKINE] = 0, [WL_MAZARS] = 0.2 * sqrt(2), [WL_MODIFIED_MISES] = 0.1};
  for (WlEquivalentStrain measure = 0; measure < 3; measure++) {
    const WlDamageParams params = {.equivalent_strain = measure, .compression_ratio = 10};
    WlTensor derivative;
    assert_near(wl_equivalent_strain(&params, &elasticity, pulled, &derivative), 1, 1e-12);
    assert_near(wl_equivalent_strain(&params, &elasticity, pushed, &derivative), in_compression[measure], 1e-12);
  }
}

WL_TEST(calibration_succeeds_from_brittle_to_ductile)
{
  /* The band is never narrower than the kernel's own width, nor much wider than twice its reach. */
  for (int law = 0; wl_law(law); law++) {
    for (WlKernel kernel = 0; kernel < 4; kernel++) {
      for (int decade = 0; decade < 3; decade++) {
        const WlNonlocalParams nonlocal = {.kernel = kernel, .length = 10};
        const double energy             = 0.03 * pow(10, decade);
        WlCurve curve                   = curve_of(law);
        assert_true(wl_calibrate(&curve, &nonlocal, energy));
        assert_in_range(energy / curve.law->area(&curve), 8, 3.5 * wl_kernel_reach(&nonlocal));
      }
    }
  }
}

/* Strains of all signs, some with two principal values equal or nearly so. */
static WlTensor random_strain(const WlElasticity *elasticity, int dimension, int trial, unsigned short seed[3])
{
  double axis[3] = {0};
  for (int i = 0; i < dimension; i++) axis[i] = erand48(seed) - 0.5;
  const double noise    = pow(10, -(trial % 12));
  double gradient[3][3] = {{0}};
  for (int i = 0; i < dimension; i++)
    for (int j = 0; j < dimension; j++)
      gradient[i][j] =
          (trial % 5 - 2) * axis[i] * axis[j] + (trial % 7 - 3) * 0.1 * (i == j) + noise * (erand48(seed) - 0.5);
  return wl_strain(elasticity, gradient);
}

WL_TEST(rankine_on_lanes_is_the_largest_principal_stress)
{
  const WlDamageParams params = {0};
  const WlModelType types[]   = {WL_PLANE_STRESS, WL_PLANE_STRAIN, WL_SOLID};
  unsigned short seed[3]      = {1, 2, 3};
  for (int trial = 0; trial < 3000; trial++) {
    const WlModelType type    = types[trial / 1000];
    const WlMaterial material = {.elasticity = wl_elasticity(type, 30000, trial % 11 ? 0.2 : -0.3), .params = &params};
    WlLaneTensor strains;
    for (int lane = 0; lane < WL_LANES; lane++)
      wl_set_lane_tensor(&strains, lane,
                         random_strain(&material.elasticity, type == WL_SOLID ? 3 : 2, trial + lane, seed));
    WlLinearisation point;
    const WlLanes found = wl_material_linearise(&material, &strains, WL_LANES, &point);
    for (int lane = 0; lane < WL_LANES; lane++) {
      WlTensor normal;
      const WlTensor strain = wl_lane_tensor(&strains, lane);
      assert_true(fabs(found[lane] - wl_equivalent_strain(&params, &material.elasticity, strain, &normal)) < 1e-11);
      assert_true(fabs(wl_contract(wl_lane_tensor(&point.normal, lane), strain) - found[lane]) < 1e-7);
      const bool distinct = (trial + lane) % 12 < 4; /* otherwise rounding may turn the direction */
      for (int i = 0; distinct && i < WL_COMPONENTS; i++)
        assert_true(fabs(point.normal.c[i][lane] - normal.c[i]) < 1e-7);
    }
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(each_law_has_its_strength_its_area_and_its_slope),
      cmocka_unit_test(the_bilinear_area_is_two_and_a_half_times_that_of_its_first_branch),
      cmocka_unit_test(a_band_of_any_width_has_the_fracture_energy),
      cmocka_unit_test(equivalent_strains_measure_tension_and_compression),
      cmocka_unit_test(rankine_on_lanes_is_the_largest_principal_stress),
      cmocka_unit_test(calibration_succeeds_from_brittle_to_ductile)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
