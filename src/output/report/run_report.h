/* report.html of `run` and `post`. */
#pragma once

#include "mechanics/state.h"
#include "output/results.h"

/* The state of the step with the highest load. It has no arrays if none was kept. */
typedef struct {
  WlState state;
  int index; /* in the history */
} WlPeakState;

/* Collective. `state` is that of the last step, and `peak` may be NULL. */
PetscErrorCode wl_run_report_save(const WlModel *model, const WlState *state, const WlPeakState *peak,
                                  const WlResults *results, const char *folder);
