/* The parts of a report that speak of dams: the level against the crest's displacement, and the sections. */
#pragma once

#include "output/report/report_words.h"

/* Says whether there was a crest to plot. */
bool wl_plot_crest(const WlReport *report);

void wl_write_sections(const WlReport *report);
