#include "output/ending.h"

#define LOWER_BOUND ", so its highest load is only a lower bound on the capacity"

static const struct {
  const char *name, *short_of_collapse;
} causes[] = {[WL_END_UNFINISHED]  = {"unfinished", "The run was interrupted before collapse" LOWER_BOUND},
              [WL_END_TARGET]      = {"target", "The run reached the end of its loading before collapse" LOWER_BOUND},
              [WL_END_FORCE_RATIO] = {"force-ratio",
                                      "The run stopped at `stop_at_force_ratio`, past the peak but before "
                                      "collapse; a lower ratio shows whether the load rises again"},
              [WL_END_MECHANISM]   = {"mechanism", NULL},
              [WL_END_STEP_LIMIT]  = {"step-limit", "The run reached its limit of steps before collapse" LOWER_BOUND},
              [WL_END_NO_CONVERGENCE] = {"no-convergence", "The run lost convergence before collapse" LOWER_BOUND}};

const char *wl_end_cause_name(WlEndCause cause)
{
  return causes[cause].name;
}

bool wl_results_seek_capacity(const WlResults *results)
{
  const WlHistory *history = &results->history;
  if (history->count == 0 || history->steps[history->count - 1].number == 0) return false;
  return history->steps[history->count - 1].max_damage > 0 || results->capacity.has_first_peak ||
         (wl_deck_can_collapse(results->deck) && wl_deck_is_nonsmooth(results->deck));
}

const char *wl_ending_sentence(const WlResults *results)
{
  const WlCapacity *capacity = &results->capacity;
  if (capacity->cause == WL_END_MECHANISM)
    return "The run reached collapse: the body moves on and carries no more, so the peak is its capacity";
  if (capacity->collapsed) return "The run reached collapse, so the peak is the capacity";
  return causes[capacity->cause].short_of_collapse;
}
