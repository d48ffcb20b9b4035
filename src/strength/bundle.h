/* Equal brittle elements coupled in parallel or in series. Strength is load over the whole initial section. */
#pragma once

#include "strength/hazard_table.h"

/* The work for a bundle grows as the cube of its fibres. */
enum { WL_MAX_FIBRES = 500 };

typedef struct {
  bool parallel; /* a Daniels bundle, whose surviving fibres share the load equally; or else a chain */
  int count;
} WlCoupling;

/* Couples copies of the element by the first coupling, copies of the result by the second, and so on. */
WlHazardTable *wl_hierarchy_create(const WlDistribution *element, int level_count, const WlCoupling *levels);

/* The power of the stress in the far lower tail: exponents add in parallel and stay in series. */
double wl_hierarchy_tail_exponent(double element_exponent, int level_count, const WlCoupling *levels);

/* Daniels' limit for a bundle of many Weibull fibres. */
WlMoments wl_bundle_limit(WlWeibull fibre, int count);
