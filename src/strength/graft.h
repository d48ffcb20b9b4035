/* The strength of one RVE: a Weibull tail grafted onto a Gaussian core. Its hazard is -ln(1 - P1). */
#pragma once

#include "base/error.h"
#include "strength/statistics.h"

typedef struct {
  double modulus, scale, threshold;         /* of the tail: the hazard is ((stress - threshold)/scale)^modulus */
  double graft_probability, graft_stress;   /* where the core takes over */
  double core_mean, deviation, core_factor; /* of the core: 1 - P1 = core_factor (1 - Phi) */
  double mean, cov;                         /* of the whole */
  double core_offset;                       /* the hazard in the core is this minus ln(1 - Phi) */
} WlGraft;

/* Finds the core that has a continuous density and gives the whole the wanted CoV. The message of an error has no
   place in front. */
WlStatus wl_graft_create(const WlStatistics *statistics, WlGraft *graft, WlError *error);

/* A Weibull law: a tail that no core takes over. */
WlGraft wl_graft_tail(double modulus, double scale, double threshold);

/* For searches: the graft whose CoV comes nearest to the wanted one. */
WlGraft wl_graft_nearest(const WlStatistics *statistics);

/* The logarithm of the hazard; -INFINITY up to the threshold. */
double wl_graft_log_hazard(const WlGraft *graft, double stress);

/* The hazard, which underflows to 0 below 1e-308. Cheaper than its logarithm in the core. */
double wl_graft_hazard(const WlGraft *graft, double stress);

/* The slope of the hazard against stress. */
double wl_graft_hazard_slope(const WlGraft *graft, double stress);

/* The hazard of the core as a blend of two cubics (Le and Bazant 2012, eq. 11-13), for one stress field. */
typedef struct {
  const WlGraft *graft;
  double stresses[2];        /* the points of expansion */
  double coefficients[2][4]; /* by rising power */
} WlGraftTaylor;

/* Expands about the field's largest stress, and about 0.6 times that or the graft stress, whichever is greater. */
WlGraftTaylor wl_graft_taylor(const WlGraft *graft, double largest_stress);

/* Outside the two points of expansion this is the exact value. */
double wl_graft_taylor_log_hazard(const WlGraftTaylor *taylor, double stress);
