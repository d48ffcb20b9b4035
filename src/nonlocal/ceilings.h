/* Upper bounds on the averages of clusters, which spare the sums of those that cannot matter. An average has risen by
   no more than its weights times the largest rises of the values, taken over chunks of consecutive sources. */
#pragma once

#include <stdbool.h>

#include "nonlocal/weights.h"

typedef struct WlCeilings WlCeilings;

WlCeilings *wl_ceilings_create(int cluster_count, int source_count);
void wl_ceilings_destroy(WlCeilings *ceilings);

/* Lifts all ceilings to infinity, as at the start. */
void wl_ceilings_forget(WlCeilings *ceilings);

/* Takes up the sources' new values. Each cluster whose ceilings are finite must then be raised or set. */
void wl_ceilings_follow(WlCeilings *ceilings, const double *values);

/* Raises a cluster's ceilings for the new values, and tells whether all stay below the limits. If not, they must be
   set. Both are in the units of the block's weighted sums. */
bool wl_ceilings_raise(WlCeilings *ceilings, int cluster, const WlBlock *block, const double limits[WL_CLUSTER_SIZE]);
void wl_ceilings_set(WlCeilings *ceilings, int cluster, const double sums[WL_CLUSTER_SIZE]);
