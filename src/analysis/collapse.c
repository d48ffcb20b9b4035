#include "analysis/collapse.h"

#include "analysis/stop.h"
#include "base/memory.h"
#include "output/formats/folder.h"
#include "output/store/design_point.h"
#include "reliability/conclusions.h"
#include "reliability/farm.h"
#include "reliability/journal.h"

/* The design point is shown once its load has fallen by this share, when its crack is plain to see. */
static const double SHOWN_FALL = 0.4;

/* What a sample's cracked body carries may exceed the uniform body's by this share of that body's fall. */
static const double RESIDUAL_MARGIN = 0.15;

/* Cracked cells wider than this many lengths of the field, on the mean, do not resolve it. */
static const double COARSE_CELLS = 2;

/* A sample's time in seconds is about this times its Gauss points, and times their dimension squared, on one core. */
static const double SECONDS_PER_POINT = 1e-5;

typedef struct {
  const WlCollapseRun *run;
  const WlFailureSpec *spec;
  WlJournal journal;
  WlError error;
  int done, recalled;
  double started, last_seconds, last_time;
} Progress;

static bool has_entry_of_kind(const WlDeck *deck, bool random_field)
{
  for (int i = 0; i < deck->failure_count; i++)
    if (wl_is_sampled(&deck->failures[i]) == random_field) return true;
  return false;
}

PetscErrorCode wl_collapse_check(MPI_Comm comm, const WlDeck *deck, WlWarnings *warnings)
{
  if (!has_entry_of_kind(deck, true)) return PETSC_SUCCESS;
  WlError error = {0};
  WlMarginal *marginals;
  wl_marginals_create(deck, &marginals, &error);
  wl_marginals_free(deck, marginals);
  for (const WlMaterialSpec *material = deck->materials; material < deck->materials + deck->material_count;
       material++) {
    if (wl_has_random_strength(material) && has_entry_of_kind(deck, false))
      wl_warn(warnings,
              "%s: the same statistics serve `random-field`, where `modulus` and `cov` describe a point, and a "
              "weakest-link model, where they describe a whole RVE; at most one of the two matches your tests, so fit "
              "each with `weaklink fit strength --deck`, and run them from separate decks",
              material->name);
    else if (material->statistics.given && !material->damage.given && !has_entry_of_kind(deck, false))
      wl_warn(warnings, "%s: under `random-field` a material without `damage` never fails, whatever its statistics",
              material->name);
  }
  return wl_raise_together(comm, &error);
}

PetscErrorCode wl_collapse_forecast(const WlSystem *system, WlTerminal *terminal, double run_bytes)
{
  PetscFunctionBeginUser;
  const WlModel *model = system->model;
  const WlDeck *deck   = model->deck;
  if (!has_entry_of_kind(deck, true)) PetscFunctionReturn(PETSC_SUCCESS);
  int size;
  double points = model->point_count;
  PetscCall(wl_farm_group_size(model, &size));
  PetscCall(wl_sum(model->comm, 1, &points));
  const int ranks      = wl_rank_count(model->comm);
  const double seconds = SECONDS_PER_POINT * points * model->dimension * model->dimension;
  for (const WlFailureSpec *spec = deck->failures; spec < deck->failures + deck->failure_count; spec++) {
    if (!wl_is_sampled(spec)) continue;
    const int solves = wl_sampling_forecast(deck, spec);
    wl_terminal_say(terminal,
                    "Sampling \"%s\": about %d solutions, and at most %d. At roughly %.2g s each, that is %.2g s on %d "
                    "rank%s",
                    spec->name, solves, spec->max_solves, seconds, seconds * solves / ranks, ranks,
                    ranks == 1 ? "" : "s");
  }
  if (ranks > size)
    wl_terminal_say(terminal, "Each of %d groups of ranks holds the whole body too: up to %.0f MB more for each",
                    ranks / size, run_bytes / 1e6);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool recall(void *context, const WlTask *task, WlOutcome *outcome)
{
  Progress *progress = context;
  const bool known   = wl_journal_recall(&progress->journal, task, outcome);
  progress->done += known;
  progress->recalled += known;
  return known;
}

static bool record(void *context, const WlTask *task, const WlOutcome *outcome, int expected)
{
  Progress *progress     = context;
  const double now       = wl_clock();
  progress->last_seconds = now - progress->last_time;
  progress->last_time    = now;
  progress->done++;
  const double each = (now - progress->started) / (progress->done - progress->recalled);
  wl_terminal_sampling(progress->run->terminal, progress->spec->name, progress->done, expected,
                       each * (expected - progress->done));
  return wl_journal_record(&progress->journal, task, outcome, &progress->error) == WL_OK;
}

static bool should_stop(void *context)
{
  const Progress *progress = context;
  WlError stop             = {0};
  return wl_check_stop(MPI_COMM_SELF, progress->run->deadline, progress->last_seconds, &stop) || stop.status != WL_OK;
}

/* A resumed run has the same deck, except that its growing loads may be larger, which their energy shows. */
static PetscErrorCode open_journal(Progress *progress)
{
  const WlSystem *system    = progress->run->system;
  const WlSolution *elastic = &wl_last_stage(&system->stages)->elastic;
  const char *folder        = progress->run->recorder->folder;
  double energy             = wl_owned_dot(system->model, elastic->forces, elastic->displacement);
  PetscCall(wl_sum(system->model->comm, 1, &energy));
  if (wl_rank(system->model->comm) == 0) {
    char *name    = wl_journal_name(progress->spec->name);
    char *path    = folder ? wl_format("%s/%s", folder, name) : NULL;
    char *problem = wl_format("%.5g", energy);
    wl_journal_open(path, problem, &progress->journal, &progress->error);
    free(name);
    free(path);
    free(problem);
  }
  return wl_raise_together(system->model->comm, &progress->error);
}

/* `address` is that of the array's pointer, which other ranks than the first get anew. */
static PetscErrorCode share_array(MPI_Comm comm, void *address, int count, size_t size)
{
  void *items;
  if (wl_rank(comm) == 0) memcpy(&items, address, sizeof items);
  else items = wl_allocate((size_t)count, size);
  memcpy(address, &items, sizeof items);
  PetscCallMPI(MPI_Bcast(items, (int)((size_t)count * size), MPI_BYTE, 0, comm));
  return PETSC_SUCCESS;
}

static PetscErrorCode share_sampling(MPI_Comm comm, WlSampling *sampling)
{
  PetscFunctionBeginUser;
  WlSparse *direction = &sampling->design_point.direction;
  PetscCallMPI(MPI_Bcast(sampling, sizeof *sampling, MPI_BYTE, 0, comm));
  PetscCall(share_array(comm, &sampling->ledger.rows, sampling->ledger.count, sizeof *sampling->ledger.rows));
  PetscCall(share_array(comm, &sampling->set.samples, sampling->set.count, sizeof *sampling->set.samples));
  PetscCall(share_array(comm, &direction->entries, direction->count, sizeof *direction->entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A cracked dam still carries water by its weight, about as much as at the end of a run that reached collapse. A
   sample that first peaks near or below that must be followed until it has collapsed too. */
static double residual_force(const WlResults *results)
{
  if (!results->capacity.collapsed) return INFINITY;
  const double left = results->history.steps[results->history.count - 1].generalised_force;
  return left + RESIDUAL_MARGIN * (wl_history_peak(&results->history).generalised_force - left);
}

static PetscErrorCode run_farm(Progress *progress, WlFarm *farm, int entry, WlSampling *sampling)
{
  PetscFunctionBeginUser;
  const WlModel *model                   = progress->run->system->model;
  WlReliabilitySpec reliability          = model->deck->reliability;
  WlStrainMap map                        = {0};
  wl_farm_realiser(farm)->residual_force = residual_force(progress->run->results);
  if (wl_farm_is_first_group(farm)) PetscCall(wl_strain_map_create(wl_farm_realiser(farm), &map));
  progress->started   = wl_clock();
  progress->last_time = progress->started;
  if (wl_rank(model->comm) == 0) {
    const bool convolved            = reliability.given && reliability.failure == entry;
    const WlSamplingProblem problem = {progress->spec,       &map,
                                       wl_farm_solver(farm), convolved ? wl_reliability_targets : NULL,
                                       &reliability,         progress->run->results->capacity.datum};
    wl_sampling_run(&problem, sampling);
  }
  free(map.bins);
  PetscCall(wl_farm_serve(farm));
  PetscCall(share_sampling(model->comm, sampling));
  PetscCall(wl_raise_together(model->comm, &progress->error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A cell takes the field's value at a few points, so wider cells make the body weaker or stronger in larger lumps than
   the field does. */
static PetscErrorCode warn_of_coarse_cells(const WlRealiser *realiser, const char *name, WlWarnings *warnings)
{
  PetscFunctionBeginUser;
  const WlModel *model = realiser->system->model;
  const double *damage = wl_body_state(realiser->system->body)->damage;
  double sums[2]       = {0}; /* of the damage, and of that times the cell's width in lengths of the field */
  for (int cell = 0; cell < model->part.mesh.cell_count; cell++) {
    const WlMarginal *marginal = &realiser->field.marginals[model->part.mesh.materials[cell]];
    if (!marginal->logarithms) continue;
    const double width = pow(wl_cell_measure(model, cell), 1.0 / model->dimension) / marginal->length;
    sums[0] += damage[model->point_start[cell]];
    sums[1] += damage[model->point_start[cell]] * width;
  }
  PetscCall(wl_sum(model->comm, 2, sums));
  if (sums[1] > COARSE_CELLS * sums[0])
    wl_warn(warnings,
            "failure.%s: the cracked cells are %.2g times as wide as the field's correlation length or blocks, so the "
            "scatter is that of the mesh; refine it, or set `correlation_length` to the scale on which the strength "
            "varies in the structure",
            name, sums[1] / sums[0]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Solves the design point once more, on all ranks together, to show its field and its crack. */
static PetscErrorCode show_design_point(const WlCollapseRun *run, const WlFailureSpec *spec,
                                        const WlMarginal *marginals, const WlSampling *sampling)
{
  PetscFunctionBeginUser;
  WlRealiser realiser;
  WlOutcome outcome;
  WlTask task = {.source = WL_SHIFT_ONLY,
                 .fall   = fmin(SHOWN_FALL + sampling->ledger.dip, 1 - SHOWN_FALL / 4),
                 .shift  = wl_sparse_scaled(sampling->beta, &sampling->design_point.direction)};
  PetscCall(wl_realiser_create(run->system, marginals, &realiser));
  realiser.residual_force = residual_force(run->results);
  PetscCall(wl_realiser_solve(&realiser, &task, &outcome));
  wl_sparse_free(&task.shift);
  PetscCall(warn_of_coarse_cells(&realiser, spec->name, &run->results->failure_warnings));
  PetscErrorCode code = PETSC_SUCCESS;
  if (run->recorder->folder)
    code = wl_design_point_save(run->recorder, spec->name, realiser.factors, wl_body_state(run->system->body));
  PetscCall(wl_realiser_destroy(&realiser));
  PetscFunctionReturn(code);
}

static PetscErrorCode sample_entry(const WlCollapseRun *run, const WlMarginal *marginals, int entry,
                                   WlSampling *sampling)
{
  PetscFunctionBeginUser;
  WlResults *results  = run->results;
  Progress progress   = {.run = run, .spec = &results->deck->failures[entry]};
  WlFarm *farm        = NULL;
  PetscErrorCode code = open_journal(&progress);
  if (!code)
    code = wl_farm_create(run->system, run->whole, marginals, (WlFarmHooks){recall, record, should_stop, &progress},
                          &farm);
  if (!code) code = run_farm(&progress, farm, entry, sampling);
  wl_journal_close(&progress.journal);
  PetscCall(wl_farm_destroy(&farm));
  PetscCall(code);
  if (sampling->end == WL_SAMPLING_STOPPED) {
    /* Any deadline has passed in effect, or a signal would be named first. */
    PetscCall(wl_check_stop(run->system->model->comm, run->deadline, INFINITY, &results->outcome));
    sampling->set.count = 0;
  } else if (sampling->design_point.direction.count > 0)
    PetscCall(show_design_point(run, progress.spec, marginals, sampling));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_collapse_sample(const WlCollapseRun *run)
{
  PetscFunctionBeginUser;
  WlResults *results = run->results;
  const WlDeck *deck = results->deck;
  if (!has_entry_of_kind(deck, true)) PetscFunctionReturn(PETSC_SUCCESS);
  WlMarginal *marginals;
  WlError error = {0};
  wl_marginals_create(deck, &marginals, &error);
  PetscErrorCode code = wl_raise_together(run->system->model->comm, &error);
  for (int entry = 0; entry < deck->failure_count && !code; entry++) {
    if (!wl_is_sampled(&deck->failures[entry])) continue;
    WlSampling sampling = {.end = WL_SAMPLING_STOPPED, .widest_interval = INFINITY};
    if (results->outcome.status != WL_STOPPED) code = sample_entry(run, marginals, entry, &sampling);
    if (!code)
      wl_conclude_sampling(deck, entry, &sampling, &results->history, &results->failure_warnings, &results->answers);
    wl_sampling_free(&sampling);
  }
  wl_marginals_free(deck, marginals);
  PetscFunctionReturn(code);
}
