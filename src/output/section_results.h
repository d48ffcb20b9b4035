/* The sections' values, as the summary, the terminal and the report give them. */
#pragma once

#include <jansson.h>

#include "input/deck/section_values.h"
#include "output/results.h"

/* The last step up to the peak, or the last of all if there is no peak. The history must not be empty. */
const WlStep *wl_sections_step(const WlResults *results);

/* "the peak", "the last step before the peak" or "the last step". */
const char *wl_sections_step_words(const WlResults *results);

static inline const double *wl_section_values(const WlDeck *deck, const WlStep *step, int section)
{
  return step->gauges + wl_first_section_reading(deck, section);
}

/* The summary's `sections`. */
json_t *wl_sections_json(const WlResults *results);
