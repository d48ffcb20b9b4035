/* What every cmocka test includes. */
#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define WL_TEST(name) static void name(void **state __attribute__((unused)))

/* Fails on NaN too. */
#define assert_near(value, expected, tolerance)                                                                        \
  do {                                                                                                                 \
    const double value_ = (value), expected_ = (expected);                                                             \
    if (!(fabs(value_ - expected_) <= (tolerance))) fail_msg("%s is %.12g, not %.12g", #value, value_, expected_);     \
  } while (0)

#define assert_relative(value, expected, tolerance) assert_near(value, expected, (tolerance)*fabs(expected_))
