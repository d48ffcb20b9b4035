/* summary.json. */
#pragma once

#include "output/results.h"

WlStatus wl_summary_save(const WlResults *results, const char *folder, WlError *error);
