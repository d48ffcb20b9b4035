#include "solver/capacity.h"

#include <math.h>

/* A mechanism multiplies the displacement by the first number while the load gains less than the second share. A block
   that tips has M = M_limit (1 - c/sqrt(u)), so what it has yet to gain equals what it gained since u/4. */
static const double MECHANISM_GROWTH = 4;
static const double MECHANISM_GAIN   = 0.005;

/* Once the displacements are meaningless, a gain up to this share is that of the stiffness left in open cracks. */
static const double DISTORTED_GAIN = 0.02;

/* This growth is enough for a water load that heads for a limit this share below its peak. */
static const double FALLEN_GROWTH = 2;
static const double FALLEN_MARGIN = 0.05;

/* Under large constant loads, a fall that dissipates less than this share of the stored energy is a local snap. */
static const double LOCAL_DISSIPATION = 0.03;

/* A body has collapsed once it has lost the first share of its load; or the second share, if no more than the third
   share of its secant stiffness at the peak is left. */
static const double BROKEN_FALL    = 0.9;
static const double DEEP_FALL      = 0.5;
static const double STIFFNESS_LEFT = 1.0 / 3;

/* A peak is a ripple unless the load falls by the first share, or a water's thrust by the second, and the displacement
   has grown by the third share when the load is back. */
static const double NOTABLE_FALL        = 0.01;
static const double NOTABLE_THRUST_FALL = 0.002;
static const double NOTABLE_COMPLIANCE  = 0.02;

static const WlStep *last_step(const WlHistory *history)
{
  return &history->steps[history->count - 1];
}

/* The step before the growing loads. */
static WlStep starting_step(const WlHistory *history)
{
  return history->steps[0].number == 0 ? history->steps[0] : (WlStep){0};
}

static bool constant_loads_dominate(const WlLoadScale *scale, const WlHistory *history)
{
  return scale->held_force > wl_history_peak(history).generalised_force - starting_step(history).generalised_force;
}

bool wl_is_water_load(const WlLoadScale *scale, const WlHistory *history)
{
  return scale->rise > 0 || (scale->holds_water && constant_loads_dominate(scale, history));
}

static double growing_load(const WlLoadScale *scale, double load_factor, double generalised_force)
{
  if (!(scale->rise > 0)) return generalised_force;
  const double depth = scale->depth + scale->rise * load_factor;
  return depth * fabs(depth);
}

static double step_load(const WlLoadScale *scale, const WlStep *step)
{
  return growing_load(scale, step->load_factor, step->generalised_force);
}

static double peak_load(const WlLoadScale *scale, const WlHistory *history)
{
  const WlPeak peak = wl_history_peak(history);
  return growing_load(scale, peak.load.load_factor, peak.generalised_force);
}

/* The displacement, counted from the unloaded body. */
static double travel(const WlLoadScale *scale, const WlHistory *history, const WlStep *step)
{
  return scale->held_displacement + step->displacement - starting_step(history).displacement;
}

/* What to add to a growing load for the load whose fall counts. */
static double load_offset(const WlLoadScale *scale, const WlHistory *history)
{
  return !(scale->rise > 0) && wl_is_water_load(scale, history) ? scale->held_force : 0;
}

double wl_load_fall(const WlLoadScale *scale, const WlHistory *history)
{
  const double peak   = peak_load(scale, history);
  const double height = peak + load_offset(scale, history);
  return height > 0 ? (peak - step_load(scale, last_step(history))) / height : 0;
}

/* Water cannot bring down a body that has moved no further than at its peak. */
static bool is_local_snap(const WlLoadScale *scale, const WlHistory *history)
{
  const WlStep *top = &history->steps[wl_history_peak(history).step];
  if (wl_is_water_load(scale, history)) return last_step(history)->displacement < top->displacement;
  return constant_loads_dominate(scale, history) &&
         last_step(history)->dissipated_energy - top->dissipated_energy < LOCAL_DISSIPATION * top->stored_energy;
}

bool wl_has_fallen_to(const WlLoadScale *scale, const WlHistory *history, double ratio)
{
  return wl_load_fall(scale, history) >= 1 - ratio && !is_local_snap(scale, history);
}

bool wl_ever_fell_to(const WlLoadScale *scale, const WlHistory *history, double ratio)
{
  double highest = 0;
  for (const WlStep *step = history->steps; step <= last_step(history); step++) {
    if (highest > 0 && step_load(scale, step) <= ratio * highest) return true;
    highest = fmax(highest, step_load(scale, step));
  }
  return false;
}

typedef struct {
  double lowest, highest;
} LoadRange;

/* The loads since the displacement last was below a share of the present one; false if it never was. */
static bool loads_since(const WlLoadScale *scale, const WlHistory *history, double share, LoadRange *range)
{
  const WlStep *step = last_step(history);
  const double start = share * travel(scale, history, step);
  *range             = (LoadRange){step_load(scale, step), step_load(scale, step)};
  for (; step > history->steps && start > 0; step--) {
    const double later   = travel(scale, history, step);
    const double earlier = travel(scale, history, step - 1);
    const double weight  = earlier < start ? (later - start) / (later - earlier) : 1;
    const double load    = step_load(scale, step) + weight * (step_load(scale, step - 1) - step_load(scale, step));
    *range               = (LoadRange){fmin(range->lowest, load), fmax(range->highest, load)};
    if (earlier <= start) return true;
  }
  return false;
}

/* Whether the load was as good as at its peak when the displacement was `growth` times smaller, and heads for no more
   than this share of the peak. Its limit is extrapolated by the law of a block that tips. */
static bool heads_below(const WlLoadScale *scale, const WlHistory *history, double growth, double share)
{
  const double peak  = peak_load(scale, history);
  const double load  = step_load(scale, last_step(history));
  const WlStep *near = history->steps;
  while (near < last_step(history) && step_load(scale, near) < (1 - MECHANISM_GAIN) * peak) near++;
  const WlStep *top = &history->steps[wl_history_peak(history).step];
  if (near > top + 1) near = top + 1; /* a sharp peak between two steps */

  const double recent_growth = sqrt(growth);
  LoadRange recent;
  return peak > 0 && travel(scale, history, last_step(history)) >= growth * travel(scale, history, near) &&
         loads_since(scale, history, 1 / recent_growth, &recent) &&
         load + (load - recent.lowest) / (sqrt(recent_growth) - 1) <= share * peak;
}

static bool has_stopped_gaining(const WlLoadScale *scale, const WlHistory *history)
{
  return heads_below(scale, history, MECHANISM_GROWTH, 1 + MECHANISM_GAIN) ||
         (wl_is_water_load(scale, history) && heads_below(scale, history, FALLEN_GROWTH, 1 - FALLEN_MARGIN));
}

/* Whether the load has stayed within this share while the displacement grew as in a mechanism. */
static bool is_level(const WlLoadScale *scale, const WlHistory *history, double share)
{
  LoadRange range;
  return loads_since(scale, history, 1 / MECHANISM_GROWTH, &range) &&
         range.highest - range.lowest <= share * fabs(range.highest);
}

static bool has_come_loose(const WlLoadScale *scale, const WlHistory *history)
{
  const WlStep *last = last_step(history);
  return last->runs_away > 0 || (last->distortion > 1 && is_level(scale, history, DISTORTED_GAIN));
}

bool wl_is_mechanism(const WlLoadScale *scale, const WlHistory *history)
{
  if (has_come_loose(scale, history)) return true;
  return has_stopped_gaining(scale, history) &&
         (wl_is_water_load(scale, history) || is_level(scale, history, MECHANISM_GAIN));
}

static bool has_collapsed(const WlLoadScale *scale, const WlHistory *history)
{
  if (has_come_loose(scale, history)) return true;
  if (has_stopped_gaining(scale, history) || wl_has_fallen_to(scale, history, 1 - BROKEN_FALL)) return true;
  const WlStep *top = &history->steps[wl_history_peak(history).step];
  return wl_has_fallen_to(scale, history, 1 - DEEP_FALL) && last_step(history)->force_trend < 0 &&
         (1 - wl_load_fall(scale, history)) * travel(scale, history, top) <=
             STIFFNESS_LEFT * travel(scale, history, last_step(history));
}

/* Follows the dip after a step that is the highest so far. Returns the first step that is higher, or the end. */
static const WlStep *follow_dip(const WlLoadScale *scale, const WlHistory *history, const WlStep *top, bool *notable)
{
  const double height = step_load(scale, top);
  double lowest       = height;
  const WlStep *step  = top + 1;
  for (; step <= last_step(history) && step_load(scale, step) <= height; step++)
    lowest = fmin(lowest, step_load(scale, step));
  *notable = height - lowest > (scale->rise > 0 ? NOTABLE_THRUST_FALL : NOTABLE_FALL) * fabs(height);
  if (!*notable || step > last_step(history)) return step;

  const double weight = (height - step_load(scale, step - 1)) / (step_load(scale, step) - step_load(scale, step - 1));
  const double recovered = step[-1].displacement + weight * (step->displacement - step[-1].displacement);
  const double size      = fmax(fabs(top->displacement), fabs(top->displacement - starting_step(history).displacement));
  *notable               = recovered - top->displacement > NOTABLE_COMPLIANCE * size;
  return step;
}

static bool find_first_peak(const WlLoadScale *scale, const WlHistory *history, WlLoad *load)
{
  bool notable       = false;
  const WlStep *next = history->steps;
  while (!notable && next <= last_step(history)) next = follow_dip(scale, history, next, &notable);
  /* The step that regains the load is left out. */
  const WlHistory before = {.count = (int)(next - history->steps), .steps = history->steps};
  *load                  = wl_history_peak(&before).load;
  return notable;
}

WlCapacity wl_judge_capacity(const WlLoadScale *scale, const WlHistory *history, WlEndCause cause)
{
  WlCapacity capacity = {.cause = cause, .datum = wl_load_datum(scale), .collapsed = has_collapsed(scale, history)};
  capacity.has_first_peak =
      find_first_peak(scale, history, &capacity.first_peak) || capacity.collapsed || wl_history_peak(history).passed;
  const bool local  = wl_is_water_load(scale, history) ? cause != WL_END_FORCE_RATIO : is_local_snap(scale, history);
  capacity.standing = capacity.collapsed ? WL_PEAK_CERTAIN : local ? WL_PEAK_LOCAL : WL_PEAK_AS_SEEN;
  for (const WlStep *step = last_step(history); step >= history->steps; step--) {
    if (!(step->distortion > 1)) continue;
    capacity.distorted       = true;
    capacity.first_distorted = step->number;
  }
  return capacity;
}
