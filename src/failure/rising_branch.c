#include "failure/rising_branch.h"

/* A chord between two steps may miss the strength by this share; the cubics then miss it by less than half. */
static const double CHORD_TOLERANCE = 0.004;

/* Nor may a step with damage gain more than this share of the generalised force, lest it skip a turn of the curve. */
static const double LONGEST_STEP = 0.12;

/* The elastic slope is measured over this share of the rise. */
static const double TANGENT_SPAN = 1e-3;

/* A run whose load factors are within this share of the elastic body's has followed that body. */
static const double SAME_LOAD = 1e-4;

/* A jump in a curve is spread over this share of the next step. */
static const double JUMP_WIDTH = 1e-6;

/* A rise within this share above the peak's is the peak's, but for rounding. */
static const double PEAK_ROUNDING = 1e-9;

/* Stands for the peak of a run that ended before its loads began to grow. */
static const double SMALLEST_PEAK = 1e-30;

/* Steps are shortened only between these hazards, or at a quantile that the deck asks for. */
static const double LOWEST_HAZARD  = 1e-12;
static const double HIGHEST_HAZARD = 15;

/* Just after constant loads the rise is tiny. These shares of the rise that would double H^(1/m) then stand in for it,
 * in the limits on the length of a step and on the error of its chord. */
static const double STEP_FLOOR  = 0.5;
static const double CHORD_FLOOR = 0.05;

static double initial_force(const WlElasticResponse *elastic, const WlHistory *history)
{
  return history->count > 0 && history->steps[0].number == 0 ? history->steps[0].generalised_force
                                                             : elastic->constant_generalised_force;
}

static double rise_of(const WlBranch *branch, double generalised_force)
{
  return (generalised_force - branch->start) / branch->elastic->growing_generalised_force;
}

typedef double StepValue(const void *context, const WlStep *step);

/* Adds the steps from `first` on that exceed every earlier generalised force. What a value gains during a dip, it gains
   at once at the generalised force before the dip. */
static void add_envelope(const WlBranch *branch, int first, StepValue *value, const void *context, WlSpline *curve)
{
  for (int i = first; i <= branch->peak.step; i++) {
    const WlStep *step   = &branch->history->steps[i];
    const double rise    = rise_of(branch, step->generalised_force);
    const double highest = curve->count > 0 ? curve->x[curve->count - 1] : -INFINITY;
    const double before  = i > first ? rise_of(branch, step[-1].generalised_force) : highest;
    if (rise > highest && before < highest) {
      const double share   = (highest - before) / (rise - before);
      const double earlier = value(context, step - 1);
      wl_spline_add(curve, highest + JUMP_WIDTH * (rise - highest), earlier + share * (value(context, step) - earlier));
    }
    wl_spline_add(curve, rise, value(context, step));
  }
}

static double load_factor_of(const void *context, const WlStep *step)
{
  (void)context;
  return step->load_factor;
}

/* Forces that grow beside a settlement keep the elastic body's load factor, unless cracks have relieved the body. */
static bool is_force_controlled(const WlElasticResponse *elastic, const WlHistory *history)
{
  for (const WlStep *step = history->steps; step < history->steps + history->count; step++)
    if (fabs(wl_elastic_load(elastic, step->generalised_force) - step->load_factor) >
        SAME_LOAD * fmax(step->load_factor, 1))
      return false;
  return wl_force_per_load(elastic) != 0;
}

/* A temperature imposes a deformation too, but has no force to report. */
static bool is_heated_alone(const WlElasticResponse *elastic)
{
  return elastic->heating.growing && elastic->growing_force == 0;
}

WlBranch wl_branch_create(const WlModel *model, const WlElasticResponse *elastic, const WlHistory *history)
{
  WlBranch branch = {elastic, history, initial_force(elastic, history), wl_history_peak(history),
                     .follows_force = true};
  for (const WlLoadSpec *load = model->deck->loads; load < model->deck->loads + model->deck->load_count; load++)
    if ((model->softens || wl_deck_is_nonsmooth(model->deck)) && load->type == WL_DISPLACEMENT && !load->constant)
      branch.follows_force = false;
  if (is_heated_alone(elastic)) branch.follows_force = false;
  if (is_force_controlled(elastic, history)) branch.follows_force = true;
  wl_spline_add(&branch.load_factors, 0, 0);
  add_envelope(&branch, 0, load_factor_of, NULL, &branch.load_factors);
  wl_spline_add(&branch.load_factors, rise_of(&branch, branch.peak.generalised_force), branch.peak.load.load_factor);
  for (size_t i = 0; i < branch.load_factors.count; i++)
    wl_spline_add(&branch.rises, branch.load_factors.y[i], branch.load_factors.x[i]);
  return branch;
}

void wl_branch_free(WlBranch *branch)
{
  wl_spline_free(&branch->load_factors);
  wl_spline_free(&branch->rises);
}

static double highest_rise(const WlBranch *branch)
{
  return branch->load_factors.x[branch->load_factors.count - 1];
}

WlLoad wl_branch_load(WlBranch *branch, double elastic_load)
{
  const WlElasticResponse *elastic = branch->elastic;
  const double rise                = elastic_load - wl_elastic_load(elastic, branch->start);
  WlLoad load                      = {elastic_load, elastic->constant_force + elastic_load * elastic->growing_force};
  if (branch->follows_force) return load;
  if (!(rise <= highest_rise(branch) * (1 + PEAK_ROUNDING))) return (WlLoad){NAN, load.force};
  load.load_factor = wl_spline_at(&branch->load_factors, rise);
  /* The two bodies share their generalised force, of which the reaction is what the growing forces leave. */
  if (!is_heated_alone(elastic)) load.force -= (load.load_factor - elastic_load) * wl_force_per_load(elastic);
  return load;
}

static double root_of(const void *context, const WlStep *step)
{
  const WlBranchEntry *column = context;
  return wl_hazard_root(column->entry, step->log_hazards[column->index]);
}

static double elastic_root(const WlEntry *entry, const WlDistribution *elastic, double rise, double shift)
{
  return wl_hazard_root(entry, wl_distribution_log_hazard(elastic, rise) + shift);
}

/* The generalised force is a parabola about the peak, which tells how far between two steps that lies. */
static double root_at_peak(const WlBranch *branch, const WlBranchEntry *column)
{
  const WlStep *before = &branch->history->steps[branch->peak.step];
  const double low     = root_of(column, before);
  if (branch->peak.step + 1 == branch->history->count) return low;
  const double ahead  = sqrt(fdim(branch->peak.generalised_force, before->generalised_force));
  const double behind = sqrt(fdim(branch->peak.generalised_force, before[1].generalised_force));
  return ahead > 0 && low > 0 ? low * pow(root_of(column, before + 1) / low, ahead / (ahead + behind)) : low;
}

/* Lets the elastic hazard stand for the steps before any damage. Returns the index of the last of them. */
static int start_elastically(WlBranchHazard *hazard, const WlBranchEntry *column)
{
  const WlBranch *branch = hazard->branch;
  const WlStep *steps    = branch->history->steps;
  int last_elastic       = 0;
  while (last_elastic < branch->peak.step && steps[last_elastic + 1].max_damage == 0) last_elastic++;
  hazard->elastic       = wl_elastic_hazard_distribution(column->elastic);
  hazard->elastic_limit = rise_of(branch, steps[last_elastic].generalised_force);
  if (hazard->elastic_limit > 0) {
    const double shift = steps[last_elastic].log_hazards[column->index] -
                         wl_distribution_log_hazard(&hazard->elastic, hazard->elastic_limit);
    const double near = hazard->elastic_limit * (1 - TANGENT_SPAN);
    hazard->shift     = isfinite(shift) ? shift : 0;
    wl_spline_add(&hazard->roots, near, elastic_root(column->entry, &hazard->elastic, near, hazard->shift));
  }
  return last_elastic;
}

WlBranchHazard wl_branch_hazard(WlBranch *branch, WlBranchEntry column)
{
  WlBranchHazard hazard = {branch, column.entry, .elastic_limit = -INFINITY};
  const int first       = column.elastic ? start_elastically(&hazard, &column) : 0;
  if (!column.elastic && branch->history->steps[0].number > 0) wl_spline_add(&hazard.roots, 0, 0);
  add_envelope(branch, first, root_of, &column, &hazard.roots);
  wl_spline_add(&hazard.roots, highest_rise(branch), root_at_peak(branch, &column));
  return hazard;
}

static double log_hazard_by_rise(void *context, double rise)
{
  WlBranchHazard *hazard = context;
  if (rise < hazard->elastic_limit) return wl_distribution_log_hazard(&hazard->elastic, rise) + hazard->shift;
  return hazard->entry->modulus * log(wl_spline_at(&hazard->roots, rise));
}

static double log_hazard_by_load_factor(void *context, double load_factor)
{
  WlBranchHazard *hazard = context;
  return log_hazard_by_rise(hazard, wl_spline_at(&hazard->branch->rises, load_factor));
}

WlDistribution wl_branch_distribution(WlBranchHazard *hazard, bool by_load_factor)
{
  WlBranch *branch  = hazard->branch;
  const double last = by_load_factor ? wl_spline_at(&branch->load_factors, INFINITY) : highest_rise(branch);
  const double peak = fmax(last, SMALLEST_PEAK);
  return (WlDistribution){.log_hazard = by_load_factor ? log_hazard_by_load_factor : log_hazard_by_rise,
                          .context    = hazard,
                          .typical    = peak / 2,
                          .peak       = peak,
                          .unfinished = !branch->peak.passed};
}

typedef struct {
  double rise, root;
} Knot;

static bool holds_quantile(const WlEntry *entry, Knot low, Knot high)
{
  const WlNumbers *probabilities = &entry->spec->probabilities;
  for (int i = 0; i < probabilities->count; i++) {
    const double root = wl_hazard_root(entry, wl_log_hazard_from_probability(probabilities->values[i]));
    if (low.root <= root && root <= high.root) return true;
  }
  return false;
}

/* By how much of the rise the chord between the last two knots misses the curve, judged by the change in slope. Where
   the curve flattens, only a quantile that lies there suffers for it. */
static double chord_error(const Knot knots[3], bool strict)
{
  const double before    = knots[1].rise - knots[0].rise;
  const double width     = knots[2].rise - knots[1].rise;
  const double old_slope = (knots[1].root - knots[0].root) / before;
  const double slope     = (knots[2].root - knots[1].root) / width;
  /* |f''| width^2/8, with f'' = 2 (slope - old slope)/(width + before) */
  const double deviation = fabs(slope - old_slope) * width * width / (4 * (width + fmin(before, width)));
  return deviation > 0 ? fmin(deviation / (strict ? slope : fmax(slope, old_slope)), width / 2) : 0;
}

bool wl_branch_step_too_long(const WlElasticResponse *elastic, const WlHistory *history, WlBranchEntry column,
                             const WlStep *step)
{
  const WlBranch branch = {elastic, history, .start = initial_force(elastic, history)};
  const WlEntry *entry  = column.entry;
  const Knot next       = {rise_of(&branch, step->generalised_force), root_of(&column, step)};
  if ((step->max_damage == 0 && column.elastic) || step->number == 0) return false;
  if (next.root < wl_hazard_root(entry, log(LOWEST_HAZARD)) && !holds_quantile(entry, (Knot){0}, next)) return false;

  const WlDistribution undamaged =
      column.elastic ? wl_elastic_hazard_distribution(column.elastic) : (WlDistribution){0};
  if (history->count == 0)
    return !column.elastic || fabs(elastic_root(entry, &undamaged, next.rise, 0) / next.root - 1) > CHORD_TOLERANCE / 2;

  Knot knots[3] = {{-INFINITY, 0}, {-INFINITY, 0}, next};
  bool damaged  = false;
  for (const WlStep *old = history->steps; old < history->steps + history->count; old++) {
    if (rise_of(&branch, old->generalised_force) <= knots[1].rise) continue;
    knots[0] = knots[1];
    knots[1] = (Knot){rise_of(&branch, old->generalised_force), root_of(&column, old)};
    damaged  = old->max_damage > 0;
  }
  if (next.rise <= knots[1].rise || knots[1].root > wl_hazard_root(entry, log(HIGHEST_HAZARD))) return false;

  /* root/(d root/d rise) */
  const double doubling = elastic->constant ? next.root * (next.rise - knots[1].rise) / (next.root - knots[1].root) : 0;
  if (next.rise - knots[1].rise > LONGEST_STEP * fmax(next.rise, STEP_FLOOR * doubling)) return true;
  if (knots[1].rise <= 0 || (!column.elastic && knots[0].rise == -INFINITY)) return false;
  if (column.elastic && (!damaged || knots[0].rise == -INFINITY)) {
    knots[0].rise = knots[1].rise * (1 - TANGENT_SPAN);
    knots[0].root = knots[1].root + elastic_root(entry, &undamaged, knots[0].rise, 0) -
                    elastic_root(entry, &undamaged, knots[1].rise, 0);
  }
  return chord_error(knots, holds_quantile(entry, knots[1], next)) >
         CHORD_TOLERANCE * fmax(next.rise, CHORD_FLOOR * doubling);
}
