/* What works on several tensors or boxes at once, against known values and brute force. */
#include "base/memory.h"
#include "base/principal_lanes.h"
#include "geometry/box_maxima.h"
#include "geometry/box_search.h"
#include "unit.h"

static const double SLANTED[3][3] = {{2. / 3, 2. / 3, -1. / 3}, {-1. / 3, 2. / 3, 2. / 3}, {2. / 3, -1. / 3, 2. / 3}};
static const double PLANE[3][3]   = {{0.6, 0.8, 0}, {-0.8, 0.6, 0}, {0, 0, 1}};

/* Whole numbers give repeated values and zeros too, near which the closed form keeps half its digits. */
WL_TEST(principal_values_are_those_that_a_tensor_was_made_of)
{
  unsigned short seed[3] = {1, 2, 3};
  for (int trial = 0; trial < 200; trial++) {
    double made[WL_LANES][3];
    WlLaneTensor tensors;
    for (int lane = 0; lane < WL_LANES; lane++) {
      WlTensor tensor = {{0}};
      for (int k = 0; k < 3; k++) {
        made[lane][k] = (k == 0 ? 3 : made[lane][k - 1]) - floor(4 * erand48(seed));
        tensor        = wl_add_scaled(tensor, made[lane][k], wl_dyad((trial % 2 ? SLANTED : PLANE)[(k + trial) % 3]));
      }
      wl_set_lane_tensor(&tensors, lane, tensor);
    }
    WlLanes values[3];
    wl_principal_lanes(&tensors, values);
    for (int lane = 0; lane < WL_LANES; lane++) {
      const bool distinct = made[lane][0] > made[lane][1] && made[lane][1] > made[lane][2];
      for (int k = 0; k < 3; k++) assert_near(values[k][lane], made[lane][k], distinct ? 1e-10 : 1e-6);
    }
  }
}

WL_TEST(the_largest_value_in_reach_is_the_brute_force_one)
{
  enum { COUNT = 25 * WL_LANES };
  unsigned short seed[3] = {1, 2, 3};
  WlBox boxes[COUNT];
  double numbers[COUNT];
  for (int b = 0; b < COUNT; b++) {
    double centre[3];
    for (int i = 0; i < 3; i++) centre[i] = erand48(seed);
    boxes[b]   = wl_box_grown(wl_point_box(centre), erand48(seed) / 20);
    numbers[b] = erand48(seed);
  }
  WlBoxTree tree           = wl_box_tree_create(COUNT, boxes);
  const WlBoxValues values = wl_box_values(&tree, numbers);
  for (int first = 0; first < COUNT; first += WL_LANES) {
    WlBoxQueries queries = {0};
    for (int lane = 0; lane < WL_LANES; lane++) {
      queries.distance[lane] = erand48(seed) / 4;
      for (int i = 0; i < 3; i++) {
        queries.low[i][lane]  = boxes[first + lane].low[i];
        queries.high[i][lane] = boxes[first + lane].high[i];
      }
    }
    wl_box_values_raise(&values, &queries);
    for (int lane = 0; lane < WL_LANES; lane++) {
      double largest = 0;
      for (int b = 0; b < COUNT; b++)
        if (sqrt(wl_box_gap_square(&boxes[b], &boxes[first + lane])) <= queries.distance[lane])
          largest = fmax(largest, numbers[b]);
      assert_near(queries.largest[lane], largest, 0);
    }
  }
  free(values.maxima);
  wl_box_tree_free(&tree);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(principal_values_are_those_that_a_tensor_was_made_of),
                                     cmocka_unit_test(the_largest_value_in_reach_is_the_brute_force_one)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
