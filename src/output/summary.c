#include "output/summary.h"

#include "input/deck/water_level.h"
#include "output/ending.h"
#include "output/formats/folder.h"
#include "output/formats/json.h"
#include "output/formats/versions.h"
#include "output/section_results.h"
#include "output/test_curves.h"

/* Adds a load's keys to an object, and returns that. */
static json_t *with_load(json_t *object, const WlResults *results, WlLoad load)
{
  wl_json_set_number(object, "load_factor", load.load_factor);
  wl_json_set_number(object, "force", load.force);
  wl_json_set_number(object, "nominal_stress", wl_results_nominal_stress(results, load.force));
  wl_json_set_number(object, "whole_force", wl_results_whole_force(results, load.force));
  if (wl_rising_water(results->deck))
    wl_json_set_number(object, "level", wl_water_level(results->deck, load.load_factor));
  return object;
}

static json_t *load_or_null(const WlResults *results, WlLoad load)
{
  return wl_load_is_known(load) ? with_load(json_object(), results, load) : json_null();
}

/* Why each null of a section is null, by its key. */
static json_t *reasons_object(const WlReasons *reasons)
{
  json_t *object = json_object();
  for (int i = 0; i < reasons->count; i++)
    json_object_set_new(object, reasons->items[i].key, wl_json_text(reasons->items[i].text));
  return object;
}

static json_t *stability_section(const WlResults *results)
{
  int count       = 0;
  WlEvent *events = results->history.count ? wl_history_events(&results->history, &count) : NULL;
  json_t *list    = json_array();
  for (int i = 0; i < count; i++) {
    json_t *event = json_pack("{sssi}", "kind", wl_event_name(events[i].kind), "step", events[i].step);
    json_array_append_new(list, with_load(event, results, events[i].load));
  }
  free(events);
  return json_pack("{so}", "events", list);
}

static void add_capacity(json_t *summary, const WlResults *results)
{
  const WlCapacity *capacity = &results->capacity;
  const WlLoad highest       = wl_results_highest_load(results);
  const WlLoad none          = {NAN, NAN};
  json_object_set_new(summary, "peak",
                      load_or_null(results, capacity->has_first_peak ? highest : wl_results_peak(results)));
  json_object_set_new(summary, "first_peak",
                      load_or_null(results, capacity->has_first_peak ? capacity->first_peak : none));
  json_object_set_new(summary, "capacity", load_or_null(results, capacity->collapsed ? highest : none));
  json_object_set_new(summary, "end",
                      json_pack("{sbsssoso}", "collapse", capacity->collapsed, "cause",
                                wl_end_cause_name(capacity->cause), "highest_load", load_or_null(results, highest),
                                "meaningless_from_step",
                                capacity->distorted ? json_integer(capacity->first_distorted) : json_null()));
}

/* Adds the 95% range of a sampled load's load factor, and returns the load. */
static json_t *with_interval(json_t *load, const WlLoad interval[2])
{
  if (json_is_object(load))
    json_object_set_new(load, "interval",
                        isnan(interval[0].load_factor) ? json_null()
                                                       : json_pack("[oo]", wl_json_number(interval[0].load_factor),
                                                                   wl_json_number(interval[1].load_factor)));
  return load;
}

static json_t *design_point(const WlResults *results, const WlSampledAnswers *sampled)
{
  if (isnan(sampled->design_beta)) return json_null();
  json_t *position = json_array();
  for (int axis = 0; axis < wl_deck_dimension(results->deck); axis++)
    json_array_append_new(position, wl_json_number(sampled->design_position[axis]));
  return with_load(json_pack("{soso}", "beta", wl_json_number(sampled->design_beta), "position", position), results,
                   sampled->design_load);
}

static void add_sampling(json_t *entry, const WlResults *results, const WlFailureAnswers *answers)
{
  const WlSampledAnswers *sampled = &answers->sampled;
  with_interval(json_object_get(entry, "mean"), sampled->mean_interval);
  for (int i = 0; i < answers->quantile_count; i++)
    with_interval(json_array_get(json_object_get(entry, "quantiles"), (size_t)i), answers->quantiles[i].interval);
  wl_json_set_number(entry, "tail_modulus", sampled->tail_modulus);
  json_object_set_new(entry, "solves", json_integer(sampled->solves));
  json_object_set_new(entry, "retried", json_integer(sampled->retried));
  json_object_set_new(entry, "unconverged", json_integer(sampled->unconverged));
  json_object_set_new(entry, "tolerance_met", json_boolean(sampled->tolerance_met));
  json_object_set_new(entry, "design_point", design_point(results, sampled));
}

static json_t *failure_entry(const WlResults *results, const WlFailureAnswers *answers)
{
  json_t *entry     = json_object();
  json_t *quantiles = json_array();
  wl_json_set_number(entry, "pf", answers->pf);
  wl_json_set_number(entry, "integration_error", answers->integration_error);
  wl_json_set_number(entry, "mesh_error", fabs(results->accuracy.entries[answers - results->answers.failures].error));
  wl_json_set_number(entry, "equivalent_rves", answers->equivalent_rves);
  wl_json_set_number(entry, "weibull_stress", answers->weibull_stress);
  wl_json_set_number(entry, "probability_at_peak", answers->probability_at_peak);
  json_object_set_new(entry, "mean", load_or_null(results, answers->mean));
  wl_json_set_number(entry, "cov", answers->cov);
  for (int i = 0; i < answers->quantile_count; i++) {
    json_t *quantile = json_pack("{so}", "probability", wl_json_number(answers->quantiles[i].probability));
    json_array_append_new(quantiles, with_load(quantile, results, answers->quantiles[i].load));
  }
  json_object_set_new(entry, "quantiles", quantiles);
  if (answers->sampled.given) add_sampling(entry, results, answers);
  json_object_set_new(entry, "reasons", reasons_object(&answers->reasons));
  return entry;
}

static json_t *failure_section(const WlResults *results)
{
  const WlDeck *deck = results->deck;
  json_t *section    = json_object();
  for (int i = 0; i < deck->failure_count; i++)
    json_object_set_new(section, deck->failures[i].name,
                        i < results->answers.failure_count ? failure_entry(results, &results->answers.failures[i])
                                                           : json_null());
  return section;
}

static json_t *lifetime_points(int count, const WlLifetimePoint *points, const char *probability_key)
{
  json_t *list = json_array();
  for (int i = 0; i < count; i++)
    json_array_append_new(list, json_pack("{soso}", "time", wl_json_number(points[i].time), probability_key,
                                          wl_json_number(points[i].probability)));
  return list;
}

static json_t *lifetime_section(const WlResults *results)
{
  if (!results->deck->lifetime.given || !results->answers.failure_count) return json_null();
  const WlLifetimeAnswers *lifetime = &results->answers.lifetime;
  return json_pack("{sosososo}", "mean", wl_json_number(lifetime->mean), "quantiles",
                   lifetime_points(lifetime->quantile_count, lifetime->quantiles, "probability"), "pf",
                   lifetime_points(lifetime->time_count, lifetime->times, "pf"), "reasons",
                   reasons_object(&lifetime->reasons));
}

static json_t *reliability_section(const WlResults *results)
{
  if (!results->deck->reliability.given || !results->answers.failure_count) return json_null();
  json_t *section = json_object();
  wl_json_set_number(section, "pf", results->answers.reliability.pf);
  wl_json_set_number(section, "beta", results->answers.reliability.beta);
  wl_json_set_number(section, "hasofer_lind", results->answers.reliability.hasofer_lind);
  wl_json_set_number(section, "pf_gaussian", results->answers.reliability.pf_gaussian);
  wl_json_set_number(section, "theta", results->answers.reliability.theta);
  wl_json_set_number(section, "safety_factor", results->answers.reliability.safety_factor);
  json_object_set_new(section, "reasons", reasons_object(&results->answers.reliability_reasons));
  return section;
}

static json_t *materials_section(const WlResults *results)
{
  json_t *section = json_object();
  for (int i = 0; i < results->deck->material_count; i++)
    json_object_set_new(section, results->deck->materials[i].name,
                        json_pack("{so}", "failure_strain", wl_json_number(results->failure_strains[i])));
  return section;
}

static json_t *load_measure_section(const WlDeck *deck)
{
  if (!deck->load_measure.name) return json_null();
  return json_pack("{soso}", "name", wl_json_text(deck->load_measure.name), "unit",
                   wl_json_text(deck->load_measure.unit));
}

static json_t *timings_section(const WlTimings *timings)
{
  return json_pack("{sfsfsfsfsfsfsf}", "total", timings->total, "mesh", timings->mesh, "equilibrium",
                   timings->equilibrium, "stability", timings->stability, "failure", timings->failure, "mesh_error",
                   timings->mesh_error, "output", timings->output);
}

static json_t *work_section(const WlWork *work)
{
  return json_pack("{sosososososososo}", "krylov_iterations", wl_json_number(work->krylov_iterations),
                   "most_halo_points", wl_json_number(work->most_halo_points), "most_neighbour_ranks",
                   wl_json_number(work->most_neighbour_ranks), "point_imbalance", wl_json_number(work->point_imbalance),
                   "averaging_imbalance", wl_json_number(work->averaging_imbalance), "weight_bytes",
                   wl_json_number(work->weight_bytes), "memory_bytes", wl_json_number(work->memory_bytes),
                   "most_memory_bytes", wl_json_number(work->most_memory_bytes));
}

WlStatus wl_summary_save(const WlResults *results, const char *folder, WlError *error)
{
  const WlDeck *deck = results->deck;
  json_t *summary    = wl_json_summary();
  wl_json_set_outcome(summary, &results->outcome);
  json_object_set_new(summary, "title", wl_json_text(deck->title));
  json_object_set_new(
      summary, "units",
      json_pack("{ssssss}", "length", deck->units.length, "force", deck->units.force, "time", deck->units.time));
  json_object_set_new(summary, "load_measure", load_measure_section(deck));
  json_object_set_new(summary, "ranks", json_integer(results->ranks));
  json_object_set_new(summary, "warnings", wl_json_warnings(&results->warnings));
  json_object_set_new(summary, "mesh",
                      json_pack("{sIsIsIso}", "nodes", (json_int_t)results->nodes, "cells", (json_int_t)results->cells,
                                "unknowns", (json_int_t)results->unknowns, "adaptation",
                                results->accuracy.round_count ? wl_rounds_json(&results->accuracy) : json_null()));
  json_object_set_new(summary, "materials", materials_section(results));
  add_capacity(summary, results);
  json_object_set_new(summary, "sections", wl_sections_json(results));
  json_object_set_new(summary, "tests", wl_tests_json(results));
  json_object_set_new(summary, "stability", stability_section(results));
  json_object_set_new(summary, "failure", failure_section(results));
  json_object_set_new(summary, "lifetime", lifetime_section(results));
  json_object_set_new(summary, "reliability", reliability_section(results));
  json_object_set_new(summary, "timings", timings_section(&results->timings));
  json_object_set_new(summary, "work", work_section(&results->work));
  json_object_set_new(summary, "versions", wl_versions());
  json_object_set_new(summary, "deck", wl_json_text(deck->resolved));
  return wl_json_save(summary, folder, WL_SUMMARY_FILE, error);
}
