#include "analysis/fit/curve_model.h"

#include <string.h>

#include "analysis/analysis.h"
#include "base/memory.h"

/* A solution goes on to this multiple of each test's last x, and is used again with x stretched by up to this. */
static const double OVERRUN      = 1.1;
static const double MOST_STRETCH = 0.05;
/* It ends sooner if the force falls to this fraction of the peak. */
static const double BROKEN = 0.002;
/* A step may add this to ln(1 + x/x_peak), so that the curve can be interpolated. */
static const double LONGEST_STEP = 0.08;
/* Gauge control keeps its step, but may go on for this many times the deck's target. */
enum { TARGET_MULTIPLE = 100, ARC_LENGTH_COUNT = 50 };
static const double SAME_VALUE = 1e-10; /* relative */

static double *field_of(WlMaterialSpec *material, WlCurveParameter parameter)
{
  WlDamageParams *damage = &material->damage;
  switch (parameter) {
  case WL_CURVE_STRENGTH: return &damage->tensile_strength;
  case WL_CURVE_ENERGY: return damage->fracture_energy > 0 ? &damage->fracture_energy : &damage->failure_strain;
  case WL_CURVE_YOUNG: return &material->young;
  default: return &material->nonlocal.length;
  }
}

double wl_curve_model_value(const WlCurveModel *model, WlCurveParameter parameter)
{
  WlMaterialSpec material = model->deck->materials[model->material];
  return *field_of(&material, parameter);
}

double wl_brittleness_power(const WlCurveModel *model, WlCurveParameter parameter)
{
  if (parameter != WL_CURVE_STRENGTH) return parameter == WL_CURVE_LENGTH ? 0 : 1;
  return model->deck->materials[model->material].damage.fracture_energy > 0 ? -2 : -1;
}

/* In a body of one material under proportional loads, forces scale with the strength f and displacements with f/E, as
   long as the brittleness and the length stay. That holds only if nothing else in the deck has the unit of a stress. */
static bool is_similar_at_any_strength(const WlDeck *deck)
{
  bool similar = deck->material_count == 1 && !wl_deck_is_nonsmooth(deck);
  for (int i = 0; i < deck->load_count; i++)
    similar &= !deck->loads[i].constant && deck->loads[i].type == deck->loads[0].type &&
               (deck->loads[i].type == WL_DISPLACEMENT || deck->loads[i].type == WL_FORCE ||
                deck->loads[i].type == WL_TRACTION || deck->loads[i].type == WL_PRESSURE);
  for (int i = 0; i < deck->support_count; i++) similar &= !wl_support_moves(&deck->supports[i]);
  return similar;
}

static bool can_reuse(const WlCurveModel *model, const WlCurveSolution *solution, const double *values,
                      WlPrediction *prediction)
{
  double brittleness = 0; /* the change of its logarithm */
  double largest     = 0;
  double ratios[WL_CURVE_PARAMETERS];
  for (WlCurveParameter i = 0; i < WL_CURVE_PARAMETERS; i++) {
    ratios[i] = values[i] == solution->values[i] ? 1 : values[i] / solution->values[i];
    brittleness += wl_brittleness_power(model, i) * log(ratios[i]);
    largest = fmax(largest, fabs(ratios[i] - 1));
  }
  *prediction = (WlPrediction){solution, ratios[WL_CURVE_STRENGTH] / ratios[WL_CURVE_YOUNG], ratios[WL_CURVE_STRENGTH]};
  return largest < SAME_VALUE ||
         (is_similar_at_any_strength(model->deck) && fabs(brittleness) < SAME_VALUE &&
          fabs(ratios[WL_CURVE_LENGTH] - 1) < SAME_VALUE && fabs(prediction->x_factor - 1) < MOST_STRETCH);
}

static void set_steps(WlStepsSpec *steps)
{
  steps->stop_at_force_ratio = BROKEN;
  if (steps->control == WL_GAUGE_CONTROL) {
    steps->target *= TARGET_MULTIPLE;
    steps->count *= TARGET_MULTIPLE;
  } else if (steps->control == WL_LOAD_FACTOR_CONTROL) {
    steps->control = WL_ARC_LENGTH_CONTROL;
    steps->count   = ARC_LENGTH_COUNT;
  }
}

typedef struct {
  const WlCurveModel *model;
  WlAnalysis analysis;
} Solver;

/* How far a step has gone along a test's x. With no step, that is 0. */
static double travel(const Solver *solver, int index, const WlStep *step)
{
  const WlResults *results = solver->analysis.results;
  return step ? fabs(wl_test_reading(results, solver->model->deck->tests + index, step).x) : 0;
}

static const WlStep *last_step(const Solver *solver)
{
  const WlHistory *history = &solver->analysis.results->history;
  return history->count ? history->steps + history->count - 1 : NULL;
}

static PetscErrorCode limit_step_size(void *context, const WlState *state, WlStep *step, bool *shorten)
{
  (void)state;
  const Solver *solver = context;
  for (int i = 0; i < solver->model->deck->test_count && step->number > 0; i++) {
    const double at_peak = wl_curve_peak(&solver->model->measured[i].envelope).x;
    const double growth  = (at_peak + travel(solver, i, step)) / (at_peak + travel(solver, i, last_step(solver)));
    *shorten |= step->max_damage > 0 && log(growth) > LONGEST_STEP;
  }
  return PETSC_SUCCESS;
}

static bool covers_tests(const Solver *solver)
{
  bool covers = true;
  for (int i = 0; i < solver->model->deck->test_count; i++) {
    const WlLoadCurve *envelope = &solver->model->measured[i].envelope;
    covers &= travel(solver, i, last_step(solver)) >= OVERRUN * envelope->points[envelope->count - 1].x;
  }
  return covers;
}

static PetscErrorCode follow_path(Solver *solver)
{
  PetscFunctionBeginUser;
  WlAnalysis *analysis = &solver->analysis;
  WlResults *run       = analysis->results;
  PetscCall(wl_analysis_create_model(analysis));
  PetscCall(wl_analysis_prepare(analysis));
  if (analysis->elastic->growing_force == 0)
    WL_RAISE(analysis->comm, WL_BAD_INPUT, "%s: the loads have no resultant to compare with a measured force",
             run->deck->path);
  while (run->outcome.status == WL_OK && !covers_tests(solver) && !wl_path_finished(analysis->path, &run->history))
    PetscCall(wl_path_advance(analysis->path, (WlStepMonitor){limit_step_size, solver}, &run->history, &run->outcome));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void keep_curves(const WlCurveModel *model, const WlResults *run, WlCurveSolution *solution)
{
  solution->outcome = run->outcome;
  if (!run->history.count) return;
  solution->peak   = wl_computed_peak(run);
  solution->curves = WL_NEW(WlLoadCurve, model->deck->test_count);
  for (int i = 0; i < model->deck->test_count; i++)
    solution->curves[i] = wl_computed_curve(run, model->deck->tests + i);
  wl_warn_all(&solution->warnings, &run->warnings);
}

static PetscErrorCode solve(const WlCurveModel *model, const WlDeck *deck, WlCurveSolution *solution)
{
  PetscFunctionBeginUser;
  Solver solver  = {.model = model};
  WlError caught = {0};
  WlResults run;
  PetscCall(wl_catch_errors(&caught));
  wl_analysis_init(model->comm, deck, true, &run, &solver.analysis);
  const PetscErrorCode code = wl_analysis_end(&solver.analysis, follow_path(&solver));
  PetscCall(PetscPopErrorHandler());
  if (code) solution->outcome = caught;
  else keep_curves(model, &run, solution);
  wl_results_free(&run);
  if (code && caught.status != WL_BAD_INPUT && caught.status != WL_NO_CONVERGENCE)
    WL_RAISE(model->comm, WL_SYSTEM_FAILURE, "%s", caught.message);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_curve_model_predict(WlCurveModel *model, const double values[WL_CURVE_PARAMETERS],
                                      WlPrediction *prediction)
{
  for (int i = 0; i < model->solution_count; i++)
    if (can_reuse(model, model->solutions[i], values, prediction)) return PETSC_SUCCESS;
  WlCurveSolution *solution = WL_NEW(WlCurveSolution, 1);
  memcpy(solution->values, values, sizeof solution->values);
  model->solutions = wl_reallocate(model->solutions, (size_t)model->solution_count + 1, sizeof(WlCurveSolution *));
  model->solutions[model->solution_count++] = solution;
  *prediction                               = (WlPrediction){solution, 1, 1};

  WlDeck deck              = *model->deck;
  deck.materials           = wl_duplicate(deck.materials, (size_t)deck.material_count, sizeof(WlMaterialSpec));
  WlMaterialSpec *material = deck.materials + model->material;
  for (WlCurveParameter i = 0; i < WL_CURVE_PARAMETERS; i++) *field_of(material, i) = values[i];
  set_steps(&deck.steps);
  deck.test_count        = 0;
  deck.failure_count     = 0;
  deck.lifetime.given    = false;
  deck.reliability.given = false;
  PetscErrorCode code    = PETSC_SUCCESS;
  if (material->damage.fracture_energy == 0 &&
      material->damage.failure_strain * material->young <= material->damage.tensile_strength)
    wl_fail(&solution->outcome, WL_BAD_INPUT, "the failure strain falls below the elastic limit");
  else code = solve(model, &deck, solution);
  free(deck.materials);
  return code;
}

WlLoadCurve wl_predicted_curve(const WlPrediction *prediction, int test)
{
  WlLoadCurve curve = prediction->solution->curves[test];
  curve.points      = wl_duplicate(curve.points, (size_t)curve.count, sizeof *curve.points);
  for (int i = 0; i < curve.count; i++) {
    curve.points[i].x *= prediction->x_factor;
    curve.points[i].force *= prediction->force_factor;
  }
  return curve;
}

void wl_curve_model_free(WlCurveModel *model)
{
  for (int s = 0; s < model->solution_count; s++) {
    WlCurveSolution *solution = model->solutions[s];
    for (int i = 0; solution->curves && i < model->deck->test_count; i++) free(solution->curves[i].points);
    free(solution->curves);
    wl_warnings_free(&solution->warnings);
    free(solution);
  }
  for (int i = 0; model->measured && i < model->deck->test_count; i++) free(model->measured[i].envelope.points);
  free(model->measured);
  free(model->solutions);
}
