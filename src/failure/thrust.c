#include "failure/thrust.h"

#include <math.h>

#include "failure/spline.h"

/* Beyond the highest step the force goes on along the chord from this share of its load factor. */
static const double CHORD_START = 0.9;

static void restate(WlSpline *forces, WlLoad *load)
{
  const double top = forces->x[forces->count - 1];
  if (isnan(load->load_factor) || !(top > 0)) return;
  const double slope =
      (wl_spline_at(forces, top) - wl_spline_at(forces, CHORD_START * top)) / ((1 - CHORD_START) * top);
  load->force =
      wl_spline_at(forces, load->load_factor) + slope * (fdim(load->load_factor, top) + fmin(load->load_factor, 0));
}

static void restate_quantiles(WlSpline *forces, int count, WlQuantile *quantiles)
{
  for (int i = 0; i < count; i++) {
    restate(forces, &quantiles[i].load);
    for (int end = 0; end < 2; end++) restate(forces, &quantiles[i].interval[end]);
  }
}

void wl_restate_for_water(const WlHistory *history, double datum, WlAnswers *answers)
{
  WlSpline forces = {0};
  wl_spline_add(&forces, 0, 0);
  for (int i = 0; i < history->count; i++)
    wl_spline_add(&forces, history->steps[i].load_factor, history->steps[i].force);
  for (WlFailureAnswers *entry = answers->failures; entry < answers->failures + answers->failure_count; entry++) {
    if (!entry->sampled.given) entry->cov *= entry->mean.load_factor / (entry->mean.load_factor - datum);
    restate(&forces, &entry->mean);
    restate_quantiles(&forces, entry->quantile_count, entry->quantiles);
    restate_quantiles(&forces, entry->curve_count, entry->curve);
    restate(&forces, &entry->sampled.design_load);
    for (int end = 0; end < 2; end++) restate(&forces, &entry->sampled.mean_interval[end]);
    for (int i = 0; i < entry->sampled.solves; i++) restate(&forces, &entry->sampled.samples[i].peak);
  }
  wl_spline_free(&forces);
}
