/* Crack closure. The effective stress splits into the parts with its positive and its negative principal values, and
   damage degrades the first alone: stress = (1 - omega) tensile part + compressive part. */
#pragma once

#include "base/lanes.h"
#include "material/elasticity.h"

WlTensor wl_compressive_part(WlTensor stress);

/* The split of a vector of points. */
typedef struct {
  WlLaneTensor compressive;
  /* Its derivative P by the effective stress multiplies each component in the principal axes by a share from 0 to 1. */
  WlLanes axes[3][3]; /* one in each row */
  WlLaneTensor shares;
} WlClosure;

/* Splits the first `count` lanes of an effective stress, and leaves their tensile parts in its place. */
void wl_closure_split(WlLaneTensor *stress, int count, WlClosure *closure);

/* P:tensor. P is symmetric. */
WlLaneTensor wl_closure_project(const WlClosure *closure, const WlLaneTensor *tensor);

/* A linear map from strain to stress, as the stress of a unit value of each component of the strain. */
typedef struct {
  WlTensor columns[WL_COMPONENTS];
} WlModuli;

static inline WlTensor wl_moduli_stress(const WlModuli *moduli, WlTensor strain)
{
  WlTensor stress = {0};
  for (int k = 0; k < WL_COMPONENTS; k++) stress = wl_add_scaled(stress, strain.c[k], moduli->columns[k]);
  return stress;
}

/* The stiffness that closure gives back is omega P:C = omega (2 mu P + lambda N I), with N = P:I. It is unsymmetric
   where a point is half closed. This gives its symmetric and positive semidefinite stand-in for preconditioners,
   omega (2 mu P + lambda N N), in each lane. */
void wl_closure_moduli(const WlElasticity *elasticity, const WlClosure *closure, WlLanes damage,
                       WlModuli moduli[WL_LANES]);
