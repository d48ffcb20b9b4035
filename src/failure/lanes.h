/* The kernels' weights and the Gauss rules of the average, laid out for vector instructions. */
#pragma once

#include "material/kernel.h"

enum { WL_LANES = 4, WL_MOST_RULE_POINTS = 32 };

/* exp(-x) for x up to 9, to 1e-7 of its largest value. Unlike the library's, it vectorises. */
static inline double wl_decay(double x)
{
  const double y = -x / 32;
  double value   = 1 + y * (1 + y * (1.0 / 2 + y * (1.0 / 6 + y * (1.0 / 24 + y * (1.0 / 120)))));
  value *= value, value *= value, value *= value, value *= value;
  return value * value;
}

/* Replaces each (distance/reach)^2 with its weight. */
static inline void wl_weigh_lanes(WlKernel kernel, double lanes[WL_LANES])
{
  if (kernel == WL_GAUSS) {
#pragma omp simd
    for (int i = 0; i < WL_LANES; i++) lanes[i] = lanes[i] < 1 ? wl_decay(9 * lanes[i]) : 0;
  } else if (kernel == WL_EXPONENTIAL) {
#pragma omp simd
    for (int i = 0; i < WL_LANES; i++) lanes[i] = lanes[i] < 1 ? wl_decay(9 * sqrt(lanes[i])) : 0;
  } else {
    const double fall = kernel == WL_BELL;
#pragma omp simd
    for (int i = 0; i < WL_LANES; i++) lanes[i] = lanes[i] < 1 ? (1 - fall * lanes[i]) * (1 - fall * lanes[i]) : 0;
  }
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
