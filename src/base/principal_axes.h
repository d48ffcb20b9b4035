/* The whole spectral decomposition of a symmetric tensor. */
#pragma once

#include "base/tensor.h"

typedef struct {
  double values[3];  /* in no order */
  double axes[3][3]; /* a unit vector for each */
} WlPrincipalAxes;

/* Exact to rounding, also where values are repeated. The third axis of a plane tensor is z. */
WlPrincipalAxes wl_principal_axes(WlTensor t);
