#include "strength/chain.h"

#include <math.h>

static double chain_log_hazard(void *context, double stress)
{
  const WlUniformChain *chain = context;
  return log(chain->count) + wl_graft_log_hazard(&chain->graft, stress);
}

WlDistribution wl_uniform_chain_distribution(WlUniformChain *chain)
{
  return (WlDistribution){.log_hazard = chain_log_hazard, .context = chain, .typical = chain->graft.graft_stress};
}
