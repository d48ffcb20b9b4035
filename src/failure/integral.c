#include "failure/integral.h"

#include <string.h>

#include "base/memory.h"

enum { MOST_ROUNDS = 200, SPARE_TILES = 400000, TILES_PER_CELL = 8, OCTAVES = 6 };

/* A stress below this share of the field's largest is the solver's rounding. */
static const double NOISE = 1e-6;

/* Where the constant loads alone leave a hazard below this, it is not resolved further. */
static const double LEAST_LOG_HAZARD = -120;

WlIntegral *wl_integral_create(const WlEntry *entry, WlStressSource source, WlLineRules *rules)
{
  WlIntegral *integral           = WL_NEW(WlIntegral, 1);
  integral->awake                = WL_NEW(bool, entry->cells->halo.owned);
  integral->integrand            = (WlIntegrand){.entry = entry, .source = source};
  integral->integrand.part_count = (source.local ? source.local : source.averaged)->part_count;
  if (source.averaged)
    integral->integrand.averager = wl_averager_create(source.averaged, entry->kernels, entry->surface, rules);
  return integral;
}

void wl_integral_free(WlIntegral *integral)
{
  if (!integral) return;
  wl_averager_free(integral->integrand.averager);
  wl_zones_free(&integral->zones);
  free(integral->integrand.scratch.items), free(integral->bounds), free(integral->awake), free(integral);
}

/* A bound on each local cell's stress: an average cannot exceed the largest value in reach. */
static double *stress_bounds(const WlIntegrand *integrand, double load)
{
  const WlStressSource *source = &integrand->source;
  const WlEntry *entry         = integrand->entry;
  const WlCells *cells         = entry->cells;
  double *bounds = source->local ? wl_field_peaks(source->local, load) : WL_NEW(double, cells->halo.owned);
  if (!source->averaged) return bounds;

  double *peaks = wl_field_peaks(source->averaged, source->sign * load);
  for (int cell = 0; cell < cells->halo.count; cell++)
    if (wl_link_of(entry, cell)->density == 0) peaks[cell] = -INFINITY;
  WlBoxValues values = wl_box_values(&cells->tree, peaks);
  for (int cell = 0; cell < cells->halo.owned; cell++) {
    const double reach = wl_kernel_reach(&entry->kernels[cells->cells[cell].material]);
    bounds[cell] +=
        reach > 0 ? wl_box_values_largest(&values, &cells->cells[cell].box, reach, peaks[cell]) : peaks[cell];
  }
  free(values.maxima), free(peaks);
  return bounds;
}

/* A bound on the RVEs in a cell and in the layer under its faces, times the principal stresses that count. */
static double most_links(const WlEntry *entry, int index)
{
  const WlMesh *mesh = &entry->cells->model->part.mesh;
  const WlCell *cell = &entry->cells->cells[index];
  const WlLink *link = wl_link_of(entry, index);
  double volume      = wl_entry_counts(entry, index) ? cell->volume : 0;
  for (int face = 0; link->layer > 0 && face < wl_topology_of(cell)->face_count; face++)
    if (mesh->across[index][face] == WL_FREE_SURFACE)
      volume += link->layer * (cell->size + 2 * link->layer) * (mesh->dimension == 3 ? cell->size : 1);
  return link->density * volume * fmin(link->principal_count, mesh->dimension);
}

/* Fills in the logarithm of a bound on one RVE's hazard in each cell, and returns the largest. */
static double bound_level(WlIntegral *integral, int level, const double *stresses, double factor)
{
  const WlIntegrand *integrand = &integral->integrand;
  const WlEntry *entry         = integrand->entry;
  const WlStressField *field   = integrand->source.local ? integrand->source.local : integrand->source.averaged;
  const double noise           = NOISE * field->magnitude * integrand->levels.loads[level];
  double largest               = -INFINITY;
  for (int cell = 0; cell < entry->cells->halo.owned; cell++) {
    const WlLink *link  = wl_link_of(entry, cell);
    const double stress = factor * stresses[cell];
    const double bound  = link->density > 0 && stress > noise ? wl_graft_log_hazard(&link->law, stress) : -INFINITY;
    integral->bounds[(size_t)cell * integrand->levels.count + level] = bound;
    if (bound > largest) largest = bound;
  }
  return largest;
}

PetscErrorCode wl_integral_set_levels(WlIntegral *integral, const WlLevels *levels)
{
  PetscFunctionBeginUser;
  WlIntegrand *integrand = &integral->integrand;
  const WlCells *cells   = integrand->entry->cells;
  const bool scales      = integrand->part_count == 1;
  integrand->levels      = *levels;
  integral->bounds       = wl_reallocate(integral->bounds, (size_t)cells->halo.owned * levels->count, sizeof(double));
  double *stresses       = NULL;
  for (int k = 0; k < levels->count; k++) {
    if (k == 0 || !scales) free(stresses), stresses = stress_bounds(integrand, scales ? 1 : levels->loads[k]);
    integrand->shifts[k] = bound_level(integral, k, stresses, scales ? levels->loads[k] : 1);
  }
  free(stresses);
  PetscCall(wl_max(cells->model->comm, levels->count, integrand->shifts));
  for (int k = 0; k < levels->count; k++)
    if (integrand->shifts[k] == -INFINITY) integrand->shifts[k] = 0;

  for (int cell = 0; cell < cells->halo.owned; cell++) {
    const double links = integral->awake[cell] ? 0 : most_links(integrand->entry, cell);
    double *bounds     = integral->bounds + (size_t)cell * levels->count;
    for (int k = 0; k < levels->count; k++) bounds[k] = links * exp(bounds[k] - integrand->shifts[k]);
  }
  for (int z = 0; z < integral->zones.count; z++) wl_zone_restart(&integral->zones.zones[z], integrand);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The errors of all that can be refined, summed by the octave of their scores below the highest. */
typedef struct {
  const WlGoal *goal;
  double highest;
  double errors[WL_MAX_LEVELS], octaves[OCTAVES + 1];
} Census;

static void count_error(Census *census, const double error[], bool refinable)
{
  for (int k = 0; k < census->goal->level_count; k++) census->errors[k] += error[k];
  const double score = refinable ? wl_score(census->goal, error) : 0;
  if (score > census->highest) census->highest = score;
  int octave = OCTAVES;
  for (double ceiling = census->highest / (1 << OCTAVES); octave > 0 && score > 1.001 * ceiling; ceiling *= 2) octave--;
  census->octaves[octave] += score;
}

static Census take_census(const WlIntegral *integral, const WlGoal *goal, double highest)
{
  Census census = {.goal = goal, .highest = highest};
  double error[WL_MAX_LEVELS];
  for (int cell = 0; cell < integral->integrand.entry->cells->halo.owned; cell++)
    count_error(&census, integral->bounds + (size_t)cell * goal->level_count, true);
  for (int z = 0; z < integral->zones.count; z++) {
    const WlZone *zone = &integral->zones.zones[z];
    count_error(&census, error, wl_zone_error(zone, goal, error));
    for (int t = 0; t < zone->tile_count; t++) count_error(&census, error, wl_tile_error(&zone->tiles[t], goal, error));
  }
  return census;
}

/* Sums the hazard and sets the goal's scales by it. Says whether there are tiles to spare. */
static PetscErrorCode sum_hazard(WlIntegral *integral, WlGoal *goal, bool *affordable)
{
  PetscFunctionBeginUser;
  const WlIntegrand *integrand   = &integral->integrand;
  const WlModel *model           = integrand->entry->cells->model;
  double sums[WL_MAX_LEVELS + 1] = {0}, hazard[WL_MAX_LEVELS];
  for (int z = 0; z < integral->zones.count; z++) {
    wl_zone_hazard(&integral->zones.zones[z], hazard);
    for (int k = 0; k < WL_MAX_LEVELS; k++) sums[k] += hazard[k];
    sums[WL_MAX_LEVELS] += integral->zones.zones[z].tile_count;
  }
  PetscCall(wl_sum(model->comm, WL_MAX_LEVELS + 1, sums));
  memcpy(integral->hazard, sums, sizeof integral->hazard);
  *affordable = sums[WL_MAX_LEVELS] < SPARE_TILES + TILES_PER_CELL * (double)model->part.total_cells;
  for (int k = 0; k < goal->level_count; k++) {
    const double least = integrand->part_count > 1 ? exp(fmin(LEAST_LOG_HAZARD - integrand->shifts[k], 300)) : 0;
    goal->scales[k]    = 1 / fmax(sums[k], fmax(least, 1e-200));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sums the errors and sets the goal's threshold, which is infinite if nothing is left to do. It takes in the highest
   scores, down to where the rest fit well within the tolerance. */
static PetscErrorCode set_threshold(WlIntegral *integral, double tolerance, WlGoal *goal)
{
  PetscFunctionBeginUser;
  MPI_Comm comm = integral->integrand.entry->cells->model->comm;
  Census census = take_census(integral, goal, 0);
  PetscCall(wl_max(comm, 1, &census.highest));
  PetscCall(wl_sum(comm, WL_MAX_LEVELS, census.errors));
  for (int k = 0; k < goal->level_count; k++) integral->error[k] = census.errors[k] * goal->scales[k];
  goal->threshold = INFINITY;
  if (wl_score(goal, census.errors) <= tolerance || census.highest == 0) PetscFunctionReturn(PETSC_SUCCESS);

  census = take_census(integral, goal, census.highest);
  PetscCall(wl_sum(comm, OCTAVES + 1, census.octaves));
  int kept = OCTAVES;
  for (double rest = census.octaves[kept]; kept > 1 && (rest += census.octaves[kept - 1]) < 0.6 * tolerance;) kept--;
  goal->threshold = 1.001 * census.highest / (1 << kept);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void refine_once(WlIntegral *integral, const WlGoal *goal)
{
  for (int z = 0, count = integral->zones.count; z < count; z++)
    wl_zones_refine(&integral->zones, &integral->integrand, goal, z);

  /* In the tree's order, neighbours share what the averager keeps. */
  const WlCells *cells = integral->integrand.entry->cells;
  for (int i = 0; i < cells->halo.count; i++) {
    const int cell = cells->tree.order[i];
    if (cell >= cells->halo.owned) continue;
    double *bounds = integral->bounds + (size_t)cell * goal->level_count;
    if (wl_score(goal, bounds) <= goal->threshold) continue;
    memset(bounds, 0, sizeof(double) * (size_t)goal->level_count);
    integral->awake[cell] = true;
    wl_zones_add_cell(&integral->zones, &integral->integrand, goal, cell);
  }
}

PetscErrorCode wl_integral_refine(WlIntegral *integral, double tolerance)
{
  PetscFunctionBeginUser;
  WlGoal goal = {.level_count = integral->integrand.levels.count, .enough = tolerance / 10};
  for (int round = 0;; round++) {
    bool affordable = false;
    PetscCall(sum_hazard(integral, &goal, &affordable));
    PetscCall(set_threshold(integral, tolerance, &goal));
    PetscCall(PetscInfo(NULL, "hazard of %s, round %d: error %.3g, %d zones on this rank\n",
                        integral->integrand.entry->spec->name, round, integral->error[0], integral->zones.count));
    if (isinf(goal.threshold) || !affordable || round == MOST_ROUNDS) break;
    refine_once(integral, &goal);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

double wl_integral_log_hazard(const WlIntegral *integral, int level)
{
  return log(integral->hazard[level]) + integral->integrand.shifts[level];
}

void wl_integral_cell_shares(const WlIntegral *integral, int level, double *shares)
{
  for (int cell = 0; cell < integral->integrand.entry->cells->halo.owned; cell++) shares[cell] = 0;
  for (int z = 0; integral->hazard[level] > 0 && z < integral->zones.count; z++) {
    double hazard[WL_MAX_LEVELS];
    wl_zone_hazard(&integral->zones.zones[z], hazard);
    shares[integral->zones.zones[z].patch.cell] += hazard[level] / integral->hazard[level];
  }
}

void wl_integral_visit(WlIntegral *integral, WlSampleVisitor *visit, void *context)
{
  for (int z = 0; z < integral->zones.count; z++) {
    const WlZone *zone = &integral->zones.zones[z];
    for (int t = 0; t < zone->tile_count; t++)
      wl_tile_visit(&integral->integrand, &zone->patch, &zone->tiles[t], visit, context);
  }
}
