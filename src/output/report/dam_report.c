#include "output/report/dam_report.h"

#include "output/report/plot.h"
#include "output/section_results.h"

/* Sliding factors start from infinity, and only the low ones matter. */
static const double HIGHEST_SLIDING_FACTOR = 6;

/* Once a dam slides or tips, its displacement grows without bound. The plot ends at this multiple of the range that the
   crest covers until the level is within NEAR_PEAK of its whole rise from the peak. */
static const double SHOWN_DISPLACEMENT = 3;
static const double NEAR_PEAK          = 0.01;

static double level_of(const WlReport *report, const WlStep *step)
{
  return wl_report_value(report, wl_step_load(step));
}

static void mark_level(const WlReport *report, const char *label, WlLoad load, int colour, WlPlot *plot)
{
  wl_plot_series(plot, label, WL_GUIDE, colour);
  const double reach = plot->x.high - plot->x.low;
  wl_plot_point(plot, plot->x.low - reach, wl_report_value(report, load));
  wl_plot_point(plot, plot->x.high + reach, wl_report_value(report, load));
}

static double displacement_limit(const WlReport *report)
{
  const WlStep *first = report->results->history.steps;
  const WlLoad peak   = wl_results_peak(report->results);
  if (!wl_load_is_known(peak)) return INFINITY;
  double range = 0;
  for (const WlStep *step = first; step <= report->last; step++) {
    range = fmax(range, fabs(step->crest_displacement - first->crest_displacement));
    if (step->load_factor >= (1 - NEAR_PEAK) * peak.load_factor) break;
  }
  return range > 0 ? SHOWN_DISPLACEMENT * range : INFINITY;
}

bool wl_plot_crest(const WlReport *report)
{
  if (!report->by_level || isnan(report->last->crest_displacement)) return false;
  const WlResults *results = report->results;
  const WlStep *first      = results->history.steps;
  const double limit       = displacement_limit(report);
  WlPlot plot              = {.title = "Water level against crest displacement",
                              .note  = "The displacement is positive downstream, and includes that of the constant loads.",
                              .x     = {.label = wl_page_label(report->page, "crest displacement", report->deck->units.length)},
                              .y     = {.label = wl_report_label(report), .floating = report->by_level}};
  wl_plot_series(&plot, NULL, WL_LINE, 0);
  for (const WlStep *step = first; step <= report->last; step++) {
    wl_plot_point(&plot, step->crest_displacement, level_of(report, step));
    if (fabs(step->crest_displacement - first->crest_displacement) <= limit || step == report->last) continue;
    plot.note =
        WL_PAGE_TEXT(report->page, "%s The run goes on to %s.", plot.note,
                     wl_page_quantity(report->page, report->last->crest_displacement, report->deck->units.length));
    break;
  }
  const WlLoad peak = wl_results_peak(results);
  if (wl_load_is_known(peak)) mark_level(report, results->capacity.collapsed ? "capacity" : "peak", peak, 1, &plot);
  if (wl_report_has_earlier_peak(report)) mark_level(report, "first peak", results->capacity.first_peak, 2, &plot);
  wl_plot_draw(&plot, report->page);
  return true;
}

static void plot_section_value(const WlReport *report, WlSectionValue value, const char *title, WlAxis axis)
{
  const WlDeck *deck = report->deck;
  WlPlot plot = {.title = title, .x = {.label = wl_report_label(report), .floating = report->by_level}, .y = axis};
  bool shows  = false;
  for (int s = 0; s < deck->section_count; s++) {
    wl_plot_series(&plot, deck->sections[s].name, s % 2 ? WL_DASHES : WL_LINE, s);
    for (const WlStep *step = report->results->history.steps; step <= wl_sections_step(report->results); step++) {
      const double own = wl_section_values(deck, step, s)[value];
      shows |= own > 0 && step > report->results->history.steps && (axis.ceiling == 0 || own < axis.ceiling);
      wl_plot_point(&plot, level_of(report, step), own);
    }
  }
  plot.y.spanned &= shows && wl_sections_step(report->results)->number > 1;
  wl_plot_draw(&plot, report->page);
}

void wl_write_sections(const WlReport *report)
{
  WlPage *page       = report->page;
  const WlDeck *deck = report->deck;
  const WlStep *step = wl_sections_step(report->results);
  const char *force  = deck->units.force;
  const char *moment = *force && *deck->units.length ? WL_PAGE_TEXT(page, "%s·%s", force, deck->units.length) : "";
  wl_page_heading(page, "Sections");
  wl_page_note(page, WL_PAGE_TEXT(page,
                                  "At step %d, %s, with %s. The normal force is positive in compression, and the "
                                  "uplift has been taken off it. The moment is about the section's centroid.",
                                  step->number, wl_sections_step_words(report->results),
                                  wl_report_words(report, wl_step_load(step))));
  WL_HEADER(page, "section", wl_page_label(page, "normal force", force), wl_page_label(page, "shear force", force),
            wl_page_label(page, "moment", moment), wl_page_label(page, "eccentricity", deck->units.length),
            "cracked fraction", "sliding factor", wl_page_label(page, "uplift", force));
  for (int s = 0; s < deck->section_count; s++) {
    const char *cells[WL_SECTION_COLUMNS + 2] = {deck->sections[s].name};
    for (int value = 0; value < WL_SECTION_COLUMNS; value++)
      cells[1 + value] = wl_page_number(page, wl_section_values(deck, step, s)[value]);
    wl_page_row(page, cells);
  }
  plot_section_value(report, WL_SLIDING_FACTOR, "Sliding factor",
                     (WlAxis){.label = "sliding factor", .ceiling = HIGHEST_SLIDING_FACTOR});
  plot_section_value(report, WL_CRACKED_FRACTION, "Cracked fraction", (WlAxis){.label = "cracked fraction"});
}
