#include "hazard/hazard_integral.h"

#include <string.h>

#include "base/memory.h"

/* The errors that a round leaves unrefined may take this share of the tolerance. */
static const double KEPT_SHARE = 0.75;

enum { MOST_ROUNDS = 200, SPARE_TILES = 400000, TILES_PER_CELL = 8, BANDS = 12 };

/* Where the constant loads alone leave a hazard below this, it is not resolved further. */
static const double LEAST_LOG_HAZARD = -120;

/* Each estimate is that of a coarser rule than the one used, and many of them partly cancel. So this share of them is
   taken to add up, and the rest to be independent. Bounds count in full. */
static const double ALIGNED_SHARE = 0.35;

/* The largest stress is sought in bands of the samples' hazard, each down to this share of its top. */
static const double HOT_BAND = 0.4;
enum { MOST_HOT_BANDS = 40 };

WlHazardIntegral *wl_hazard_integral_create(const WlEntry *entry, WlStressSource source, WlLineRules *rules)
{
  WlHazardIntegral *integral     = WL_NEW(WlHazardIntegral, 1);
  integral->bounds               = wl_bounds_create(entry);
  integral->integrand            = (WlIntegrand){.entry = entry, .source = source};
  integral->integrand.part_count = (source.local ? source.local : source.averaged)->part_count;
  if (source.averaged)
    integral->integrand.averager = wl_averager_create(source.averaged, entry->kernels, entry->surface, rules);
  return integral;
}

void wl_hazard_integral_free(WlHazardIntegral *integral)
{
  if (!integral) return;
  wl_averager_free(integral->integrand.averager);
  wl_tiled_patches_free(&integral->patches);
  wl_bounds_free(&integral->bounds);
  free(integral->integrand.scratch.items);
  free(integral);
}

PetscErrorCode wl_hazard_integral_set_levels(WlHazardIntegral *integral, const WlLevels *levels)
{
  PetscFunctionBeginUser;
  integral->integrand.levels = *levels;
  PetscCall(wl_bounds_update(&integral->bounds, &integral->integrand));
  for (int z = 0; z < integral->patches.count; z++)
    wl_tiled_patch_restart(&integral->patches.items[z], &integral->integrand);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The errors of all that can be refined, and their indicators summed in bands of half an octave below the highest. */
typedef struct {
  const WlRefinement *refinement;
  double highest;
  double bands[BANDS + 1];
  struct {
    double bounds, estimates, squares;
  } sums[WL_MAX_LEVELS];
} ErrorHistogram;

/* The margin keeps the equal indicators of a regular mesh clear of the bands' edges. */
static double band_ceiling(const ErrorHistogram *histogram, int band)
{
  return 1.001 * histogram->highest / (1 << band / 2) / (band % 2 ? M_SQRT2 : 1);
}

static void count_indicator(ErrorHistogram *histogram, double indicator)
{
  if (indicator > histogram->highest) histogram->highest = indicator;
  int band = BANDS;
  for (double ceiling = band_ceiling(histogram, BANDS); band > 0 && indicator > ceiling; ceiling *= M_SQRT2) band--;
  histogram->bands[band] += indicator;
}

static void count_error(ErrorHistogram *histogram, const double error[], bool refinable)
{
  for (int k = 0; k < histogram->refinement->level_count; k++) {
    const double share = fmin(error[k] * histogram->refinement->scales[k], 1e100);
    histogram->sums[k].estimates += share;
    histogram->sums[k].squares += share * share;
  }
  if (refinable) count_indicator(histogram, wl_error_indicator(histogram->refinement, error));
}

static void count_bound(ErrorHistogram *histogram, const double bound[])
{
  for (int k = 0; k < histogram->refinement->level_count; k++)
    histogram->sums[k].bounds += bound[k] * histogram->refinement->scales[k];
  count_indicator(histogram, wl_error_indicator(histogram->refinement, bound) / ALIGNED_SHARE);
}

static ErrorHistogram make_histogram(const WlHazardIntegral *integral, const WlRefinement *refinement, double highest)
{
  ErrorHistogram histogram = {.refinement = refinement, .highest = highest};
  double error[WL_MAX_LEVELS];
  for (int s = 0; s < integral->bounds.count; s++)
    count_bound(&histogram, integral->bounds.hazards + (size_t)s * refinement->level_count);
  for (int z = 0; z < integral->patches.count; z++) {
    const WlTiledPatch *tiled = &integral->patches.items[z];
    count_error(&histogram, error, wl_tiled_patch_error(tiled, refinement, error));
    for (int t = 0; t < tiled->tile_count; t++)
      count_error(&histogram, error, wl_tile_error(&tiled->tiles[t], refinement, error));
  }
  return histogram;
}

/* Sums the hazard and sets the refinement's scales by it. Says whether there are tiles to spare. */
static PetscErrorCode sum_hazard(WlHazardIntegral *integral, WlRefinement *refinement, bool *affordable)
{
  PetscFunctionBeginUser;
  const WlIntegrand *integrand   = &integral->integrand;
  const WlModel *model           = integrand->entry->cells->model;
  double sums[WL_MAX_LEVELS + 1] = {0};
  double hazard[WL_MAX_LEVELS];
  for (int z = 0; z < integral->patches.count; z++) {
    wl_tiled_patch_hazard(&integral->patches.items[z], hazard);
    for (int k = 0; k < WL_MAX_LEVELS; k++) sums[k] += hazard[k];
    sums[WL_MAX_LEVELS] += integral->patches.items[z].tile_count;
  }
  PetscCall(wl_sum(model->comm, WL_MAX_LEVELS + 1, sums));
  memcpy(integral->hazard, sums, sizeof integral->hazard);
  *affordable = sums[WL_MAX_LEVELS] < SPARE_TILES + TILES_PER_CELL * (double)model->part.total_cells;
  for (int k = 0; k < refinement->level_count; k++) {
    const double least    = integrand->part_count > 1 ? exp(fmin(LEAST_LOG_HAZARD - integrand->shifts[k], 300)) : 0;
    refinement->scales[k] = 1 / fmax(sums[k], fmax(least, 1e-200));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sums the errors and sets the refinement's threshold, which is infinite if nothing is left to do. It takes in the
   highest indicators, down to where the rest fit well within the tolerance. */
static PetscErrorCode set_threshold(WlHazardIntegral *integral, double tolerance, WlRefinement *refinement)
{
  PetscFunctionBeginUser;
  MPI_Comm comm            = integral->integrand.entry->cells->model->comm;
  ErrorHistogram histogram = make_histogram(integral, refinement, 0);
  PetscCall(wl_max(comm, 1, &histogram.highest));
  PetscCall(wl_sum(comm, 3 * WL_MAX_LEVELS, (double *)histogram.sums));
  double worst = 0;
  for (int k = 0; k < refinement->level_count; k++) {
    const double estimates = histogram.sums[k].estimates;
    integral->error[k] =
        histogram.sums[k].bounds + fmin(estimates, ALIGNED_SHARE * estimates + 2 * sqrt(histogram.sums[k].squares));
    worst = fmax(worst, integral->error[k]);
  }
  refinement->threshold = INFINITY;
  if (worst <= tolerance || histogram.highest == 0) PetscFunctionReturn(PETSC_SUCCESS);

  histogram = make_histogram(integral, refinement, histogram.highest);
  PetscCall(wl_sum(comm, BANDS + 1, histogram.bands));
  double refinable = 0;
  for (int band = 0; band <= BANDS; band++) refinable += histogram.bands[band];
  if (refinable < worst / 4) PetscFunctionReturn(PETSC_SUCCESS); /* what is left cannot be lessened */
  int kept = BANDS;
  for (double rest = histogram.bands[kept];
       kept > 1 && (rest += histogram.bands[kept - 1]) < KEPT_SHARE * tolerance / ALIGNED_SHARE;)
    kept--;
  refinement->threshold = band_ceiling(&histogram, kept);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void refine_once(WlHazardIntegral *integral, const WlRefinement *refinement)
{
  for (int z = 0, count = integral->patches.count; z < count; z++)
    wl_tiled_patches_refine(&integral->patches, &integral->integrand, refinement, z);

  for (int s = 0; s < integral->bounds.count; s++)
    if (wl_error_indicator(refinement, integral->bounds.hazards + (size_t)s * refinement->level_count) >
        ALIGNED_SHARE * refinement->threshold)
      wl_bounds_tighten(&integral->bounds, &integral->integrand, s);
  for (int s = 0; s < integral->bounds.count; s++) {
    double *hazards = integral->bounds.hazards + (size_t)s * refinement->level_count;
    if (wl_error_indicator(refinement, hazards) <= ALIGNED_SHARE * refinement->threshold) continue;
    memset(hazards, 0, sizeof(double) * (size_t)refinement->level_count);
    integral->bounds.parts[s].integrated = true;
    wl_tiled_patches_add(&integral->patches, &integral->integrand, refinement, integral->bounds.parts[s]);
  }
}

PetscErrorCode wl_hazard_integral_refine(WlHazardIntegral *integral, double tolerance)
{
  PetscFunctionBeginUser;
  WlRefinement refinement = {.level_count = integral->integrand.levels.count, .enough = tolerance / 10};
  for (int round = 0;; round++) {
    bool affordable = false;
    PetscCall(sum_hazard(integral, &refinement, &affordable));
    PetscCall(set_threshold(integral, tolerance, &refinement));
    PetscCall(PetscInfo(NULL, "hazard of %s, round %d: error %.3g, %d patches on this rank\n",
                        integral->integrand.entry->spec->name, round, integral->error[0], integral->patches.count));
    if (isinf(refinement.threshold) || !affordable || round == MOST_ROUNDS) break;
    refine_once(integral, &refinement);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

double wl_hazard_integral_log(const WlHazardIntegral *integral, int level)
{
  return log(integral->hazard[level]) + integral->integrand.shifts[level];
}

void wl_hazard_integral_cell_shares(const WlHazardIntegral *integral, int level, double *shares)
{
  for (int cell = 0; cell < integral->integrand.entry->cells->halo.owned; cell++) shares[cell] = 0;
  for (int z = 0; integral->hazard[level] > 0 && z < integral->patches.count; z++) {
    double hazard[WL_MAX_LEVELS];
    wl_tiled_patch_hazard(&integral->patches.items[z], hazard);
    shares[integral->patches.items[z].patch.cell] += hazard[level] / integral->hazard[level];
  }
}

typedef struct {
  double stress, hazard;
} HotSpot;

/* The true values at a tile's hottest sample. */
static HotSpot hot_spot_of(WlIntegrand *integrand, const WlPatch *patch, const WlTile *tile, double load)
{
  const int cell       = tile->hottest.cell;
  WlStressParts stress = wl_integrand_unaveraged(integrand, cell, tile->hottest.reference);
  double x[3], values[3];
  if (patch->interpolant) {
    wl_cells_position(integrand->entry->cells, cell, tile->hottest.reference, x);
    const WlBox box = wl_point_box(x);
    wl_averager_focus(integrand->averager, integrand->entry->cells->cells[cell].material, &box, 1);
    stress = wl_integrand_stress(integrand, cell, tile->hottest.reference, wl_averager_at(integrand->averager, x));
  }
  wl_parts_principal_values(&stress, integrand->part_count, load, values);
  double hazards[WL_MAX_LEVELS];
  wl_integrand_hazards(integrand, cell, &stress, hazards);
  return (HotSpot){values[0], hazards[0]};
}

/* Collective. Raises `best` by the tiles whose hottest sample has a hazard above `least`, up to `most`. */
static PetscErrorCode search_tiles(WlHazardIntegral *integral, double load, double least, double most, HotSpot *best)
{
  const WlTiledPatch *patches = integral->patches.items;
  for (int z = 0; z < integral->patches.count; z++)
    for (const WlTile *tile = patches[z].tiles; tile < patches[z].tiles + patches[z].tile_count; tile++) {
      if (tile->hottest.hazard <= least || tile->hottest.hazard > most) continue;
      const HotSpot spot = hot_spot_of(&integral->integrand, &patches[z].patch, tile, load);
      best->stress       = fmax(best->stress, spot.stress);
      best->hazard       = fmax(best->hazard, spot.hazard);
    }
  return wl_max(integral->integrand.entry->cells->model->comm, 2, (double *)best);
}

/* Makes a load the integrand's only level, in the units of the nearest, and finds each tile's hottest sample there. */
static void move_hot_spots(WlHazardIntegral *integral, double load)
{
  WlIntegrand *integrand = &integral->integrand;
  const double *loads    = integrand->levels.loads;
  int nearest            = 0;
  for (int k = 1; k < integrand->levels.count; k++)
    if (fabs(loads[k] - load) < fabs(loads[nearest] - load)) nearest = k;
  integrand->shifts[0] = integrand->shifts[nearest];
  integrand->levels    = (WlLevels){1, {load}};
  for (const WlTiledPatch *tiled = integral->patches.items; tiled < integral->patches.items + integral->patches.count;
       tiled++)
    for (int t = 0; t < tiled->tile_count; t++) wl_tile_find_hottest(integrand, &tiled->patch, &tiled->tiles[t]);
}

static PetscErrorCode search_hot_spots(WlHazardIntegral *integral, double load, double *largest)
{
  PetscFunctionBeginUser;
  MPI_Comm comm               = integral->integrand.entry->cells->model->comm;
  const WlTiledPatch *patches = integral->patches.items;
  double hottest              = 0;
  for (int z = 0; z < integral->patches.count; z++)
    for (int t = 0; t < patches[z].tile_count; t++) hottest = fmax(hottest, patches[z].tiles[t].hottest.hazard);
  PetscCall(wl_max(comm, 1, &hottest));

  /* An interpolant may overshoot at its hottest sample, so the search goes down until the true values catch up. */
  HotSpot best = {0};
  for (int band = 0; band < MOST_HOT_BANDS && hottest > 0 && (band == 0 || best.hazard < hottest); band++) {
    PetscCall(search_tiles(integral, load, HOT_BAND * hottest, hottest, &best));
    hottest *= HOT_BAND;
  }
  *largest = best.stress;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_hazard_integral_largest_stress(WlHazardIntegral *integral, double load, double *largest)
{
  PetscFunctionBeginUser;
  const WlLevels levels = integral->integrand.levels;
  const double shift    = integral->integrand.shifts[0];
  if (integral->integrand.part_count > 1) move_hot_spots(integral, load);
  PetscCall(search_hot_spots(integral, load, largest));
  integral->integrand.levels    = levels;
  integral->integrand.shifts[0] = shift;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool has_share(const WlHazardIntegral *integral, const WlTile *tile, double share)
{
  for (int k = 0; k < integral->integrand.levels.count; k++)
    if (tile->hazard[k] > share * integral->hazard[k]) return true;
  return false;
}

void wl_hazard_integral_visit(WlHazardIntegral *integral, double least_share, WlSampleVisitor *visit, void *context)
{
  for (int z = 0; z < integral->patches.count; z++) {
    const WlTiledPatch *tiled = &integral->patches.items[z];
    for (int t = 0; t < tiled->tile_count; t++)
      if (least_share == 0 || has_share(integral, &tiled->tiles[t], least_share))
        wl_tile_visit(&integral->integrand, &tiled->patch, &tiled->tiles[t], visit, context);
  }
}
