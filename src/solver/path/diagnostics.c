#include "solver/path/diagnostics.h"

#include "base/memory.h"
#include "base/text.h"
#include "fem/stiffness.h"

/* A node is loose below this share of its stiffness. Its load matters once the work of moving it alone is this share
   of the energy dissipated. */
static const double LOOSE        = 0.02;
static const double NOTABLE_WORK = 1e-3;

PetscErrorCode wl_warn_of_loose_loads(const WlSystem *system, const double *damage, const WlStage *stage,
                                      double load_factor, double dissipated_energy, WlWarnings *warnings)
{
  PetscFunctionBeginUser;
  const WlModel *model = system->model;
  const WlLoads *loads = &system->loads;
  double *factors      = WL_NEW(double, model->point_count);
  double *elastic      = WL_NEW(double, wl_local_unknowns(model));
  double *secant       = WL_NEW(double, wl_local_unknowns(model));
  for (int point = 0; point < model->point_count; point++) factors[point] = 1;
  PetscCall(wl_stiffness_diagonal(model, factors, elastic));
  for (int cell = 0; cell < model->part.mesh.cell_count; cell++) {
    if (wl_material_closes(&model->materials[model->part.mesh.materials[cell]])) continue;
    for (int point = model->point_start[cell]; point < model->point_start[cell + 1]; point++)
      factors[point] -= damage[point];
  }
  PetscCall(wl_stiffness_diagonal(model, factors, secant));

  double total    = 0;
  double worst[4] = {0}; /* its work and its position */
  for (int i = 0; i < wl_owned_unknowns(model); i++) {
    if (loads->fixed[i] || secant[i] > LOOSE * elastic[i]) continue;
    const double load = stage->held.forces[i] + load_factor * stage->growing->forces[i];
    const double work = load * load / secant[i] / 2;
    const double *x   = model->part.mesh.coordinates[i / model->dimension];
    total += work;
    if (work > worst[0]) {
      worst[0] = work;
      worst[1] = x[0];
      worst[2] = x[1];
      worst[3] = x[2];
    }
  }
  free(factors);
  free(elastic);
  free(secant);
  PetscCall(wl_sum(model->comm, 1, &total));
  PetscCall(wl_share_largest(model->comm, 4, worst));
  if (total > NOTABLE_WORK * dissipated_energy)
    wl_warn(warnings,
            "a load bears on cracked material at %s, which has lost its stiffness in compression too, so "
            "the strength may be understated; set `damage.closure: true`, use `regularization: crack-band` with "
            "linear cells, or apply the load through an elastic layer",
            wl_point_text(model->dimension, 4, worst + 1).text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_warn_of_residuals(const WlHistory *history, bool arc_length, WlWarnings *warnings)
{
  const WlStep *worst = NULL;
  int count           = 0;
  for (const WlStep *step = history->steps; step < history->steps + history->count; step++) {
    if (!(step->residual > WL_RESIDUAL_TOLERANCE)) continue;
    count++;
    if (!worst || step->residual > worst->residual) worst = step;
  }
  if (worst)
    wl_warn(warnings,
            "Newton's method stalled in %d of the steps, short of the tolerance %g: step %d has a residual of %.2g, so "
            "its forces may be off by about that share; %s",
            count, WL_RESIDUAL_TOLERANCE, worst->number, worst->residual,
            arc_length ? "raise `steps.count`, so that the steps fall elsewhere" : "use `control: arc-length`");
}

static const char *way_to_peak(WlEndCause cause)
{
  if (cause == WL_END_UNFINISHED) return "`--resume` continues it";
  if (cause == WL_END_STEP_LIMIT) return "check that these loads can crack the body or move it on a joint";
  return "raise the loads, or use `control: arc-length` with `stop_at_force_ratio`";
}

void wl_warn_of_path(const WlHistory *history, WlEndCause cause, WlBranchChoice branch, WlWarnings *warnings)
{
  const WlStep *last = &history->steps[history->count - 1];
  const WlPeak peak  = wl_history_peak(history);
  if (!peak.passed && peak.step == history->count - 1 && last->number > 0)
    wl_warn(warnings, "the run ended before the peak: the force was still rising at load factor %g; %s",
            last->load_factor, way_to_peak(cause));

  int count;
  int first       = 0;
  WlEvent *events = wl_history_events(history, &count);
  while (first < count && events[first].kind != WL_BIFURCATION) first++;
  /* The branch that a mechanism takes after its peak does not change its capacity. */
  const bool matters = first < count && (cause != WL_END_MECHANISM || !(last->incremental > 0) ||
                                         events[first].step <= history->steps[wl_history_peak(history).step].number);
  if (matters && branch == WL_PRIMARY_BRANCH)
    wl_warn(warnings,
            "a bifurcation at step %d (force %g): from there the run may follow an unstable branch and "
            "overstate the force and the energy; %s",
            events[first].step, events[first].load.force,
            last->incremental > 0 ? "under `imperfections`, weaken the place where `critical_mode` strains most"
                                  : "set `steps.branch: stable` to follow the branch on which the damage localises");
  free(events);
}
