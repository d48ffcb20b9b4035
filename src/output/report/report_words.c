#include "output/report/report_words.h"

#include "input/deck/water_level.h"

WlReport wl_report_create(WlPage *page, const WlResults *results)
{
  const WlDeck *deck = results->deck;
  const int steps    = results->history.count;
  WlReport report    = {
         .page = page, .results = results, .deck = deck, .last = steps ? &results->history.steps[steps - 1] : NULL};
  report.has_force   = steps && report.last->generalised_force == report.last->force;
  report.by_level    = wl_rising_water(deck) != NULL;
  report.by_force    = report.has_force && !deck->load_measure.name && !report.by_level;
  report.stress_unit = wl_page_stress_unit(page, deck->units.force, deck->units.length);
  return report;
}

double wl_report_value(const WlReport *report, WlLoad load)
{
  if (report->by_level) return wl_water_level(report->deck, load.load_factor);
  return report->by_force ? load.force : load.load_factor;
}

bool wl_report_has_whole_force(const WlReport *report)
{
  return report->results->whole_force_factor != 1;
}

const char *wl_report_load_factor_label(const WlReport *report)
{
  return wl_page_label(report->page, wl_load_factor_name(report->deck), wl_load_factor_unit(report->deck));
}

const char *wl_report_force_label(const WlReport *report)
{
  return wl_page_label(report->page, wl_report_has_whole_force(report) ? "force on the meshed part" : "force",
                       report->deck->units.force);
}

const char *wl_report_label(const WlReport *report)
{
  if (report->by_level) return wl_page_label(report->page, "water level", report->deck->units.length);
  return report->by_force ? wl_report_force_label(report) : wl_report_load_factor_label(report);
}

const char *wl_report_quantity(const WlReport *report, WlLoad load)
{
  /* A level may be an elevation above the sea, of which four digits would not show the rise. */
  if (report->by_level && isfinite(load.load_factor))
    return WL_PAGE_TEXT(report->page, "%.*g%s%s", fabs(wl_report_value(report, load)) < 1000 ? 5 : 6,
                        wl_report_value(report, load), *report->deck->units.length ? " " : "",
                        report->deck->units.length);
  return wl_page_quantity(report->page, wl_report_value(report, load),
                          report->by_force ? report->deck->units.force : wl_load_factor_unit(report->deck));
}

static const char *whole_force_quantity(const WlReport *report, WlLoad load)
{
  return wl_page_quantity(report->page, wl_results_whole_force(report->results, load.force), report->deck->units.force);
}

const char *wl_report_load_factor_words(const WlReport *report, double load_factor)
{
  const char *name     = report->deck->load_measure.name;
  const char *quantity = wl_page_quantity(report->page, load_factor, wl_load_factor_unit(report->deck));
  return WL_PAGE_TEXT(report->page, "%s %s", name ? name : "a load factor of", quantity);
}

const char *wl_report_words(const WlReport *report, WlLoad load)
{
  WlPage *page         = report->page;
  const char *quantity = wl_report_quantity(report, load);
  if (report->by_level) return WL_PAGE_TEXT(page, "a water level of %s", quantity);
  if (!report->by_force) return wl_report_load_factor_words(report, load.load_factor);
  if (!wl_report_has_whole_force(report)) return WL_PAGE_TEXT(page, "a force of %s", quantity);
  return WL_PAGE_TEXT(page, "a force of %s (%s on the whole structure)", quantity, whole_force_quantity(report, load));
}

const char *wl_report_note(const WlReport *report, WlLoad load)
{
  WlPage *page = report->page;
  if (report->by_level && report->deck->load_measure.name)
    return WL_PAGE_TEXT(page, "water level; %s", wl_report_load_factor_words(report, load.load_factor));
  if (report->by_level) return "water level";
  if (!report->by_force) return wl_load_factor_name(report->deck);
  const double stress = wl_results_nominal_stress(report->results, load.force);
  const char *note    = isfinite(stress)
                            ? WL_PAGE_TEXT(page, "nominal stress %s", wl_page_quantity(page, stress, report->stress_unit))
                            : WL_PAGE_TEXT(page, "load factor %s", wl_page_number(page, load.load_factor));
  if (!wl_report_has_whole_force(report)) return note;
  return WL_PAGE_TEXT(page, "whole force %s, %s", whole_force_quantity(report, load), note);
}

const char *wl_report_interval(const WlReport *report, const WlLoad interval[2])
{
  if (isnan(interval[0].load_factor)) return "–";
  return WL_PAGE_TEXT(report->page, "%s to %s", wl_page_number(report->page, wl_report_value(report, interval[0])),
                      wl_report_quantity(report, interval[1]));
}

bool wl_report_has_earlier_peak(const WlReport *report)
{
  const WlCapacity *capacity = &report->results->capacity;
  return capacity->has_first_peak &&
         capacity->first_peak.load_factor != wl_results_highest_load(report->results).load_factor;
}
