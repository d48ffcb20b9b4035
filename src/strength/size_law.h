/* The laws of strength and lifetime against size. */
#pragma once

#include "strength/search.h"

typedef enum {
  WL_LAW_TYPE1_STATISTICAL,
  WL_LAW_TYPE1,
  WL_LAW_TYPE2,
  WL_LAW_WEIBULL,
  WL_LAW_LIFETIME,
  WL_LAW_CHAIN, /* the mean of a chain of grafted RVEs */
  WL_LAW_COUNT
} WlSizeLawKind;

/* Each law has some of these. */
typedef enum {
  WL_SIZE_AMPLITUDE, /* the factor in front */
  WL_SIZE_LENGTH,    /* Db or D0 */
  WL_SIZE_SHAPE,     /* r or phi */
  WL_SIZE_MODULUS,
  WL_SIZE_ETA,
  WL_SIZE_RESIDUAL, /* over the amplitude */
  WL_SIZE_CRACK_EXPONENT,
  WL_SIZE_GRAFT_PROBABILITY,
  WL_SIZE_COV
} WlSizeParameter;

typedef struct {
  WlSizeLawKind kind;
  double dimensions;              /* in which the structure grows */
  double rve_size, volume_factor; /* a chain has volume_factor (size/rve_size)^dimensions links */
  double values[WL_MAX_PARAMETERS];
} WlSizeLaw;

const char *wl_size_law_name(WlSizeLawKind kind);

/* NULL if the law has no such parameter. */
const char *wl_size_parameter_name(WlSizeLawKind kind, int parameter);

double wl_size_law_value(const WlSizeLaw *law, double size);

/* The slope on logarithmic axes. */
double wl_size_law_slope(const WlSizeLaw *law, double size);
