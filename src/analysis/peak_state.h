/* Keeps the state of a dam at its highest load, for the report. Other decks keep none. */
#pragma once

#include "output/report/crack_report.h"
#include "output/store/ordering.h"

/* Keeps the state of the history's last step, unless the kept one had a higher load. */
void wl_keep_peak_state(const WlModel *model, const WlHistory *history, const WlState *last, WlPeakState *peak);

/* Collective. On a resume, takes the state of the stored step with the highest load. */
PetscErrorCode wl_restore_peak_state(const WlLayout *layout, const WlHistory *history, const WlState *last,
                                     const char *folder, WlPeakState *peak);
