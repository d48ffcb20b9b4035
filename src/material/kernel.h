/* The weight functions of the nonlocal average. */
#pragma once

#include <math.h>
#include <stdbool.h>

typedef enum { WL_GAUSS, WL_BELL, WL_UNIFORM, WL_EXPONENTIAL } WlKernel;

typedef struct {
  WlKernel kernel;
  double length;      /* 0: the material has no nonlocal entry */
  bool line_of_sight; /* no averaging across a notch or hole */
} WlNonlocalParams;

/* The distance at which the kernel is cut off. */
static inline double wl_kernel_reach(const WlNonlocalParams *nonlocal)
{
  static const double reach[] = {[WL_GAUSS] = 1.5, [WL_BELL] = 1, [WL_UNIFORM] = 0.5, [WL_EXPONENTIAL] = 4.5};
  return reach[nonlocal->kernel] * nonlocal->length;
}

/* The weight within reach, at square = (distance/length)^2. */
static inline double wl_kernel_weight(WlKernel kernel, double square)
{
  switch (kernel) {
  case WL_GAUSS: return exp(-4 * square);
  case WL_BELL: return (1 - square) * (1 - square);
  case WL_EXPONENTIAL: return exp(-2 * sqrt(square));
  default: return 1;
  }
}
