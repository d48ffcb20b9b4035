/* A run's CSV files. */
#pragma once

#include "output/results.h"

WlStatus wl_history_save(const WlResults *results, const char *folder, WlError *error);

/* The distribution of each failure entry, and that of the lifetime. */
WlStatus wl_distributions_save(const WlResults *results, const char *folder, WlError *error);
