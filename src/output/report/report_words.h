/* How a run's report names its loads: by the force, by the water's level, or by the load factor. */
#pragma once

#include "output/report/page.h"
#include "output/results.h"

typedef struct {
  WlPage *page;
  const WlResults *results;
  const WlDeck *deck;
  const WlStep *last; /* NULL if no step converged */
  bool has_force;     /* or else the growing loads have no resultant */
  bool by_force;      /* or else the load factor measures the loads, under the name that `load_measure` gives it */
  bool by_level;      /* rising water measures the loads, in place of both */
  const char *stress_unit;
} WlReport;

WlReport wl_report_create(WlPage *page, const WlResults *results);

/* A load in the report's measure: its number, the label of that, the number with its unit, such words as "a force of
   3 N", the small print under it on a card, and a range. */
double wl_report_value(const WlReport *report, WlLoad load);
const char *wl_report_label(const WlReport *report);
const char *wl_report_quantity(const WlReport *report, WlLoad load);
const char *wl_report_words(const WlReport *report, WlLoad load);
const char *wl_report_note(const WlReport *report, WlLoad load);
const char *wl_report_interval(const WlReport *report, const WlLoad interval[2]);

const char *wl_report_load_factor_label(const WlReport *report);
const char *wl_report_load_factor_words(const WlReport *report, double load_factor);
const char *wl_report_force_label(const WlReport *report);

/* Whether the force on the whole structure differs from that on the mesh. */
bool wl_report_has_whole_force(const WlReport *report);

/* Whether a lower peak came before the highest load. */
bool wl_report_has_earlier_peak(const WlReport *report);
