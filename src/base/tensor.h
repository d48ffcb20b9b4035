/* Vectors, 3x3 matrices and symmetric tensors. Plane problems use them too, with zeros out of the plane. */
#pragma once

#include <math.h>

typedef enum { WL_XX, WL_YY, WL_ZZ, WL_XY, WL_YZ, WL_XZ, WL_COMPONENTS } WlComponent;

/* Shear strains are tensor components: half the engineering ones. */
typedef struct {
  double c[WL_COMPONENTS];
} WlTensor;

static inline double wl_dot(const double a[3], const double b[3])
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double wl_distance(const double a[3], const double b[3])
{
  const double gap[3] = {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
  return sqrt(wl_dot(gap, gap));
}

static inline void wl_cross(const double a[3], const double b[3], double product[3])
{
  product[0] = a[1] * b[2] - a[2] * b[1];
  product[1] = a[2] * b[0] - a[0] * b[2];
  product[2] = a[0] * b[1] - a[1] * b[0];
}

/* Scales a vector to length 1, unless it is zero, and returns its length before. */
static inline double wl_normalise(double vector[3])
{
  const double length = sqrt(wl_dot(vector, vector));
  for (int i = 0; length > 0 && i < 3; i++) vector[i] /= length;
  return length;
}

static inline double wl_trace(WlTensor t)
{
  return t.c[WL_XX] + t.c[WL_YY] + t.c[WL_ZZ];
}

/* The double contraction a:b. */
static inline double wl_contract(WlTensor a, WlTensor b)
{
  return wl_dot(a.c, b.c) + 2 * wl_dot(a.c + WL_XY, b.c + WL_XY);
}

static inline WlTensor wl_scaled(double factor, WlTensor t)
{
  for (int i = 0; i < WL_COMPONENTS; i++) t.c[i] *= factor;
  return t;
}

/* a + factor b. */
static inline WlTensor wl_add_scaled(WlTensor a, double factor, WlTensor b)
{
  for (int i = 0; i < WL_COMPONENTS; i++) a.c[i] += factor * b.c[i];
  return a;
}

/* The component in row i and column j. */
static inline WlComponent wl_component(int i, int j)
{
  return i == j ? (WlComponent)i : i + j == 1 ? WL_XY : i + j == 3 ? WL_YZ : WL_XZ;
}

/* The tensor v v. */
static inline WlTensor wl_dyad(const double v[3])
{
  return (WlTensor){{v[0] * v[0], v[1] * v[1], v[2] * v[2], v[0] * v[1], v[1] * v[2], v[0] * v[2]}};
}

/* The principal values, largest first. */
void wl_principal_values(WlTensor t, double values[3]);

/* A unit vector along the principal direction of `value`; any one of them where the value is repeated. */
void wl_principal_direction(WlTensor t, double value, double direction[3]);

/* Inverts a matrix and returns its determinant. */
double wl_invert(double matrix[3][3], double inverse[3][3]);
