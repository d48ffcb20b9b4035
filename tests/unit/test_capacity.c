#include "unit.h"

#include "solver/capacity.h"

typedef double Curve(double displacement);

/* Follows a curve in steps of 3% from a displacement of 1 until a mechanism has formed, or to a million. The load
   factor is the force. */
static WlHistory follow(const WlLoadScale *scale, Curve *curve)
{
  WlHistory history = {0};
  for (int number = 1; pow(1.03, number) < 1e6; number++) {
    const double displacement = pow(1.03, number - 1);
    const double force        = curve(displacement);
    wl_history_append(&history, (WlStep){.number            = number,
                                         .load_factor       = force,
                                         .force             = force,
                                         .generalised_force = force,
                                         .displacement      = displacement,
                                         .force_trend       = curve(1.001 * displacement) < force ? -1 : 1,
                                         .peak_force        = NAN});
    if (wl_is_mechanism(scale, &history)) break;
  }
  return history;
}

/* A rigid block on springs without tension, from the moment at which it lifts off. */
static double tipping(double rotation)
{
  return 3 - 2 / sqrt(rotation);
}

/* Its bond breaks at a moment of 2.5 first. */
static double bonded_tipping(double rotation)
{
  return rotation < 1.5 ? rotation * 2.5 / 1.5 : tipping(rotation);
}

static double hardening(double displacement)
{
  return pow(displacement, 0.01);
}

static double softening(double displacement)
{
  return displacement < 2 ? displacement : 4 / displacement;
}

WL_TEST(a_block_that_tips_ends_within_a_percent_of_its_limit)
{
  const WlLoadScale scales[] = {{0}, {.holds_water = true, .held_force = 30}, {.rise = 1}};
  Curve *curves[]            = {tipping, bonded_tipping};
  for (int s = 0; s < 3; s++) {
    for (int c = 0; c < 2; c++) {
      WlHistory history         = follow(&scales[s], curves[c]);
      const WlCapacity capacity = wl_judge_capacity(&scales[s], &history, WL_END_MECHANISM);
      assert_true(wl_is_mechanism(&scales[s], &history) && capacity.collapsed);
      assert_relative(wl_history_peak(&history).load.force, 3, 0.01);
      assert_relative(capacity.first_peak.force, c == 0 ? 3 : 2.5, 0.03);
      wl_history_free(&history);
    }
  }
}

WL_TEST(a_load_that_keeps_gaining_is_no_collapse)
{
  const WlLoadScale scale = {.rise = 1};
  WlHistory history       = follow(&scale, hardening);
  assert_false(wl_is_mechanism(&scale, &history));
  assert_false(wl_judge_capacity(&scale, &history, WL_END_STEP_LIMIT).collapsed);
  wl_history_free(&history);
}

WL_TEST(the_stiffness_left_in_open_cracks_does_not_hide_a_mechanism)
{
  const WlLoadScale scale = {.holds_water = true, .held_force = 30};
  WlHistory history       = follow(&scale, hardening);
  WlStep *last            = &history.steps[history.count - 1];
  assert_false(wl_is_mechanism(&scale, &history));
  last->distortion = 2;
  assert_true(wl_is_mechanism(&scale, &history) && wl_judge_capacity(&scale, &history, WL_END_MECHANISM).collapsed);
  wl_history_free(&history);

  history                                     = follow(&scale, sqrt);
  history.steps[history.count - 1].distortion = 2;
  assert_false(wl_is_mechanism(&scale, &history));
  wl_history_free(&history);
}

WL_TEST(the_tail_of_a_softening_beam_is_left_to_the_force_ratio)
{
  const WlLoadScale scale = {0};
  WlHistory history       = follow(&scale, softening);
  assert_false(wl_is_mechanism(&scale, &history));
  assert_true(wl_judge_capacity(&scale, &history, WL_END_TARGET).collapsed);
  wl_history_free(&history);
}

WL_TEST(a_fall_of_rising_water_does_not_depend_on_its_starting_level)
{
  for (int start = 0; start < 100; start += 33) {
    const WlLoadScale scale = {.depth = start, .rise = 2};
    const double depths[]   = {100, 90};
    WlHistory history       = {0};
    for (int i = 0; i < 2; i++) {
      const double load_factor = (depths[i] - start) / 2;
      wl_history_append(
          &history,
          (WlStep){.number = i + 1, .load_factor = load_factor, .generalised_force = load_factor, .peak_force = NAN});
    }
    assert_near(wl_load_fall(&scale, &history), 1 - 0.9 * 0.9, 1e-12);
    wl_history_free(&history);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_block_that_tips_ends_within_a_percent_of_its_limit),
                                     cmocka_unit_test(a_load_that_keeps_gaining_is_no_collapse),
                                     cmocka_unit_test(the_stiffness_left_in_open_cracks_does_not_hide_a_mechanism),
                                     cmocka_unit_test(the_tail_of_a_softening_beam_is_left_to_the_force_ratio),
                                     cmocka_unit_test(a_fall_of_rising_water_does_not_depend_on_its_starting_level)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
