/* A chain of equal RVEs under uniform stress. */
#pragma once

#include "strength/distribution.h"
#include "strength/graft.h"

typedef struct {
  WlGraft graft;
  double count; /* of links; need not be whole */
} WlUniformChain;

/* The chain must outlive its distribution. */
WlDistribution wl_uniform_chain_distribution(WlUniformChain *chain);

/* The stress at which the chain has this hazard. */
double wl_uniform_chain_stress(const WlUniformChain *chain, double hazard);

/* Much cheaper than the moments of the distribution, for use within a fit. */
double wl_uniform_chain_mean(const WlUniformChain *chain);
