/* The kernels' weights and the Gauss rules of the average, laid out for vector instructions. */
#pragma once

#include "material/kernel.h"

enum { WL_LANES = 4, WL_MOST_RULE_POINTS = 32 };

/* For a constant kernel, so that the loop has no branch. */
static inline void wl_weigh_lanes_by(WlKernel kernel, double lanes[WL_LANES])
{
  const double reach = wl_kernel_reach(&(WlNonlocalParams){.kernel = kernel, .length = 1});
#pragma omp simd
  for (int i = 0; i < WL_LANES; i++) lanes[i] = lanes[i] < 1 ? wl_kernel_weight(kernel, reach * reach * lanes[i]) : 0;
}

/* Replaces each (distance/reach)^2 with its weight. */
static inline void wl_weigh_lanes(WlKernel kernel, double lanes[WL_LANES])
{
  if (kernel == WL_GAUSS) wl_weigh_lanes_by(WL_GAUSS, lanes);
  else if (kernel == WL_BELL) wl_weigh_lanes_by(WL_BELL, lanes);
  else if (kernel == WL_UNIFORM) wl_weigh_lanes_by(WL_UNIFORM, lanes);
  else wl_weigh_lanes_by(WL_EXPONENTIAL, lanes);
}

/* A rule on the interval from 0 to 1, filled up with zeros. */
typedef struct {
  double points[WL_MOST_RULE_POINTS], weights[WL_MOST_RULE_POINTS];
} WlLineRule;

/* Gauss rules for integrands that hold the factor (1 - x)^power, as they do on the collapsed axes of a simplex. */
typedef struct {
  WlLineRule rules[3][WL_MOST_RULE_POINTS + 1]; /* [power][point count]; computed on first use */
} WlLineRules;

const WlLineRule *wl_line_rule(WlLineRules *rules, int power, int count);
