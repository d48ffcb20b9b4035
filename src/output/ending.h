/* How a run ended, in the words of the summary, the terminal and the report. */
#pragma once

#include "output/results.h"

/* Such as "mechanism" or "step-limit". */
const char *wl_end_cause_name(WlEndCause cause);

/* Whether the body is one whose capacity a run can speak of: it has cracked, or it has joints. */
bool wl_results_seek_capacity(const WlResults *results);

/* A sentence that says whether the run reached collapse, and what its highest load then means. */
const char *wl_ending_sentence(const WlResults *results);
