#include "solver/path/turning_point.h"

/* A turning point is crossed, with a warning, if the body loses no more than this share of its stiffness in it: one
   cell of a dam may snap far back without changing anything that matters. */
static const double SMALL_TURN = 0.02;

/* The arc-length steps across a turning point: their size, the share of its range by which the control must have passed
   its old value at their end, and the size of the next ordinary step. */
static const double TURN_CHANGE     = 0.1;
static const double TURN_CLEARANCE  = 1e-4;
static const double SIZE_AFTER_TURN = 0.25;
enum { MOST_TURN_STEPS = 60 };

/* Says why the control cannot be raised, and marks the turning point that was found beyond the last step. */
static void explain_turn(const WlTurningPoint *turn, WlStep *last, const WlStep *beyond, bool turned, WlError *stuck)
{
  const bool by_gauge = turn->schedule->gauge >= 0;
  const bool by_force = !by_gauge && !wl_imposes_deformation(turn->stepper->continuation.stage->growing);
  if (!turned) {
    wl_fail(stuck, WL_NO_CONVERGENCE, "no equilibrium was found beyond load factor %g (force %g)%s", last->load_factor,
            last->force,
            turn->schedule->steps.arc_length
                ? "; the body may have broken through, or need a finer mesh in the damaged zone"
                : "; try `control: arc-length`");
    return;
  }
  if (beyond->generalised_force < last->generalised_force) last->force_trend = -1;
  if (beyond->displacement < last->displacement) last->displacement_trend = -1;
  const char *control = by_gauge ? "this gauge's" : "displacement";
  wl_fail(stuck, WL_NO_CONVERGENCE,
          "%s at load factor %g (force %g), which %s control cannot follow; use `control: arc-length`",
          by_force ? "the load has reached its peak" : "the path meets a snap-back", last->load_factor, last->force,
          by_force ? "force" : control);
}

static double secant_stiffness(const WlStep *step, const WlStep *origin)
{
  return (step->generalised_force - origin->generalised_force) / (step->displacement - origin->displacement);
}

PetscErrorCode wl_cross_turning_point(const WlTurningPoint *turn, WlStepControl control, WlStep *last, WlStep *step,
                                      WlError *stuck)
{
  PetscFunctionBeginUser;
  const WlContinuation *continuation = &turn->stepper->continuation;
  const double start                 = wl_schedule_control_value(turn->schedule, last);
  const double clear                 = start + TURN_CLEARANCE * fabs(start - control.origin);
  WlStep probe                       = *last;
  probe.number                       = step->number;
  probe.iterations                   = step->iterations;
  probe.residual                     = 0;
  probe.gauges                       = step->gauges;
  probe.log_hazards                  = step->log_hazards;
  probe.integration_errors           = step->integration_errors;
  control.arc_length                 = true;
  control.largest_change             = TURN_CHANGE;

  double value  = start;
  double lowest = start;
  bool found    = !turn->schedule->steps.arc_length;
  bool small    = true;
  for (int i = 0; i < MOST_TURN_STEPS && found && small && value <= clear && value < control.limit; i++) {
    PetscCall(wl_stepper_substep(turn->stepper, &control, (WlStepHook){0}, &probe, &found));
    PetscCall(wl_functional_value(continuation->system->model, &control.control, &continuation->current.value, &value));
    lowest = fmin(lowest, value);
    small  = secant_stiffness(&probe, turn->origin) >= (1 - SMALL_TURN) * secant_stiffness(last, turn->origin);
  }
  /* A body that slides keeps its load, and that is a peak too. */
  const bool turned = lowest < start || (continuation->incremental && !small && value <= clear);
  if (value <= start || (turned && !small)) {
    explain_turn(turn, last, &probe, turned, stuck);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (turned)
    wl_warn(turn->warnings,
            "the run crossed small snap-backs, each costing under %g%% of the stiffness; "
            "`control: arc-length` traces them",
            100 * SMALL_TURN);
  *step = probe;
  wl_step_restart_control(step, SIZE_AFTER_TURN);
  PetscFunctionReturn(PETSC_SUCCESS);
}
