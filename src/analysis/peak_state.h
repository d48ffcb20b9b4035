/* Keeps the state of a dam at its highest load, for the report. Other decks keep none. */
#pragma once

#include "analysis/analysis.h"

/* Keeps the path's state, which must be that of the history's last step, if no kept one had a higher load. */
void wl_keep_peak_state(WlAnalysis *analysis);

/* Collective. On a resume, takes the state of the stored step with the highest load. */
PetscErrorCode wl_restore_peak_state(WlAnalysis *analysis, const char *folder);
