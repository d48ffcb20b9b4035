#include "solver/history.h"

#include <math.h>

#include "base/memory.h"

/* A smaller fall of the force or the displacement is no event. */
static const double NOTABLE_FALL = 0.01;

#define STORED_AS(stored_name, field) .name = (stored_name), .offset = offsetof(WlStep, field)
#define VALUE(field) STORED_AS(#field, field)

/* The names are part of the format of stored runs. */
static const struct {
  const char *name;
  size_t offset;
} values[] = {{VALUE(load_factor)},
              {VALUE(displacement)},
              {VALUE(force)},
              {STORED_AS("effort", generalised_force)},
              {VALUE(max_damage)},
              {VALUE(dissipated_energy)},
              {VALUE(stored_energy)},
              {VALUE(external_work)},
              {VALUE(eigenvalue_load_control)},
              {VALUE(eigenvalue_displacement_control)},
              {VALUE(progress)},
              {STORED_AS("effort_trend", force_trend)},
              {VALUE(displacement_trend)},
              {STORED_AS("crest_load_factor", peak_load_factor)},
              {STORED_AS("crest_effort", peak_force)},
              {VALUE(dissipating)},
              {STORED_AS("stride", step_size)},
              {VALUE(curvature)},
              {VALUE(residual)},
              {VALUE(distortion)},
              {VALUE(runs_away)},
              {VALUE(crest_displacement)},
              {VALUE(incremental)}};

const char *wl_step_value_name(int index)
{
  return index < WL_COUNT(values) ? values[index].name : NULL;
}

double *wl_step_value(WlStep *step, int index)
{
  return (double *)((char *)step + values[index].offset);
}

WlStep wl_step_create(const WlHistory *history)
{
  return (WlStep){.gauges             = WL_NEW(double, history->gauge_count),
                  .log_hazards        = WL_NEW(double, history->failure_count),
                  .integration_errors = WL_NEW(double, history->failure_count)};
}

WlStep wl_step_copy(const WlHistory *history, const WlStep *original)
{
  const WlStep room       = wl_step_create(history);
  WlStep step             = *original;
  step.gauges             = room.gauges;
  step.log_hazards        = room.log_hazards;
  step.integration_errors = room.integration_errors;
  for (int i = 0; i < history->gauge_count; i++) step.gauges[i] = original->gauges[i];
  return step;
}

void wl_step_free(WlStep *step)
{
  free(step->gauges);
  free(step->log_hazards);
  free(step->integration_errors);
}

void wl_step_restart_control(WlStep *step, double step_size)
{
  step->dissipating      = 0;
  step->step_size        = step_size;
  step->curvature        = NAN;
  step->peak_force       = NAN;
  step->peak_load_factor = NAN;
}

void wl_history_append(WlHistory *history, WlStep step)
{
  WL_RESERVE(history->steps, history->capacity, history->count + 1);
  history->steps[history->count++] = step;
}

void wl_history_free(WlHistory *history)
{
  for (int i = 0; i < history->count; i++) wl_step_free(&history->steps[i]);
  free(history->steps);
  *history = (WlHistory){0};
}

void wl_history_rescale(WlHistory *history, double factor)
{
  for (WlStep *step = history->steps; step < history->steps + history->count; step++) {
    step->load_factor /= factor;
    step->peak_load_factor /= factor;
    if (step->dissipating == 0) step->curvature = NAN;
    /* With no resultant, the generalised force is the load factor and the displacement its work partner. */
    if (step->force == 0) {
      step->generalised_force /= factor;
      step->peak_force /= factor;
      step->displacement *= factor;
    }
  }
}

WlLoad wl_step_peak(const WlStep *step)
{
  if (step->force == 0) return (WlLoad){step->peak_load_factor, 0};
  const double excess         = step->generalised_force - step->force; /* a multiple of the load factor */
  const double force_per_load = excess == 0 ? 0 : excess / step->load_factor;
  return (WlLoad){step->peak_load_factor, step->peak_force - step->peak_load_factor * force_per_load};
}

WlPeak wl_history_peak(const WlHistory *history)
{
  WlPeak peak = {.step = -1, .load = {NAN, NAN}, .generalised_force = -INFINITY};
  for (int i = 0; i < history->count; i++) {
    const WlStep *step = &history->steps[i];
    if (step->peak_force > peak.generalised_force)
      peak = (WlPeak){true, i > 0 ? i - 1 : 0, wl_step_peak(step), step->peak_force};
    if (step->generalised_force >= peak.generalised_force)
      peak = (WlPeak){step->force_trend < 0, i, wl_step_load(step), step->generalised_force};
    else peak.passed = true;
  }
  if (history->standing != WL_PEAK_AS_SEEN) peak.passed = history->standing == WL_PEAK_CERTAIN;
  return peak;
}

/* Whether a quantity that has turned down at a step goes on to fall notably, or never comes back. Cells that crack one
   by one make many small turns that tell nothing. */
static bool falls_notably(const WlHistory *history, const WlStep *turn, size_t offset)
{
  const double top = *(const double *)((const char *)turn + offset);
  for (const WlStep *step = turn + 1; step < history->steps + history->count; step++) {
    const double value = *(const double *)((const char *)step + offset);
    if (value > top) return false;
    if (value < top - NOTABLE_FALL * fabs(top)) break;
  }
  return true;
}

/* Constant displacements may have passed the peak before the path starts, so step 0 is judged by displacement alone. */
bool wl_step_is_bifurcated(const WlStep *step)
{
  return (step->displacement_trend > 0 && step->eigenvalue_displacement_control < WL_UNSTABLE) ||
         (step->number > 0 && step->force_trend > 0 && step->eigenvalue_load_control < 10 * WL_UNSTABLE);
}

WlEvent *wl_history_events(const WlHistory *history, int *count)
{
  WlEvent *events     = WL_NEW(WlEvent, 3 * history->count);
  *count              = 0;
  WlStep before       = {.force_trend = 1, .displacement_trend = 1};
  bool was_bifurcated = false;
  for (const WlStep *step = history->steps; step < history->steps + history->count; before = *step++) {
    /* An incremental step may start at the peak, and jump over a snap-back from there. */
    const bool drops =
        step->incremental > 0 && step > history->steps && step->generalised_force < before.generalised_force;
    const WlStep *top = drops ? step - 1 : step;
    const bool peaks  = before.force_trend > 0 && step->force_trend < 0 &&
                       falls_notably(history, top, offsetof(WlStep, generalised_force));
    if (peaks)
      events[(*count)++] =
          (WlEvent){WL_PEAK, step->number, isnan(step->peak_force) ? wl_step_load(top) : wl_step_peak(step)};
    const bool turns_back = before.displacement_trend > 0 && step->displacement_trend < 0;
    if (turns_back && (drops ? peaks : falls_notably(history, step, offsetof(WlStep, displacement))))
      events[(*count)++] = (WlEvent){WL_SNAP_BACK, step->number,
                                     wl_step_load(step->displacement > before.displacement && !drops ? step : &before)};

    const bool bifurcated = wl_step_is_bifurcated(step);
    if (bifurcated && !was_bifurcated) events[(*count)++] = (WlEvent){WL_BIFURCATION, step->number, wl_step_load(step)};
    /* An eigenvalue that was not found does not show that the body is stable again. */
    was_bifurcated =
        bifurcated || (was_bifurcated && isnan(step->eigenvalue_displacement_control + step->eigenvalue_load_control));
  }
  return events;
}
