#include "reliability/ledger.h"

#include <math.h>

#include "base/memory.h"

/* A peak is taken as certain after a fall of this share, plus a multiple of the deepest dip that has been seen. */
static const double SAMPLE_FALL = 0.02;
static const double SCOUT_FALL  = 0.12;
static const double DIP_MARGIN  = 1.5;
static const double MOST_FALL   = 0.9;

static void add_row(WlLedger *ledger, double load, const WlOutcome *outcome)
{
  WL_RESERVE(ledger->rows, ledger->capacity, ledger->count + 1);
  ledger->rows[ledger->count++] = (WlLedgerRow){load, outcome->certain, outcome->retried};
  ledger->dip                   = fmax(ledger->dip, outcome->dip);
}

bool wl_ledger_start(WlLedger *ledger, double fall)
{
  WlOutcome *peak   = &ledger->deterministic;
  const WlTask task = {.source = WL_UNIFORM_FIELD, .fall = fall};
  ledger->stopped   = !ledger->solver.solve(ledger->solver.context, ledger->expected_solves, 1, &task, peak);
  if (ledger->stopped) return false;
  /* The solver may give up far down the falling branch. */
  peak->certain = peak->constant_share == 1 && peak->load_factor > 0 && (peak->certain || peak->fall > 0);
  add_row(ledger, peak->load_factor, peak);
  return peak->certain;
}

double wl_load_force(const WlOutcome *deterministic, double load)
{
  return deterministic->start_force +
         (deterministic->force - deterministic->start_force) * load / deterministic->load_factor;
}

double wl_load_generalised_force(const WlOutcome *deterministic, double load)
{
  const double start = deterministic->start_generalised_force;
  return start + (deterministic->generalised_force - start) * load / deterministic->load_factor;
}

bool wl_ledger_solve(WlLedger *ledger, bool scouts, int count, WlTask *tasks, WlOutcome *outcomes)
{
  const WlOutcome *unit = &ledger->deterministic;
  for (int i = 0; i < count; i++) {
    tasks[i].number = ledger->count + i;
    tasks[i].fall   = fmin((scouts ? SCOUT_FALL : SAMPLE_FALL) + DIP_MARGIN * ledger->dip, MOST_FALL);
    outcomes[i]     = (WlOutcome){0};
  }
  const int expected =
      ledger->expected_solves > ledger->count + count ? ledger->expected_solves : ledger->count + count;
  ledger->stopped = ledger->stopped || !ledger->solver.solve(ledger->solver.context, expected, count, tasks, outcomes);
  for (WlOutcome *outcome = outcomes; outcome < outcomes + count; outcome++) {
    if (ledger->stopped) {
      wl_sparse_free(&outcome->gradient);
      continue;
    }
    const bool carried = outcome->constant_share == 1;
    const double scale = unit->load_factor / (carried ? unit->generalised_force - unit->start_generalised_force : 1);
    add_row(ledger,
            scale *
                (carried ? outcome->generalised_force - unit->start_generalised_force : outcome->constant_share - 1),
            outcome);
    outcome->homogeneity *= scale;
    for (int i = 0; i < outcome->gradient.count; i++) outcome->gradient.entries[i].value *= scale;
  }
  return !ledger->stopped;
}
