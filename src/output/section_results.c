#include "output/section_results.h"

#include "input/deck/water_level.h"
#include "output/formats/json.h"

static bool has_peak(const WlResults *results)
{
  return wl_load_is_known(wl_results_peak(results));
}

const WlStep *wl_sections_step(const WlResults *results)
{
  const WlHistory *history = &results->history;
  return &history->steps[has_peak(results) ? wl_history_peak(history).step : history->count - 1];
}

const char *wl_sections_step_words(const WlResults *results)
{
  if (!has_peak(results)) return "the last step";
  const bool lands = wl_sections_step(results)->load_factor == wl_results_peak(results).load_factor;
  return lands ? "the peak" : "the last step before the peak";
}

static json_t *vector(const double *components, int count)
{
  json_t *list = json_array();
  for (int i = 0; i < count; i++) json_array_append_new(list, wl_json_number(components[i]));
  return list;
}

static json_t *section_entry(const WlResults *results, int section)
{
  const WlDeck *deck   = results->deck;
  const WlStep *step   = wl_sections_step(results);
  const double *values = wl_section_values(deck, step, section);
  json_t *entry        = json_pack("{sisb}", "step", step->number, "at_peak", has_peak(results));
  wl_json_set_number(entry, "load_factor", step->load_factor);
  if (wl_rising_water(deck)) wl_json_set_number(entry, "level", wl_water_level(deck, step->load_factor));
  for (int value = 0; value <= WL_SECTION_AREA; value++)
    wl_json_set_number(entry, wl_section_value_name(value), values[value]);
  json_object_set_new(entry, "centroid", vector(values + WL_SECTION_CENTROID, wl_deck_dimension(deck)));
  json_object_set_new(entry, "force_vector", vector(values + WL_FORCE_VECTOR, wl_deck_dimension(deck)));
  json_object_set_new(entry, "moment_vector", vector(values + WL_MOMENT_VECTOR, 3));
  return entry;
}

json_t *wl_sections_json(const WlResults *results)
{
  json_t *sections = json_object();
  for (int s = 0; s < results->deck->section_count; s++)
    json_object_set_new(sections, results->deck->sections[s].name,
                        results->history.count ? section_entry(results, s) : json_null());
  return sections;
}
