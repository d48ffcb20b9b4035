#include "solver/path/schedule.h"

#include "base/memory.h"

/* Where arc-length control stops by default, as a share of the peak. Prescribed displacements set an end of their own,
   so they stop early only once the body has broken through. */
static const double FORCE_STOP_RATIO = 0.1;
static const double BROKEN_RATIO     = 0.002;

/* An arc-length step changes the force and the displacement by about the first number over `count`, and at most by the
   second. */
static const double CHANGE_TIMES_COUNT = 3;
static const double LARGEST_CHANGE     = 0.1;

/* Arc-length control gives up at this multiple of the displacement that first cracks the body, or after so many steps
   for each of `count`, which is taken as at least LEAST_COUNT. */
static const double DISPLACEMENT_LIMIT = 1e5;
enum { MOST_STEPS_PER_COUNT = 40, LEAST_COUNT = 50 };

/* The control has reached a whole step within this share of one. */
static const double STEP_ROUNDING = 1e-5;

double wl_arc_length_change(const WlStepsSpec *spec)
{
  return fmin(CHANGE_TIMES_COUNT / spec->count, LARGEST_CHANGE);
}

WlSchedule wl_schedule_create(const WlGauges *gauges, const WlLoadScale *scale, const WlStep *start)
{
  const WlModel *model    = gauges->batches->model;
  const WlStepsSpec *spec = &model->deck->steps;
  WlSchedule schedule     = {.steps      = {.control = {.on_load_factor = 1}, .unit = 1.0 / spec->count, .limit = 1},
                             .count      = spec->count,
                             .stop_ratio = spec->stop_at_force_ratio,
                             .scale      = *scale,
                             .gauge      = -1};
  if (spec->control == WL_GAUGE_CONTROL) {
    schedule.gauge         = spec->gauge;
    schedule.gauge_sign    = copysign(1, spec->target - start->gauges[spec->gauge]);
    schedule.gauge_weights = WL_NEW(double, wl_owned_unknowns(model));
    for (int i = 0; i < wl_owned_unknowns(model); i++)
      schedule.gauge_weights[i] = schedule.gauge_sign * gauges->weights[spec->gauge][i];
    schedule.steps      = (WlStepControl){.control = {.on_displacement = schedule.gauge_weights},
                                          .origin  = wl_schedule_control_value(&schedule, start),
                                          .limit   = schedule.gauge_sign * spec->target};
    schedule.steps.unit = (schedule.steps.limit - schedule.steps.origin) / spec->count;
  } else if (spec->control == WL_ARC_LENGTH_CONTROL && wl_deck_can_collapse(model->deck)) {
    const bool has_end            = wl_imposes_deformation(&gauges->loads->growing) && schedule.stop_ratio == 0;
    schedule.steps.arc_length     = true;
    schedule.steps.limit          = has_end ? 1 : INFINITY;
    schedule.steps.largest_change = wl_arc_length_change(spec);
    if (schedule.stop_ratio == 0) schedule.stop_ratio = has_end ? BROKEN_RATIO : FORCE_STOP_RATIO;
  }
  return schedule;
}

void wl_schedule_free(WlSchedule *schedule)
{
  free(schedule->gauge_weights);
}

void wl_schedule_scale(WlSchedule *schedule, double load_factor, double displacement)
{
  if (!schedule->steps.arc_length) return;
  schedule->steps.unit        = load_factor / 4;
  schedule->most_displacement = DISPLACEMENT_LIMIT * fabs(displacement);
}

double wl_schedule_control_value(const WlSchedule *schedule, const WlStep *step)
{
  return schedule->gauge < 0 ? step->load_factor : schedule->gauge_sign * step->gauges[schedule->gauge];
}

WlStepControl wl_schedule_next(const WlSchedule *schedule, const WlStep *last)
{
  WlStepControl steps = schedule->steps;
  if (steps.arc_length) return steps;
  const double whole_steps =
      floor((wl_schedule_control_value(schedule, last) - steps.origin) / steps.unit + STEP_ROUNDING) + 1;
  steps.limit = steps.origin + (steps.limit - steps.origin) * whole_steps / schedule->count;
  return steps;
}

/* Whether an arc-length run has gone on so long that it gives up. */
static bool is_exhausted(const WlSchedule *schedule, const WlHistory *history)
{
  const double travel = history->steps[history->count - 1].displacement - history->steps[0].displacement;
  return schedule->steps.arc_length &&
         (history->count >= MOST_STEPS_PER_COUNT * PetscMax(schedule->count, LEAST_COUNT) ||
          fabs(travel) > schedule->most_displacement);
}

static double control_left(const WlSchedule *schedule, const WlHistory *history)
{
  return schedule->steps.limit - wl_schedule_control_value(schedule, &history->steps[history->count - 1]);
}

WlEndCause wl_schedule_end(const WlSchedule *schedule, const WlHistory *history)
{
  if (schedule->stop_ratio > 0 && wl_has_fallen_to(&schedule->scale, history, schedule->stop_ratio))
    return WL_END_FORCE_RATIO;
  if (control_left(schedule, history) < STEP_ROUNDING * schedule->steps.unit) return WL_END_TARGET;
  if (isinf(schedule->steps.limit) && wl_is_mechanism(&schedule->scale, history)) return WL_END_MECHANISM;
  return is_exhausted(schedule, history) ? WL_END_STEP_LIMIT : WL_END_UNFINISHED;
}

double wl_schedule_progress(const WlSchedule *schedule, const WlHistory *history)
{
  if (wl_schedule_end(schedule, history) != WL_END_UNFINISHED) return 1;
  const WlStepControl *steps = &schedule->steps;
  const double left          = control_left(schedule, history);
  const double fall =
      schedule->stop_ratio > 0 ? wl_load_fall(&schedule->scale, history) / (1 - schedule->stop_ratio) : 0;

  /* Nobody knows how far off the peak is, so the way up is given a share by the steps taken. */
  const double by_control = isfinite(left) ? 1 - left / (steps->limit - steps->origin) : 0;
  const double rise       = steps->arc_length || fall > 0 ? 0.4 * -expm1(-history->count / 15.0) : 0;
  return fmin(fmax(by_control, rise + (1 - rise) * fall), 0.999);
}
