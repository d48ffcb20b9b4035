#include "failure/elastic_hazard.h"

#include "base/memory.h"

enum { MAX_DOUBLINGS = 30, MAX_LEVEL_PASSES = 6, MAX_BISECTIONS = 24 };

/* The tolerance of the integral while the range of loads is still being sought. */
static const double COARSE_TOLERANCE = 0.5;

/* The table of H^(1/m) is refined between these hazards. At the upper one failure is certain, and the table ends. */
static const double NEGLIGIBLE_HAZARD = 1e-32;
static const double CERTAIN_HAZARD    = 200;

/* Nor is it refined where H^(1/m) is below this share of its value under the constant loads, which counts instead. */
static const double RELIEVED_SHARE = 0.9;

/* The table may err by CORE_ERROR times the tolerance between these hazards, and by TAIL_ERROR times it outside. */
static const double CORE_LOW_HAZARD  = 1e-14;
static const double CORE_HIGH_HAZARD = 20;
static const double CORE_ERROR       = 0.5;
static const double TAIL_ERROR       = 10;

/* A sample with less than this share of the hazard at every level is not kept. The second holds while the levels are
   being sought. */
static const double NEGLIGIBLE_SHARE = 1e-9;
static const double COARSE_SHARE     = 1e-6;

/* The levels have converged once a pass changes no load by more than this share. */
static const double LEVEL_TOLERANCE = 0.05;

/* A load this many times the strength is so high that the threshold no longer matters. */
static const double OVERLOAD = 100;

/* A vast body fails so close to its threshold that no sample may show a hazard there. One level stays this far above.
 */
static const double CLEAR_OF_THRESHOLD = 1.01;

/* Loads that differ by this share differ by the solver's rounding. */
static const double SAME_LOAD = 1e-6;

static const WlEntry *entry_of(const WlElasticHazard *elastic)
{
  return elastic->integral->integrand.entry;
}

static bool is_proportional(const WlElasticHazard *elastic)
{
  return elastic->integral->integrand.part_count == 1;
}

PetscErrorCode wl_elastic_hazard_spectrum(const WlElasticHazard *elastic, double load, WlSpectrum *spectrum)
{
  *spectrum = (WlSpectrum){.entry = entry_of(elastic)};
  if (!is_proportional(elastic)) {
    wl_spectrum_add(spectrum, &elastic->samples, load);
    return wl_spectrum_merge(spectrum);
  }
  const int materials = spectrum->entry->cells->model->deck->material_count;
  spectrum->count     = load > 0 ? elastic->unit.count : 0;
  spectrum->classes   = WL_NEW(WlStressClass, spectrum->count);
  spectrum->largest   = WL_NEW(double, materials);
  for (size_t i = 0; i < spectrum->count; i++) {
    spectrum->classes[i] = elastic->unit.classes[i];
    spectrum->classes[i].stress *= load;
  }
  for (int m = 0; m < materials; m++) spectrum->largest[m] = load * elastic->unit.largest[m];
  return PETSC_SUCCESS;
}

PetscErrorCode wl_elastic_hazard_log(const WlElasticHazard *elastic, double load, double *log_hazard)
{
  PetscFunctionBeginUser;
  WlSpectrum spectrum;
  PetscCall(wl_elastic_hazard_spectrum(elastic, load, &spectrum));
  *log_hazard = wl_spectrum_log_hazard(&spectrum, 1);
  wl_spectrum_free(&spectrum);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double log_hazard_at(void *context, double load)
{
  WlElasticHazard *elastic = context;
  if (is_proportional(elastic)) return wl_spectrum_log_hazard(&elastic->unit, load);
  /* The hazard is convex in the load, so the largest so far lies at one of the ends. */
  return entry_of(elastic)->modulus * log(fmax(wl_spline_at(&elastic->roots, load), elastic->roots.y[0]));
}

WlDistribution wl_elastic_hazard_distribution(WlElasticHazard *elastic)
{
  return (WlDistribution){.log_hazard = log_hazard_at, .context = elastic, .typical = elastic->typical};
}

typedef struct {
  double load, root;
} Knot;

static PetscErrorCode find_knot(const WlElasticHazard *elastic, double load, Knot *knot)
{
  PetscFunctionBeginUser;
  double log_hazard = 0;
  PetscCall(wl_elastic_hazard_log(elastic, load, &log_hazard));
  *knot = (Knot){load, wl_hazard_root(entry_of(elastic), log_hazard)};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the parabola through every other one of five evenly spaced knots predicts the rest. */
static bool is_smooth(const WlElasticHazard *elastic, const Knot knots[5], double tolerance)
{
  const WlEntry *entry = entry_of(elastic);
  double highest       = 0;
  double lowest        = INFINITY;
  double error         = 0;
  for (int i = 0; i < 5; i++) {
    highest = fmax(highest, knots[i].root);
    lowest  = fmin(lowest, knots[i].root);
  }
  /* At a quarter point the parabola is (3 near end + 6 middle - far end)/8. */
  for (int i = 1; i < 5; i += 2)
    error =
        fmax(error, fabs(knots[i].root - (3 * knots[2 * i - 2].root + 6 * knots[2].root - knots[6 - 2 * i].root) / 8));
  if (highest < fmax(wl_hazard_root(entry, log(NEGLIGIBLE_HAZARD)), RELIEVED_SHARE * elastic->roots.y[0]) ||
      lowest > wl_hazard_root(entry, log(CERTAIN_HAZARD)))
    return true;
  const bool in_tail =
      highest < wl_hazard_root(entry, log(CORE_LOW_HAZARD)) || lowest > wl_hazard_root(entry, log(CORE_HIGH_HAZARD));
  /* An error that is small beside a vast hazard at the panel's end could still hide the whole distribution. */
  const double scale = fmin(highest, wl_hazard_root(entry, log(CERTAIN_HAZARD)));
  /* dH/H = m d root/root */
  return entry->modulus * error <= (in_tail ? TAIL_ERROR : CORE_ERROR) * tolerance * scale;
}

/* Adds all of a panel of three knots but the first, halving it until it is smooth. */
static PetscErrorCode tabulate_panel(WlElasticHazard *elastic, const Knot panel[3], double tolerance, int depth)
{
  PetscFunctionBeginUser;
  Knot knots[5] = {[0] = panel[0], [2] = panel[1], [4] = panel[2]};
  for (int i = 1; i < 5; i += 2) PetscCall(find_knot(elastic, (knots[i - 1].load + knots[i + 1].load) / 2, &knots[i]));
  if (depth < MAX_BISECTIONS && !is_smooth(elastic, knots, tolerance)) {
    PetscCall(tabulate_panel(elastic, knots, tolerance, depth + 1));
    PetscCall(tabulate_panel(elastic, knots + 2, tolerance, depth + 1));
  } else
    for (int i = 1; i < 5; i++) wl_spline_add(&elastic->roots, knots[i].load, knots[i].root);
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  WlElasticHazard *elastic;
  double least_share;
} SampleFilter;

static void keep_sample(void *context, const WlStressSample *sample, const double surplus[3])
{
  (void)surplus;
  const SampleFilter *filter       = context;
  WlElasticHazard *elastic         = filter->elastic;
  const WlHazardIntegral *integral = elastic->integral;
  double hazards[WL_MAX_LEVELS];
  bool matters = false;
  wl_integrand_hazards(&integral->integrand, sample->cell, &sample->stress, hazards);
  for (int k = 0; k < integral->integrand.levels.count; k++)
    matters |= sample->volume * hazards[k] > filter->least_share * integral->hazard[k];
  if (matters) wl_samples_add(&elastic->samples, entry_of(elastic), sample);
}

/* Makes the hazard at any load cheap, from the integral as it stands. */
static PetscErrorCode tabulate_hazard(WlElasticHazard *elastic, double tolerance)
{
  PetscFunctionBeginUser;
  if (is_proportional(elastic)) {
    wl_spectrum_free(&elastic->unit);
    elastic->unit = wl_spectrum_of(elastic->integral, 1);
    PetscCall(wl_spectrum_merge(&elastic->unit));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  elastic->samples.count = 0;
  SampleFilter filter    = {elastic, tolerance < COARSE_TOLERANCE ? NEGLIGIBLE_SHARE : COARSE_SHARE};
  wl_hazard_integral_visit(elastic->integral, filter.least_share, keep_sample, &filter);
  Knot start = {0};
  Knot end   = {.load = elastic->typical};
  PetscCall(find_knot(elastic, 0, &start));
  for (int doubling = 0; doubling < MAX_DOUBLINGS && end.root < wl_hazard_root(entry_of(elastic), log(CERTAIN_HAZARD));
       doubling++)
    PetscCall(find_knot(elastic, 2 * end.load, &end));
  wl_spline_free(&elastic->roots);
  wl_spline_add(&elastic->roots, start.load, start.root);
  Knot panel[3] = {[0] = start, [2] = end};
  PetscCall(find_knot(elastic, end.load / 2, &panel[1]));
  PetscCall(tabulate_panel(elastic, panel, tolerance, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Raises the load from where the Weibull tail must still hold, until the growing loads add hazard. */
static PetscErrorCode find_load_range(WlElasticHazard *elastic, const WlStressField *field)
{
  PetscFunctionBeginUser;
  const WlEntry *entry = entry_of(elastic);
  double weakest       = INFINITY;
  for (int m = 0; m < entry->cells->model->deck->material_count; m++)
    if (entry->links[m].density > 0)
      weakest = fmin(weakest, entry->links[m].law.threshold + entry->links[m].law.scale / 2);
  elastic->typical = field->magnitude > 0 ? weakest / field->magnitude : 1;

  for (int doubling = 0; doubling < MAX_DOUBLINGS; doubling++, elastic->typical *= 2) {
    const WlLevels levels = {field->part_count, {elastic->typical, 0}};
    PetscCall(wl_hazard_integral_set_levels(elastic->integral, &levels));
    PetscCall(wl_hazard_integral_refine(elastic->integral, COARSE_TOLERANCE));
    const double start    = levels.count > 1 ? wl_hazard_integral_log(elastic->integral, 1) : -INFINITY;
    const bool scale_free = field->magnitude == 0 || (entry->weibull && levels.count == 1);
    if (scale_free || wl_hazard_integral_log(elastic->integral, 0) > start + 1) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool has_threshold(const WlEntry *entry)
{
  for (int m = 0; m < entry->cells->model->deck->material_count; m++)
    if (entry->links[m].law.threshold > 0) return true;
  return false;
}

/* The hazard spreads differently at each load, unless it is a power of one stress field. The levels span the
   distribution, and take in the loads that the deck names where these lie below it. */
static WlLevels choose_levels(WlElasticHazard *elastic)
{
  static const double hazards[]     = {2, 0.05, 1e-5, 1e-12};
  const WlEntry *entry              = entry_of(elastic);
  const WlModel *model              = entry->cells->model;
  const WlDistribution distribution = wl_elastic_hazard_distribution(elastic);
  const bool proportional           = is_proportional(elastic);
  const bool has_power_tail         = proportional && !has_threshold(entry);
  WlLevels levels                   = {0};
  for (int i = 0; i < WL_COUNT(hazards); i++) {
    const double load = has_power_tail && i == 2 ? NAN : wl_distribution_load(&distribution, log(hazards[i]));
    if (load > 0) levels.loads[levels.count++] = load;
  }
  if (levels.count == 0) levels.loads[levels.count++] = elastic->typical;

  const double lowest    = levels.loads[levels.count - 1];
  const double sustained = model->deck->lifetime.load_factor;
  if (has_threshold(entry)) levels.loads[0] = fmax(levels.loads[0], CLEAR_OF_THRESHOLD * lowest);
  if (!has_power_tail && !model->softens && lowest > 1) levels.loads[levels.count++] = 1;
  if (!proportional && sustained > 0 && sustained < lowest) levels.loads[levels.count++] = sustained;
  if (!proportional) levels.loads[levels.count++] = 0;
  /* The equivalent number of RVEs knows no threshold, and neither does a vast load. */
  else if (!has_power_tail && entry->spec->model != WL_CHAIN) levels.loads[levels.count++] = OVERLOAD * levels.loads[0];
  return levels;
}

static bool levels_agree(const WlLevels *a, const WlLevels *b)
{
  bool agree = a->count == b->count;
  for (int k = 0; agree && k < a->count; k++) agree = fabs(a->loads[k] - b->loads[k]) <= LEVEL_TOLERANCE * b->loads[k];
  return agree;
}

static PetscErrorCode iterate_levels(WlElasticHazard *elastic)
{
  PetscFunctionBeginUser;
  for (int pass = 0; pass < MAX_LEVEL_PASSES; pass++) {
    PetscCall(tabulate_hazard(elastic, COARSE_TOLERANCE));
    const WlLevels levels = choose_levels(elastic);
    const bool converged  = pass > 0 && levels_agree(&levels, &elastic->integral->integrand.levels);
    if (converged && !has_threshold(entry_of(elastic))) break;
    elastic->typical = levels.loads[0];
    PetscCall(wl_hazard_integral_set_levels(elastic->integral, &levels));
    /* The first pass can only overrate the loads of such a field, which does no harm. */
    if (converged || (is_proportional(elastic) && !has_threshold(entry_of(elastic)))) break;
    PetscCall(wl_hazard_integral_refine(elastic->integral, COARSE_TOLERANCE));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_elastic_hazard_create(const WlEntry *entry, const WlStressField *field, WlLineRules *rules,
                                        WlElasticHazard *elastic)
{
  PetscFunctionBeginUser;
  const bool local            = entry->spec->averaging == WL_AVERAGE_NONE || wl_averages_inelastic(entry->spec);
  const WlStressSource source = {.local = local ? field : NULL, .averaged = local ? NULL : field, .sign = 1};
  *elastic                    = (WlElasticHazard){.integral = wl_hazard_integral_create(entry, source, rules)};
  PetscCall(find_load_range(elastic, field));
  if (!entry->weibull || !is_proportional(elastic)) PetscCall(iterate_levels(elastic));
  PetscCall(wl_hazard_integral_refine(elastic->integral, entry->spec->tolerance));
  PetscCall(tabulate_hazard(elastic, entry->spec->tolerance));
  for (int k = 0; k < elastic->integral->integrand.levels.count; k++)
    elastic->error = fmax(elastic->error, elastic->integral->error[k]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_elastic_hazard_free(WlElasticHazard *elastic)
{
  wl_hazard_integral_free(elastic->integral);
  wl_spectrum_free(&elastic->unit);
  wl_spline_free(&elastic->roots);
  free(elastic->samples.groups);
  *elastic = (WlElasticHazard){0};
}

/* It does where the hazard is that power, and the load lies among the levels. */
bool wl_elastic_hazard_resolves(const WlElasticHazard *elastic, double load, const WlSpectrum *spectrum)
{
  const WlEntry *entry   = entry_of(elastic);
  const WlLevels *levels = &elastic->integral->integrand.levels;
  bool below             = false;
  bool above             = false;
  for (int k = 0; k < levels->count; k++) {
    const bool resolved = levels->loads[k] > 0 && wl_hazard_integral_log(elastic->integral, k) > log(NEGLIGIBLE_HAZARD);
    below |= resolved && levels->loads[k] <= (1 + SAME_LOAD) * load;
    above |= resolved && levels->loads[k] >= (1 - SAME_LOAD) * load;
  }
  for (int m = 0; m < entry->cells->model->deck->material_count; m++)
    if (entry->links[m].density > 0 && spectrum->largest[m] > entry->links[m].law.graft_stress) return false;
  return below && above && !has_threshold(entry);
}

int wl_elastic_hazard_level(const WlElasticHazard *elastic, double load)
{
  const WlLevels *levels = &elastic->integral->integrand.levels;
  int nearest            = 0;
  for (int k = 1; k < levels->count; k++)
    if (elastic->integral->hazard[k] > 0 && fabs(levels->loads[k] - load) < fabs(levels->loads[nearest] - load))
      nearest = k;
  return nearest;
}
