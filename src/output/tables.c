#include "output/tables.h"

#include <string.h>

#include "base/memory.h"
#include "input/deck/history_columns.h"
#include "input/deck/water_level.h"
#include "output/formats/csv.h"
#include "output/formats/files.h"
#include "output/formats/folder.h"
#include "output/section_results.h"

/* Columns at the end of history.csv whose names a gauge may take. The gauge then has the column. */
static const char *const optional_columns[] = {"whole_force", "residual", "level", "crest_displacement"};
enum { FIRST_WATER_COLUMN = 2 }; /* those from here on are for rising water */

static bool has_optional_column(const WlDeck *deck, int column)
{
  for (int i = 0; i < deck->gauge_count; i++)
    if (strcmp(deck->gauges[i].name, optional_columns[column]) == 0) return false;
  return column < FIRST_WATER_COLUMN || wl_rising_water(deck);
}

static void write_step(WlCsv *csv, const WlResults *results, const WlStep *step)
{
  const WlDeck *deck    = results->deck;
  const double values[] = {step->number,
                           step->load_factor,
                           step->displacement,
                           step->force,
                           wl_results_nominal_stress(results, step->force),
                           step->max_damage,
                           step->dissipated_energy,
                           step->iterations,
                           step->eigenvalue_load_control,
                           step->eigenvalue_displacement_control};
  for (int i = 0; i < WL_COUNT(values); i++) wl_csv_number(csv, values[i]);
  for (int i = 0; i < deck->gauge_count; i++) wl_csv_number(csv, step->gauges[i]);
  for (int i = 0; i < deck->failure_count; i++) wl_csv_number(csv, wl_step_probability(step, i));
  wl_csv_number(csv, step->stored_energy);
  wl_csv_number(csv, step->external_work);
  const double optional[WL_COUNT(optional_columns)] = {wl_results_whole_force(results, step->force), step->residual,
                                                       wl_water_level(deck, step->load_factor),
                                                       step->crest_displacement};
  for (int i = 0; i < WL_COUNT(optional); i++)
    if (has_optional_column(deck, i)) wl_csv_number(csv, optional[i]);
  for (int i = 0; i < deck->section_count; i++)
    for (int value = 0; value < WL_SECTION_COLUMNS; value++)
      wl_csv_number(csv, wl_section_values(deck, step, i)[value]);
  wl_csv_end_row(csv);
}

static void write_header(WlCsv *csv, const WlDeck *deck)
{
  static const char *const first[] = {WL_FIRST_HISTORY_COLUMNS};
  static const char *const last[]  = {WL_LAST_HISTORY_COLUMNS};
  for (int i = 0; i < WL_COUNT(first); i++) wl_csv_text(csv, "%s", first[i]);
  for (int i = 0; i < deck->gauge_count; i++) wl_csv_text(csv, "%s", deck->gauges[i].name);
  for (int i = 0; i < deck->failure_count; i++) wl_csv_text(csv, "pf_%s", deck->failures[i].name);
  for (int i = 0; i < WL_COUNT(last); i++) wl_csv_text(csv, "%s", last[i]);
  for (int i = 0; i < WL_COUNT(optional_columns); i++)
    if (has_optional_column(deck, i)) wl_csv_text(csv, "%s", optional_columns[i]);
  for (int i = 0; i < deck->section_count; i++)
    for (int value = 0; value < WL_SECTION_COLUMNS; value++)
      wl_csv_text(csv, "%s_%s", deck->sections[i].name, wl_section_value_name(value));
  wl_csv_end_row(csv);
}

WlStatus wl_history_save(const WlResults *results, const char *folder, WlError *error)
{
  const WlDeck *deck = results->deck;
  WlDraft draft;
  WlCsv csv = {.stream = wl_draft_begin(&draft)};
  write_header(&csv, deck);
  for (int i = 0; i < results->history.count; i++) write_step(&csv, results, &results->history.steps[i]);
  return wl_draft_save(&draft, folder, WL_HISTORY_FILE, error);
}

static void write_load(WlCsv *csv, const WlResults *results, WlLoad load)
{
  wl_csv_number(csv, load.load_factor);
  wl_csv_number(csv, load.force);
  wl_csv_number(csv, wl_results_nominal_stress(results, load.force));
  wl_csv_number(csv, wl_results_whole_force(results, load.force));
}

static WlStatus save_samples(const WlResults *results, int entry, const char *folder, WlError *error)
{
  const WlSampledAnswers *sampled = &results->answers.failures[entry].sampled;
  WlDraft draft;
  WlCsv csv = {.stream = wl_draft_begin(&draft)};
  fputs("number,weight,load_factor,force,nominal_stress,whole_force,converged\n", csv.stream);
  for (int i = 0; i < sampled->solves; i++) {
    wl_csv_number(&csv, i);
    wl_csv_number(&csv, sampled->samples[i].weight);
    write_load(&csv, results, sampled->samples[i].peak);
    wl_csv_number(&csv, sampled->samples[i].converged);
    wl_csv_end_row(&csv);
  }
  char *name            = wl_samples_name(results->deck->failures[entry].name);
  const WlStatus status = wl_draft_save(&draft, folder, name, error);
  free(name);
  return status;
}

static WlStatus save_strengths(const WlResults *results, int entry, const char *folder, WlError *error)
{
  const WlFailureAnswers *answers = &results->answers.failures[entry];
  WlDraft draft;
  WlCsv csv = {.stream = wl_draft_begin(&draft)};
  fprintf(csv.stream, "probability,load_factor,force,nominal_stress,whole_force%s\n",
          answers->sampled.given ? ",load_factor_low,load_factor_high" : "");
  for (int i = 0; i < answers->curve_count; i++) {
    const WlQuantile *point = &answers->curve[i];
    wl_csv_number(&csv, point->probability);
    write_load(&csv, results, point->load);
    for (int end = 0; end < 2 && answers->sampled.given; end++) wl_csv_number(&csv, point->interval[end].load_factor);
    wl_csv_end_row(&csv);
  }
  char *name            = wl_distribution_name(results->deck->failures[entry].name);
  const WlStatus status = wl_draft_save(&draft, folder, name, error);
  free(name);
  return status;
}

static WlStatus save_lifetimes(const WlLifetimeAnswers *lifetime, const char *folder, WlError *error)
{
  WlDraft draft;
  WlCsv csv = {.stream = wl_draft_begin(&draft)};
  fputs("probability,time\n", csv.stream);
  for (int i = 0; i < lifetime->curve_count; i++) {
    wl_csv_number(&csv, lifetime->curve[i].probability);
    wl_csv_number(&csv, lifetime->curve[i].time);
    wl_csv_end_row(&csv);
  }
  return wl_draft_save(&draft, folder, WL_LIFETIME_FILE, error);
}

WlStatus wl_distributions_save(const WlResults *results, const char *folder, WlError *error)
{
  for (int i = 0; i < results->answers.failure_count; i++) {
    WL_TRY(save_strengths(results, i, folder, error));
    if (results->answers.failures[i].sampled.given) WL_TRY(save_samples(results, i, folder, error));
  }
  return results->answers.lifetime.curve_count ? save_lifetimes(&results->answers.lifetime, folder, error) : WL_OK;
}
