/* What the deck's `steps` ask for: how the steps are set, and when the run is over. */
#pragma once

#include "mechanics/gauges.h"
#include "solver/capacity.h"
#include "solver/path/stepper.h"

typedef struct {
  WlStepControl steps;
  int count;
  double stop_ratio;        /* 0: none */
  double most_displacement; /* where an arc-length run gives up looking for a peak */
  WlLoadScale scale;
  int gauge; /* the controlling one, or -1 */
  double gauge_sign;
  double *gauge_weights;
} WlSchedule;

/* The largest change of the force and the displacement in an arc-length step, against their range. */
double wl_arc_length_change(const WlStepsSpec *spec);

/* Sets up the control. `start` is the step before the growing loads. */
WlSchedule wl_schedule_create(const WlGauges *gauges, const WlLoadScale *scale, const WlStep *start);
void wl_schedule_free(WlSchedule *schedule);

/* Gives an arc-length run its scale: the load factor and the displacement at about which damage starts. */
void wl_schedule_scale(WlSchedule *schedule, double load_factor, double displacement);

/* The value of the control at a step. */
double wl_schedule_control_value(const WlSchedule *schedule, const WlStep *step);

/* The control of the step after this one: except under arc-length control, its limit is the next whole step. */
WlStepControl wl_schedule_next(const WlSchedule *schedule, const WlStep *last);

/* Why the run is over after the history's last step, or WL_END_UNFINISHED. */
WlEndCause wl_schedule_end(const WlSchedule *schedule, const WlHistory *history);

/* The share of the run that is done, 1 at its end. */
double wl_schedule_progress(const WlSchedule *schedule, const WlHistory *history);
