#include "unit.h"

#include "solver/linear/deflation.h"

enum { SIZE = 75 };

/* An unsymmetric, tridiagonal matrix. */
static void multiply(const double z[SIZE], double c[SIZE])
{
  for (int i = 0; i < SIZE; i++) c[i] = 3 * z[i] - (i > 0 ? z[i - 1] : 0) - (i + 1 < SIZE ? 0.5 * z[i + 1] : 0);
}

static void wave(int number, double z[SIZE])
{
  for (int i = 0; i < SIZE; i++) z[i] = sin(0.1 * (number + 1) * (i + 1));
}

/* The error with which the deflated identity inverts the product of a wave. */
static double error_on(WlDeflation *deflation, int number)
{
  double z[SIZE], c[SIZE], found[SIZE];
  const double *rest;
  wave(number, z);
  multiply(z, c);
  assert_int_equal(wl_deflation_split(deflation, c, &rest), 0);
  memcpy(found, rest, sizeof found);
  wl_deflation_complete(deflation, found);
  double error = 0;
  for (int i = 0; i < SIZE; i++) error = fabs(found[i] - z[i]) <= error ? error : fabs(found[i] - z[i]);
  return error;
}

WL_TEST(recent_products_are_inverted_exactly_even_if_they_repeat)
{
  WlDeflation *deflation = wl_deflation_create(PETSC_COMM_SELF, SIZE, SIZE - 1);
  for (int number = 0; number < 20; number++) {
    double z[SIZE], c[SIZE];
    wave(number, z);
    multiply(z, c);
    for (int copy = 0; copy <= number % 2; copy++) wl_deflation_note(deflation, z, c);
    assert_true(error_on(deflation, number) > 0.1);
    assert_int_equal(wl_deflation_prepare(deflation), 0);
    for (int earlier = PetscMax(0, number - 5); earlier <= number; earlier++)
      assert_near(error_on(deflation, earlier), 0, 1e-5);
  }
  wl_deflation_forget(deflation);
  assert_true(error_on(deflation, 19) > 0.1);
  wl_deflation_destroy(deflation);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(recent_products_are_inverted_exactly_even_if_they_repeat)};
  if (PetscInitializeNoArguments()) return 1;
  const int failed = cmocka_run_group_tests(tests, NULL, NULL);
  return PetscFinalize() || failed;
}
