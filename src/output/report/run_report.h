/* report.html of `run` and `post`. */
#pragma once

#include "output/report/crack_report.h"

/* Collective. `state` is that of the last step, and `peak` may be NULL. */
PetscErrorCode wl_run_report_save(const WlModel *model, const WlState *state, const WlPeakState *peak,
                                  const WlResults *results, const char *folder);
