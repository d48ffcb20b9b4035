#include "base/principal_axes.h"

#include <float.h>
#include <stdbool.h>

enum { MOST_SWEEPS = 10 };

/* Turns axes i and j so that the shear between them vanishes. */
static void jacobi_rotation(int i, int j, WlTensor *t, double axes[3][3])
{
  const double shear     = t->c[wl_component(i, j)];
  const double cotangent = (t->c[j] - t->c[i]) / (2 * shear); /* of twice the angle */
  const double tangent   = copysign(1, cotangent) / (fabs(cotangent) + sqrt(1 + cotangent * cotangent));
  const double cosine    = 1 / sqrt(1 + tangent * tangent);
  const double sine      = tangent * cosine;
  const int k            = 3 - i - j;
  const double with_i    = t->c[wl_component(i, k)];
  const double with_j    = t->c[wl_component(j, k)];
  t->c[i] -= tangent * shear;
  t->c[j] += tangent * shear;
  t->c[wl_component(i, j)] = 0;
  t->c[wl_component(i, k)] = cosine * with_i - sine * with_j;
  t->c[wl_component(j, k)] = sine * with_i + cosine * with_j;
  for (int l = 0; l < 3; l++) {
    const double old = axes[i][l];
    axes[i][l]       = cosine * old - sine * axes[j][l];
    axes[j][l]       = sine * old + cosine * axes[j][l];
  }
}

/* Jacobi's method. The closed form of wl_principal_values loses half the digits near a repeated value. */
WlPrincipalAxes wl_principal_axes(WlTensor t)
{
  WlPrincipalAxes principal = {.axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  const double negligible   = DBL_EPSILON * sqrt(wl_contract(t, t));
  bool turned               = true;
  for (int sweep = 0; turned && sweep < MOST_SWEEPS; sweep++) {
    turned = false;
    for (int i = 0; i < 3; i++) {
      if (!(fabs(t.c[wl_component(i, (i + 1) % 3)]) > negligible)) continue;
      jacobi_rotation(i, (i + 1) % 3, &t, principal.axes);
      turned = true;
    }
  }
  for (int i = 0; i < 3; i++) principal.values[i] = t.c[i];
  return principal;
}
