#include "output/results.h"

void wl_results_free(WlResults *results)
{
  for (int i = 0; results->tests && i < results->deck->test_count; i++) free(results->tests[i].envelope.points);
  free(results->tests);
  free(results->failure_strains);
  wl_accuracy_free(&results->accuracy);
  wl_history_free(&results->history);
  wl_answers_free(&results->answers);
  wl_warnings_free(&results->warnings);
  wl_warnings_free(&results->failure_warnings);
  *results = (WlResults){0};
}

WlLoad wl_results_peak(const WlResults *results)
{
  const WlPeak peak = results->history.count ? wl_history_peak(&results->history) : (WlPeak){.passed = false};
  return peak.passed ? peak.load : (WlLoad){NAN, NAN};
}

WlLoad wl_results_highest_load(const WlResults *results)
{
  return wl_history_peak(&results->history).load;
}

const char *wl_event_name(WlEventKind kind)
{
  static const char *const names[] = {
      [WL_PEAK] = "peak", [WL_SNAP_BACK] = "snap-back", [WL_BIFURCATION] = "bifurcation"};
  return names[kind];
}
