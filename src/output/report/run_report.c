#include "output/report/run_report.h"

#include <string.h>

#include "output/ending.h"
#include "output/report/dam_report.h"
#include "output/report/plot.h"
#include "output/report/test_section.h"
#include "output/section_results.h"

enum { MAX_EVENTS = 20, MAX_LOAD_CELLS = 6 };

static void load_card(const WlReport *report, const char *label, WlLoad load)
{
  if (isnan(wl_report_value(report, load))) wl_page_card(report->page, label, "not reached", "");
  else wl_page_card(report->page, label, wl_report_quantity(report, load), wl_report_note(report, load));
}

/* The quantile at one in a million, or else the deck's rarest. */
static WlQuantile design_quantile(const WlFailureAnswers *answers)
{
  WlQuantile rarest = {.probability = NAN, .load = {NAN, NAN}};
  for (int i = 0; i < answers->quantile_count + answers->curve_count; i++) {
    const bool asked          = i < answers->quantile_count;
    const WlQuantile quantile = asked ? answers->quantiles[i] : answers->curve[i - answers->quantile_count];
    if (fabs(quantile.probability / WL_DESIGN_PROBABILITY - 1) < 1e-6) return quantile;
    if (asked && !(quantile.probability >= rarest.probability)) rarest = quantile;
  }
  return rarest;
}

/* A quantile has no load either because the run ended below it, or because the constant loads are past it. */
static bool is_exceeded(const WlFailureAnswers *answers, WlQuantile quantile)
{
  return !wl_load_is_known(quantile.load) && answers->pf > quantile.probability;
}

static void lead_with_failure(const WlReport *report, int entry)
{
  WlPage *page                    = report->page;
  const WlFailureAnswers *answers = &report->results->answers.failures[entry];
  const WlQuantile design         = design_quantile(answers);
  const char *text                = WL_PAGE_TEXT(page, "By “%s”, ", report->deck->failures[entry].name);
  if (is_exceeded(answers, design))
    text = WL_PAGE_TEXT(
        page, "%sthe probability of failure is above %s before the load starts to grow, and %s at the last step", text,
        wl_page_number(page, design.probability), wl_page_number(page, answers->pf));
  else if (isfinite(wl_report_value(report, answers->mean)))
    text = WL_PAGE_TEXT(page, "%sthe mean strength is %s", text, wl_report_words(report, answers->mean));
  else text = WL_PAGE_TEXT(page, "%sthe probability of failure so far is %s", text, wl_page_number(page, answers->pf));
  if (isfinite(wl_report_value(report, design.load)))
    text = WL_PAGE_TEXT(page, "%s, and failure has a probability of %s at %s", text,
                        wl_page_number(page, design.probability), wl_report_words(report, design.load));
  if (isfinite(wl_report_value(report, design.load)) && answers->sampled.given)
    text = WL_PAGE_TEXT(page, "%s (95%% interval: %s)", text, wl_report_interval(report, design.interval));
  wl_page_lead(page, WL_PAGE_TEXT(page, "%s.", text));
}

static void lead_with_peak(const WlReport *report)
{
  WlPage *page             = report->page;
  const WlResults *results = report->results;
  const WlLoad peak        = wl_results_peak(results);
  const char *last         = wl_report_words(report, wl_step_load(report->last));
  const bool nonlinear     = wl_results_seek_capacity(results);
  if (wl_load_is_known(peak))
    wl_page_lead(page, WL_PAGE_TEXT(page, "The structure peaks at %s.", wl_report_words(report, peak)));
  else if (nonlinear)
    wl_page_lead(page, WL_PAGE_TEXT(page, "The structure %shas not passed its peak at %s.",
                                    report->last->max_damage > 0 ? "is damaged, but " : "",
                                    wl_report_words(report, wl_results_highest_load(results))));
  else if (report->last->max_damage > 0 || report->deck->joint_count)
    wl_page_lead(page, WL_PAGE_TEXT(page, "The analysis ends at %s.", last));
  else if (wl_deck_softens(report->deck))
    wl_page_lead(page, WL_PAGE_TEXT(page, "The structure is undamaged at the last step, at %s.", last));
  else wl_page_lead(page, WL_PAGE_TEXT(page, "The analysis is elastic, and ends at %s.", last));
  if (wl_report_has_earlier_peak(report))
    wl_page_lead(page, WL_PAGE_TEXT(page, "It passes a first, lower peak at %s.",
                                    wl_report_words(report, results->capacity.first_peak)));
  if (nonlinear) wl_page_lead(page, WL_PAGE_TEXT(page, "%s.", wl_ending_sentence(results)));
  if (results->capacity.distorted)
    wl_page_lead(page, WL_PAGE_TEXT(page, "From step %d on, the displacements are meaningless.",
                                    results->capacity.first_distorted));
}

static void write_state_cards(const WlReport *report)
{
  WlPage *page       = report->page;
  const WlStep *step = wl_sections_step(report->results);
  const char *length = report->deck->units.length;
  if (report->by_level && isfinite(step->crest_displacement))
    wl_page_card(page, "Crest displacement", wl_page_quantity(page, step->crest_displacement, length),
                 WL_PAGE_TEXT(page, "at %s", wl_sections_step_words(report->results)));
  else
    wl_page_card(page, "Displacement",
                 wl_page_quantity(page, report->last->displacement, report->has_force ? length : ""),
                 "at the last step");
  if (report->deck->joint_count == 0 || wl_deck_softens(report->deck))
    wl_page_card(page, "Largest damage", wl_page_number(page, report->last->max_damage), "0 is intact, 1 is broken");
}

static void write_answer(const WlReport *report)
{
  WlPage *page             = report->page;
  const WlAnswers *answers = &report->results->answers;
  const WlLoad peak        = wl_results_peak(report->results);
  const WlLoad last        = wl_step_load(report->last);
  const bool peaked        = isfinite(wl_report_value(report, peak));
  lead_with_peak(report);
  if (answers->failure_count) lead_with_failure(report, 0);
  if (answers->failure_count > 1) wl_page_lead(page, "The other failure entries follow below.");

  load_card(report,
            !peaked                                                   ? "Last step"
            : report->results->capacity.collapsed && report->by_level ? "Capacity"
                                                                      : "Peak",
            peaked ? peak : last);
  if (wl_report_has_earlier_peak(report)) load_card(report, "First peak", report->results->capacity.first_peak);
  if (answers->failure_count) {
    const WlQuantile design = design_quantile(answers->failures);
    load_card(report, "Mean strength", answers->failures->mean);
    const char *label = WL_PAGE_TEXT(page, "%s at probability %s", report->by_level ? "Level" : "Load",
                                     wl_page_number(page, design.probability));
    if (is_exceeded(answers->failures, design)) wl_page_card(page, label, "exceeded", "before the load grows");
    else if (isfinite(design.probability)) load_card(report, label, design.load);
    if (isfinite(answers->failures->cov))
      wl_page_card(page, "Scatter of strength", wl_page_quantity(page, 100 * answers->failures->cov, "%"),
                   "coefficient of variation");
    const WlMeshError *mesh = report->results->accuracy.entries;
    if (isfinite(mesh->error))
      wl_page_card(page, "Mesh error", wl_percent_text(mesh->error).text,
                   mesh->elastic_only ? "of the strengths, in the elastic field" : "of the strengths");
  } else write_state_cards(report);
}

/* The header of a table whose rows end with a load. */
static void load_header(const WlReport *report, const char *first)
{
  WlPage *page                          = report->page;
  const char *cells[MAX_LOAD_CELLS + 1] = {first, wl_report_load_factor_label(report), wl_report_force_label(report)};
  int count                             = 3;
  if (report->by_level) cells[count++] = wl_report_label(report);
  if (wl_report_has_whole_force(report)) cells[count++] = wl_page_label(page, "whole force", report->deck->units.force);
  if (report->deck->nominal.size) cells[count] = wl_page_label(page, "nominal stress", report->stress_unit);
  wl_page_header(page, cells);
}

static void load_row(const WlReport *report, const char *first, WlLoad load)
{
  WlPage *page                          = report->page;
  const char *cells[MAX_LOAD_CELLS + 1] = {first, wl_page_number(page, load.load_factor),
                                           wl_page_number(page, load.force)};
  int count                             = 3;
  if (report->by_level) cells[count++] = wl_page_number(page, wl_report_value(report, load));
  if (wl_report_has_whole_force(report))
    cells[count++] = wl_page_number(page, wl_results_whole_force(report->results, load.force));
  if (report->deck->nominal.size)
    cells[count] = wl_page_number(page, wl_results_nominal_stress(report->results, load.force));
  wl_page_row(page, cells);
}

/* An event lies before the step that it names; its load tells how far. */
static double event_displacement(const WlReport *report, const WlEvent *event)
{
  const WlStep *steps = report->results->history.steps;
  const WlStep *after = steps;
  while (after < report->last && after->number < event->step) after++;
  const WlStep *before  = after > steps ? after - 1 : after;
  const double fraction = (event->load.load_factor - before->load_factor) / (after->load_factor - before->load_factor);
  return before->displacement + fmin(fmax(fraction, 0), 1) * (after->displacement - before->displacement);
}

static WlAxis displacement_axis(const WlReport *report)
{
  return (WlAxis){.label = report->has_force ? wl_page_label(report->page, "displacement", report->deck->units.length)
                                             : "displacement conjugate to the load"};
}

static void plot_response(const WlReport *report, int event_count, const WlEvent *events)
{
  const WlStep *first = report->results->history.steps;
  WlPlot plot         = {.title = report->by_force ? "Force against displacement" : "Load against displacement",
                         .x     = displacement_axis(report),
                         .y     = {.label = wl_report_label(report), .floating = report->by_level}};
  wl_plot_series(&plot, NULL, WL_LINE, 0);
  if (first->number > 0) wl_plot_point(&plot, 0, wl_report_value(report, (WlLoad){0, 0}));
  for (const WlStep *step = first; step <= report->last; step++)
    wl_plot_point(&plot, step->displacement, wl_report_value(report, wl_step_load(step)));
  for (WlEventKind kind = WL_PEAK; kind <= WL_BIFURCATION; kind++) {
    wl_plot_series(&plot, wl_event_name(kind), kind == WL_PEAK ? WL_DOTS : WL_RINGS, 1 + (int)kind);
    for (const WlEvent *event = events; event < events + event_count; event++)
      if (event->kind == kind)
        wl_plot_point(&plot, event_displacement(report, event), wl_report_value(report, event->load));
  }
  wl_plot_draw(&plot, report->page);
}

static void plot_eigenvalues(const WlReport *report)
{
  WlPlot plot = {.title = "Stability eigenvalues",
                 .note  = "1 is elastic. Below 0 the structure is unstable under that control.",
                 .x     = {.label = "step"},
                 .y     = {.label = "eigenvalue", .floor = -1}};
  for (int fixed_displacement = 0; fixed_displacement < 2; fixed_displacement++) {
    wl_plot_series(&plot, fixed_displacement ? "displacement control" : "load control",
                   fixed_displacement ? WL_DASHES : WL_LINE, fixed_displacement);
    for (const WlStep *step = report->results->history.steps; step <= report->last; step++)
      wl_plot_point(&plot, step->number,
                    fixed_displacement ? step->eigenvalue_displacement_control : step->eigenvalue_load_control);
  }
  wl_plot_draw(&plot, report->page);
}

static void write_response(const WlReport *report)
{
  WlPage *page = report->page;
  int count;
  WlEvent *events = wl_history_events(&report->results->history, &count);
  wl_page_heading(page, "Response");
  if (!wl_plot_crest(report)) plot_response(report, count, events);
  if (report->last->max_damage > 0) plot_eigenvalues(report);
  if (count) load_header(report, "event");
  for (int i = 0; i < count && i < MAX_EVENTS; i++)
    load_row(report, WL_PAGE_TEXT(page, "%s, by step %d", wl_event_name(events[i].kind), events[i].step),
             events[i].load);
  if (count > MAX_EVENTS) wl_page_note(page, WL_PAGE_TEXT(page, "summary.json lists all %d events.", count));
  free(events);

  if (report->deck->gauge_count) WL_HEADER(page, "gauge", "at the last step");
  for (int i = 0; i < report->deck->gauge_count; i++) {
    const WlGaugeSpec *gauge = &report->deck->gauges[i];
    const char *unit         = gauge->type == WL_STRESS_GAUGE     ? report->stress_unit
                               : gauge->type == WL_REACTION_GAUGE ? report->deck->units.force
                                                                  : report->deck->units.length;
    WL_ROW(page, gauge->name, wl_page_quantity(page, report->last->gauges[i], unit));
  }
}

static void plot_distributions(const WlReport *report, bool weibull_paper)
{
  const WlAnswers *answers = &report->results->answers;
  WlPlot plot              = {.title = weibull_paper      ? "Strength on Weibull paper"
                                       : report->by_level ? "Probability of failure against the water level"
                                                          : "Probability of failure against load",
                              .note = weibull_paper ? "A Weibull distribution is a straight line here, and its modulus is the slope."
                                                    : NULL,
                              .x    = {.label    = wl_report_label(report),
                                       .floating = report->by_level,
                                       .scale    = weibull_paper ? WL_LOG_SCALE : WL_LINEAR_SCALE},
                              .y    = {.label   = "probability of failure",
                                       .scale   = weibull_paper ? WL_WEIBULL_SCALE : WL_LOG_SCALE,
                                       .ceiling = weibull_paper ? 0.9999 : 0}};
  for (int entry = 0; entry < answers->failure_count; entry++) {
    const WlFailureAnswers *own = &answers->failures[entry];
    wl_plot_series(&plot, report->deck->failures[entry].name, entry % 2 ? WL_DASHES : WL_LINE, entry);
    for (int i = 0; i < own->curve_count; i++)
      wl_plot_point(&plot, wl_report_value(report, own->curve[i].load), own->curve[i].probability);
    for (int end = 0; end < 2 && own->sampled.given; end++) {
      wl_plot_series(&plot, end == 0 ? "95% band" : NULL, WL_GUIDE, entry);
      for (int i = 0; i < own->curve_count; i++)
        wl_plot_point(&plot, wl_report_value(report, own->curve[i].interval[end]), own->curve[i].probability);
    }
    wl_plot_series(&plot, NULL, WL_DOTS, entry);
    for (int i = 0; i < own->quantile_count; i++)
      wl_plot_point(&plot, wl_report_value(report, own->quantiles[i].load), own->quantiles[i].probability);
  }
  wl_plot_draw(&plot, report->page);
}

/* Says why each dash above is one. Without `nominal` the page has no place for a nominal stress. */
static void write_reasons(WlPage *page, const WlReasons *reasons)
{
  for (int i = 0; i < reasons->count; i++)
    if (strcmp(reasons->items[i].key, "nominal_stress") != 0 && strcmp(reasons->items[i].text, WL_NOT_SAMPLED) != 0)
      wl_page_note(page, WL_PAGE_TEXT(page, "Missing %s: %s.", reasons->items[i].key, reasons->items[i].text));
}

static void write_sampling(const WlReport *report, const WlFailureAnswers *answers)
{
  WlPage *page                    = report->page;
  const WlSampledAnswers *sampled = &answers->sampled;
  WL_HEADER(page, "collapse load", "95% interval");
  for (const WlQuantile *quantile = answers->quantiles; quantile < answers->quantiles + answers->quantile_count;
       quantile++)
    WL_ROW(page, WL_PAGE_TEXT(page, "at probability %s", wl_page_number(page, quantile->probability)),
           wl_report_interval(report, quantile->interval));
  WL_ROW(page, "mean", wl_report_interval(report, sampled->mean_interval));
  wl_page_note(
      page, WL_PAGE_TEXT(page,
                         "From %d solutions, which %s the tolerance. The intervals cover the sampling alone, not the "
                         "mesh or the parameters. The tail modulus is %s.",
                         sampled->solves, sampled->tolerance_met ? "met" : "did not meet",
                         wl_page_number(page, sampled->tail_modulus)));
}

static void write_failure_entry(const WlReport *report, const char *name, const WlFailureAnswers *answers)
{
  WlPage *page = report->page;
  load_header(report, WL_PAGE_TEXT(page, "strength by “%s”", name));
  for (int i = 0; i < answers->quantile_count; i++)
    load_row(report, WL_PAGE_TEXT(page, "at probability %s", wl_page_number(page, answers->quantiles[i].probability)),
             answers->quantiles[i].load);
  load_row(report, "mean", answers->mean);
  if (answers->sampled.given) write_sampling(report, answers);
  write_reasons(page, &answers->reasons);
}

static void write_failure(const WlReport *report)
{
  WlPage *page             = report->page;
  const WlAnswers *answers = &report->results->answers;
  wl_page_heading(page, "Probability of failure");
  plot_distributions(report, false);
  if (!report->by_level) plot_distributions(report, true); /* a level has no natural zero */
  WL_HEADER(page, "entry", "probability at the last step", "left at the peak", "CoV of strength", "equivalent RVEs",
            "integration error", "mesh error");
  for (int i = 0; i < answers->failure_count; i++) {
    const WlFailureAnswers *own = &answers->failures[i];
    WL_ROW(page, report->deck->failures[i].name, wl_page_number(page, own->pf),
           wl_page_number(page, own->probability_at_peak), wl_page_number(page, own->cov),
           wl_page_number(page, own->equivalent_rves), wl_page_number(page, own->integration_error),
           wl_page_number(page, fabs(report->results->accuracy.entries[i].error)));
  }
  for (int i = 0; i < answers->failure_count; i++)
    write_failure_entry(report, report->deck->failures[i].name, &answers->failures[i]);
  wl_page_note(page, "The integration error is relative to the hazard. The mesh error is relative to the strengths, "
                     "and comes from solving on finer meshes.");
}

static void write_adaptation(const WlReport *report)
{
  WlPage *page               = report->page;
  const WlAccuracy *accuracy = &report->results->accuracy;
  wl_page_heading(page, "Adaptation of the mesh");
  WL_HEADER(page, "round", "unknowns", "mesh error");
  for (int i = 0; i < accuracy->round_count; i++)
    WL_ROW(page, WL_PAGE_TEXT(page, "%d", i + 1), WL_PAGE_TEXT(page, "%lld", (long long)accuracy->rounds[i].unknowns),
           wl_page_number(page, accuracy->rounds[i].mesh_error));
}

static void write_lifetime(const WlReport *report)
{
  WlPage *page                      = report->page;
  const WlLifetimeAnswers *lifetime = &report->results->answers.lifetime;
  const char *unit                  = report->deck->units.time;
  const char *time                  = wl_page_label(page, "time", unit);
  wl_page_heading(page, "Lifetime");
  wl_page_note(page, WL_PAGE_TEXT(page, "Held at %s, the mean time to failure by “%s” is %s.",
                                  wl_report_load_factor_words(report, report->deck->lifetime.load_factor),
                                  report->deck->failures[report->deck->lifetime.failure].name,
                                  wl_page_quantity(page, lifetime->mean, unit)));
  WlPlot plot = {.title = "Lifetime on Weibull paper",
                 .x     = {.label = time, .scale = WL_LOG_SCALE},
                 .y     = {.label = "probability of failure", .scale = WL_WEIBULL_SCALE, .ceiling = 0.9999}};
  wl_plot_series(&plot, NULL, WL_LINE, report->deck->lifetime.failure);
  for (int i = 0; i < lifetime->curve_count; i++)
    wl_plot_point(&plot, lifetime->curve[i].time, lifetime->curve[i].probability);
  wl_plot_draw(&plot, page);

  WL_HEADER(page, "probability of failure", time);
  for (int i = 0; i < lifetime->quantile_count + lifetime->time_count; i++) {
    const WlLifetimePoint point =
        i < lifetime->quantile_count ? lifetime->quantiles[i] : lifetime->times[i - lifetime->quantile_count];
    WL_ROW(page, wl_page_number(page, point.probability), wl_page_number(page, point.time));
  }
  write_reasons(page, &lifetime->reasons);
}

static void write_reliability(const WlReport *report)
{
  WlPage *page                  = report->page;
  const WlReliabilitySpec *spec = &report->deck->reliability;
  const WlAnswers *answers      = &report->results->answers;
  wl_page_heading(page, "Reliability");
  wl_page_note(page, WL_PAGE_TEXT(page, "By “%s”, under a random %s with mean %s and CoV %s.",
                                  report->deck->failures[spec->failure].name, wl_load_factor_name(report->deck),
                                  wl_page_quantity(page, spec->load.mean, wl_load_factor_unit(report->deck)),
                                  wl_page_number(page, spec->load.cov)));
  wl_page_card(page, "Probability of failure", wl_page_number(page, answers->reliability.pf),
               WL_PAGE_TEXT(page, "%s if all were Gaussian", wl_page_number(page, answers->reliability.pf_gaussian)));
  wl_page_card(page, "Central safety factor", wl_page_number(page, answers->reliability.safety_factor),
               WL_PAGE_TEXT(page, "needed for %s", wl_page_number(page, spec->target)));
  wl_page_card(page, "Reliability index β", wl_page_number(page, answers->reliability.beta), "Cornell's");
  wl_page_card(page, "Hasofer–Lind index", wl_page_number(page, answers->reliability.hasofer_lind),
               "to the design point");
  wl_page_card(page, "Tail offset θ", wl_page_number(page, answers->reliability.theta), "on the deviation of strength");
  write_reasons(page, &answers->reliability_reasons);
}

static WlStatus save_page(const WlResults *results, const WlCrackPictures *pictures, const char *folder, WlError *error)
{
  static const char *const types[] = {
      [WL_PLANE_STRESS] = "plane stress", [WL_PLANE_STRAIN] = "plane strain", [WL_SOLID] = "solid"};
  const WlDeck *deck = results->deck;
  const int steps    = results->history.count;
  const int entries  = results->answers.failure_count;
  WlPage page;
  wl_page_begin(&page, *deck->title ? deck->title : deck->path, "%s · %s · %lld cells, %lld unknowns · %d step%s%s",
                deck->path, types[deck->type], (long long)results->cells, (long long)results->unknowns, steps,
                steps == 1 ? "" : "s", deck->symmetry.count ? " · forces on the meshed part of a symmetric body" : "");

  const WlReport report = wl_report_create(&page, results);
  if (results->outcome.status != WL_OK)
    wl_page_alert(&page, "The run did not finish", 1, (const char *[]){results->outcome.message});
  if (steps) write_answer(&report);
  wl_page_warnings(&page, &results->warnings);
  if (steps) write_response(&report);
  if (steps && deck->section_count) wl_write_sections(&report);
  if (steps) wl_write_tests(&page, results);
  if (entries) write_failure(&report);
  if (entries && deck->lifetime.given) write_lifetime(&report);
  if (entries && deck->reliability.given) write_reliability(&report);
  if (steps) wl_write_cracks(&report, pictures);
  if (results->accuracy.round_count) write_adaptation(&report);
  wl_page_listing(&page, "The deck, with its defaults", deck->resolved, false);
  return wl_page_save(&page, folder, error);
}

PetscErrorCode wl_run_report_save(const WlModel *model, const WlState *state, const WlPeakState *peak,
                                  const WlResults *results, const char *folder)
{
  PetscFunctionBeginUser;
  WlCrackPictures pictures;
  WlError error = {0};
  PetscCall(wl_crack_pictures_create(model, state, peak, results, &pictures));
  if (wl_rank(model->comm) == 0) save_page(results, &pictures, folder, &error);
  wl_crack_pictures_free(&pictures);
  PetscCall(wl_raise_together(model->comm, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}
