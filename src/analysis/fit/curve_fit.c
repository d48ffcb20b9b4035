#include "analysis/fit/curve_fit.h"

#include <string.h>

#include <gsl/gsl_cdf.h>

#include "analysis/fit/curve_search.h"
#include "analysis/measured_curves.h"
#include "base/memory.h"
#include "base/words.h"
#include "output/terminal.h"

/* A compliance shows if it lies this many standard deviations above zero. A gauge on the specimen seldom has one, and
   with a free modulus an error of the softening law can pass for it, so that case needs more. */
static const double SHOWN_COMPLIANCE  = 3;
static const double PROVEN_COMPLIANCE = 10;
/* It can also win that test, and drive the modulus up without bound. Beyond this factor on the deck's it is dropped. */
static const double CREDIBLE_STIFFENING = 2;
/* Two parameters are inseparable if they correlate so strongly, and a 95% interval is wider than ± this fraction. */
static const double STRONG_CORRELATION = 0.9;
static const double WIDE_INTERVAL      = 0.1;
/* A parameter is undetermined if the ends of its interval have a greater ratio. */
static const double WIDEST_INTERVAL = 10;
/* A start that misses a force or an x by this factor points to a wrong unit. */
static const double WRONG_UNIT = 30;
/* A root-mean-square misfit above this fraction of the peak draws a warning. */
static const double POOR_FIT = 0.05;

typedef struct {
  MPI_Comm comm;
  const WlCurveFitRequest *request;
  WlCurveResults *results;
  WlCurveProblem problem;
  WlCurveSearch search;
  WlTerminal terminal;
} CurveFit;

static WlStatus choose_material(const WlDeck *deck, const char *wanted, int *material, WlError *error)
{
  int candidates = 0;
  for (int i = 0; i < deck->material_count; i++) {
    if (!deck->materials[i].damage.given || (wanted && !wl_same_word(deck->materials[i].name, wanted))) continue;
    *material = i;
    candidates++;
  }
  if (candidates == 1) return WL_OK;
  if (candidates > 1)
    return wl_fail(error, WL_BAD_INPUT, "%s: several materials have `damage`; choose one with --material", deck->path);
  if (wanted) return wl_fail(error, WL_BAD_INPUT, "%s: there is no material \"%s\" with `damage`", deck->path, wanted);
  return wl_fail(error, WL_BAD_INPUT, "%s: no material has `damage`; give it first guesses to start from", deck->path);
}

static bool same_unit(const char *first, const char *second)
{
  return wl_same_word(first, second) || wl_unit(first).size == wl_unit(second).size;
}

static WlStatus check_model(const CurveFit *fit, WlCurveModel *model, WlError *error)
{
  const WlDeck *deck = model->deck;
  if (!deck->test_count)
    return wl_fail(error, WL_BAD_INPUT,
                   "%s: there is no curve to fit; add one, as in `tests: [{file: beam.csv, x: cmod}]`", deck->path);
  WL_TRY(choose_material(deck, fit->request->material, &model->material, error));
  const WlDeck *first_deck       = fit->problem.models->deck;
  const WlMaterialSpec *material = deck->materials + model->material;
  const WlMaterialSpec *first    = first_deck->materials + fit->problem.models->material;
  if (!same_unit(deck->units.length, first_deck->units.length) ||
      !same_unit(deck->units.force, first_deck->units.force))
    return wl_fail(error, WL_BAD_INPUT, "%s: the units differ from those of %s", deck->path, first_deck->path);
  if (material->damage.law != first->damage.law || material->damage.regularization != first->damage.regularization ||
      !material->damage.fracture_energy != !first->damage.fracture_energy)
    return wl_fail(error, WL_BAD_INPUT, "%s: `damage` must have the same law and keys as in %s", material->place,
                   first_deck->path);
  if (fit->request->free[WL_CURVE_LENGTH] && material->damage.regularization != WL_NONLOCAL_DAMAGE)
    return wl_fail(error, WL_BAD_INPUT, "%s: a crack band has no nonlocal length to fit", material->place);
  return WL_OK;
}

/* Of the curves, without the peaks' own residuals. */
static double misfit(const CurveFit *fit)
{
  double squares = 0;
  for (const WlFittedTest *test = fit->problem.tests; test < fit->problem.tests + fit->problem.test_count; test++)
    for (int i = 0; i < test->residual_count; i++) squares += pow(fit->search.residuals[test->first_residual + i], 2);
  return sqrt(squares / (WL_CURVE_PARTS * fit->problem.test_count));
}

static double parameter_value(const CurveFit *fit, WlCurveParameter parameter)
{
  const double start = fit->problem.start[parameter];
  return isnan(start) ? wl_curve_model_value(fit->problem.models, parameter)
                      : start * exp(fit->search.unknowns[parameter]);
}

static void show_progress(void *context)
{
  CurveFit *fit    = context;
  char values[256] = "";
  for (WlCurveParameter i = 0; i < WL_CURVE_PARAMETERS; i++)
    if (fit->request->free[i])
      snprintf(values + strlen(values), sizeof values - strlen(values), "  %s %-9.5g",
               wl_curve_parameter_name(fit->results, i), parameter_value(fit, i));
  wl_terminal_say(&fit->terminal, "solution %3d  misfit %6.2f%%%s", wl_curve_problem_solutions(&fit->problem),
                  100 * misfit(fit), values);
}

static const WlTestSpec *spec_of(const WlFittedTest *test)
{
  return test->model->deck->tests + test->index;
}

static PetscErrorCode set_up(CurveFit *fit)
{
  PetscFunctionBeginUser;
  WlCurveProblem *problem = &fit->problem;
  problem->model_count    = fit->results->deck_count;
  problem->models         = WL_NEW(WlCurveModel, problem->model_count);
  for (int i = 0; i < problem->model_count; i++) {
    WlCurveModel *model = problem->models + i;
    WlError error       = {0};
    *model              = (WlCurveModel){.comm = fit->comm, .deck = fit->results->decks + i};
    check_model(fit, model, &error);
    PetscCall(wl_raise_together(fit->comm, &error));
    PetscCall(wl_read_measured_curves(fit->comm, model->deck, &model->measured, &fit->results->warnings));
  }
  fit->results->material = problem->models->material;
  problem->peak_weight   = fit->request->peak_weight;
  wl_curve_problem_set_up(problem);
  WlCurveSearch *search = &fit->search;
  *search =
      (WlCurveSearch){.problem       = problem,
                      .free          = WL_NEW(bool, problem->unknown_count),
                      .unknowns      = WL_NEW(double, problem->unknown_count),
                      .residuals     = WL_NEW(double, problem->residual_count),
                      .max_solutions = (int)fmin((double)fit->request->max_solves * problem->model_count, INT_MAX),
                      .show_progress = show_progress,
                      .context       = fit};
  search->jacobian = gsl_matrix_calloc((size_t)problem->residual_count, (size_t)problem->unknown_count);
  for (WlCurveParameter i = 0; i < WL_CURVE_PARAMETERS; i++) {
    search->free[i]   = fit->request->free[i];
    problem->start[i] = search->free[i] ? wl_curve_model_value(problem->models, i) : NAN;
  }
  for (int t = 0; t < problem->test_count; t++) {
    const WlFittedTest *test                   = problem->tests + t;
    search->free[wl_slack_unknown(t)]          = true;
    search->unknowns[wl_compliance_unknown(t)] = spec_of(test)->compliance * test->peak.force / test->peak.x;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode check_start(CurveFit *fit, const WlFittedTest *test)
{
  PetscFunctionBeginUser;
  WlPrediction prediction;
  PetscCall(wl_curve_problem_predict(&fit->problem, test->model, fit->search.unknowns, &prediction));
  const WlReading peak = wl_curve_peak(prediction.solution->curves + test->index);
  const double x       = peak.x + spec_of(test)->compliance * peak.force;
  if (fmax(fabs(log(peak.force / test->peak.force)), fabs(log(x / test->peak.x))) < log(WRONG_UNIT))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(wl_raise_together(fit->comm, &prediction.solution->outcome));
  WL_RAISE(fit->comm, WL_BAD_INPUT,
           "%s: the test peaks with %.4g at %.4g, but the deck reaches %.4g at %.4g; check the columns and the units "
           "(`force_unit`, `x_unit`), or start from nearer values",
           spec_of(test)->place, test->peak.force, test->peak.x, peak.force, x);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode evaluate_start(CurveFit *fit)
{
  PetscFunctionBeginUser;
  WlCurveSearch *search = &fit->search;
  WlError refusal;
  PetscCall(wl_curve_residuals(&fit->problem, search->unknowns, search->residuals, &refusal));
  PetscCall(wl_raise_together(fit->comm, &refusal));
  for (int t = 0; t < fit->problem.test_count; t++) PetscCall(check_start(fit, fit->problem.tests + t));
  show_progress(fit);
  PetscCall(wl_curve_search_evaluate(search));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double deviation(const WlLinearisedFit *linear, int unknown)
{
  return sqrt(gsl_matrix_get(linear->covariance, (size_t)unknown, (size_t)unknown));
}

/* Frees the compliances that are asked for, or that a linearised fit finds clearly positive. Returns their number. */
static int free_compliances(CurveFit *fit)
{
  WlCurveSearch *search = &fit->search;
  for (int t = 0; t < fit->problem.test_count; t++)
    search->free[wl_compliance_unknown(t)] = spec_of(fit->problem.tests + t)->compliance == 0;
  WlLinearisedFit linear = wl_linearised_fit(search);
  int count              = 0;
  for (int t = 0; t < fit->problem.test_count; t++) {
    const int unknown   = wl_compliance_unknown(t);
    const bool doubtful = spec_of(fit->problem.tests + t)->gauge >= 0 && search->free[WL_CURVE_YOUNG];
    const double needed = doubtful ? PROVEN_COMPLIANCE : SHOWN_COMPLIANCE;
    search->free[unknown] &= fit->request->compliance == WL_COMPLIANCE_FITTED ||
                             gsl_vector_get(linear.step, (size_t)unknown) > needed * deviation(&linear, unknown);
    count += search->free[unknown];
  }
  wl_linearised_fit_free(&linear);
  return count;
}

/* No machine has a negative compliance. Returns whether there was one. */
static bool hold_negative_compliances(CurveFit *fit)
{
  bool found = false;
  for (int t = 0; t < fit->problem.test_count; t++) {
    const int unknown = wl_compliance_unknown(t);
    if (fit->search.unknowns[unknown] >= 0) continue;
    fit->search.unknowns[unknown] = 0;
    fit->search.free[unknown]     = false;
    found                         = true;
  }
  return found;
}

static PetscErrorCode minimize_with_compliances(CurveFit *fit)
{
  PetscFunctionBeginUser;
  WlCurveSearch *search = &fit->search;
  wl_terminal_say(&fit->terminal, "With the machine's compliance:");
  PetscCall(wl_curve_search_minimize(search));
  for (int t = 0; t < fit->problem.test_count; t++)
    fit->problem.tests[t].compliance_fitted = search->free[wl_compliance_unknown(t)];
  while (hold_negative_compliances(fit)) {
    PetscCall(wl_curve_search_evaluate(search));
    PetscCall(wl_curve_search_minimize(search));
  }
  /* One that ends at zero is still uncertain, and widens the intervals. */
  for (int t = 0; t < fit->problem.test_count; t++)
    search->free[wl_compliance_unknown(t)] = fit->problem.tests[t].compliance_fitted;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Goes back to the unknowns of the fit with no compliance, whose solutions are still kept. */
static PetscErrorCode drop_compliances(CurveFit *fit, const double *unknowns, bool converged)
{
  WlCurveSearch *search = &fit->search;
  wl_warn(&fit->results->warnings,
          "a compliance of the machine fits the curves better, but only with young at %.3g, so it was left out; if you "
          "know young, use `--hold young`",
          parameter_value(fit, WL_CURVE_YOUNG));
  memcpy(search->unknowns, unknowns, (size_t)fit->problem.unknown_count * sizeof *unknowns);
  search->converged = converged;
  for (int t = 0; t < fit->problem.test_count; t++) {
    search->free[wl_compliance_unknown(t)]  = false;
    fit->problem.tests[t].compliance_fitted = false;
  }
  return wl_curve_search_evaluate(search);
}

static PetscErrorCode minimize(CurveFit *fit)
{
  PetscFunctionBeginUser;
  WlCurveSearch *search = &fit->search;
  PetscCall(wl_curve_search_minimize(search));
  if (fit->request->compliance == WL_COMPLIANCE_NONE || !free_compliances(fit)) PetscFunctionReturn(PETSC_SUCCESS);

  double *before       = wl_duplicate(search->unknowns, (size_t)fit->problem.unknown_count, sizeof *before);
  const bool converged = search->converged;
  PetscErrorCode code  = minimize_with_compliances(fit);
  const bool credible  = search->unknowns[WL_CURVE_YOUNG] <= fmax(before[WL_CURVE_YOUNG], 0) + log(CREDIBLE_STIFFENING);
  if (!code && !credible && fit->request->compliance != WL_COMPLIANCE_FITTED)
    code = drop_compliances(fit, before, converged);
  free(before);
  PetscFunctionReturn(code);
}

static double half_interval(const CurveFit *fit, const WlLinearisedFit *linear, int unknown)
{
  const double freedom = fmax(fit->problem.residual_count - WL_CURVE_PARAMETERS - fit->problem.test_count, 1);
  return gsl_cdf_tdist_Qinv(0.025, freedom) * deviation(linear, unknown);
}

static WlEstimate material_estimate(const CurveFit *fit, const WlLinearisedFit *linear, WlCurveParameter parameter)
{
  const char *name   = wl_curve_parameter_name(fit->results, parameter);
  const double value = parameter_value(fit, parameter);
  if (!fit->search.free[parameter]) return wl_held_estimate(value > 0 ? name : NULL, WL_GIVEN, value);
  const double factor = exp(half_interval(fit, linear, (int)parameter));
  if (factor * factor > WIDEST_INTERVAL) return wl_held_estimate(name, WL_UNDETERMINED, value);
  return (WlEstimate){name, WL_FITTED, value, value / factor, value * factor};
}

static WlEstimate compliance_estimate(const CurveFit *fit, const WlLinearisedFit *linear, int t)
{
  const WlFittedTest *test = fit->problem.tests + t;
  const int unknown        = wl_compliance_unknown(t);
  const double unit        = test->peak.x / test->peak.force;
  const double value       = unit * fit->search.unknowns[unknown];
  if (!fit->search.free[unknown])
    return wl_held_estimate("compliance",
                            value > 0 || fit->request->compliance == WL_COMPLIANCE_NONE ? WL_GIVEN : WL_ASSUMED, value);
  const double half = unit * half_interval(fit, linear, unknown);
  return (WlEstimate){"compliance", WL_FITTED, value, fdim(value, half), value + half};
}

static void list_inseparable(const CurveFit *fit, const WlLinearisedFit *linear)
{
  WlCurveResults *results = fit->results;
  for (int i = 0; i < WL_CURVE_PARAMETERS; i++) {
    double strongest_compliance = 0;
    for (int j = i + 1; j < fit->problem.unknown_count && fit->search.free[i]; j++) {
      const bool material = j < WL_CURVE_PARAMETERS;
      if (!fit->search.free[j] || (!material && j != wl_compliance_unknown((j - WL_CURVE_PARAMETERS) / 2))) continue;
      const double correlation =
          gsl_matrix_get(linear->covariance, (size_t)i, (size_t)j) / (deviation(linear, i) * deviation(linear, j));
      const double width = fmax(half_interval(fit, linear, i), material ? half_interval(fit, linear, j) : 0);
      if (fabs(correlation) < STRONG_CORRELATION || width < WIDE_INTERVAL) continue;
      if (material) wl_add_inseparable(results, results->parameters[i].name, results->parameters[j].name, correlation);
      else if (fabs(correlation) > fabs(strongest_compliance)) strongest_compliance = correlation;
    }
    if (strongest_compliance != 0)
      wl_add_inseparable(results, results->parameters[i].name, "compliance", strongest_compliance);
  }
}

/* The displacement under the load usually includes the machine's, so a compliance that did not show may yet hide there.
 */
static void find_inseparable(const CurveFit *fit)
{
  for (int t = 0; t < fit->problem.test_count; t++)
    if (spec_of(fit->problem.tests + t)->gauge < 0 && fit->results->compliances[t].kind == WL_ASSUMED)
      fit->search.free[wl_compliance_unknown(t)] = true;
  WlLinearisedFit linear = wl_linearised_fit(&fit->search);
  list_inseparable(fit, &linear);
  wl_linearised_fit_free(&linear);
}

static PetscErrorCode compare_test(const CurveFit *fit, const WlLinearisedFit *linear, int t)
{
  PetscFunctionBeginUser;
  const WlFittedTest *test = fit->problem.tests + t;
  WlCurveResults *results  = fit->results;
  WlPrediction prediction;
  PetscCall(wl_curve_problem_predict(&fit->problem, test->model, fit->search.unknowns, &prediction));
  const WlCurveSolution *solution = prediction.solution;
  const WlLoadCurve curve         = wl_predicted_curve(&prediction, test->index);
  WlMeasuredCurve *measured       = results->measured + t;
  *measured                       = test->model->measured[test->index];
  measured->envelope.points =
      wl_duplicate(measured->envelope.points, (size_t)measured->envelope.count, sizeof(WlReading));
  results->compliances[t] = compliance_estimate(fit, linear, t);
  results->comparisons[t] =
      wl_compare_curves(spec_of(test), measured, &curve, solution->peak * prediction.force_factor,
                        results->compliances[t].value, fit->search.unknowns[wl_slack_unknown(t)] * test->peak.x);
  results->test_count++;
  free(curve.points);
  wl_warn_all(&results->warnings, &solution->warnings);
  if (solution->outcome.status != WL_OK)
    wl_warn(&results->warnings, "%s: the fitted curve ends before the test does, so the fit is not to be trusted: %s",
            test->model->deck->path, solution->outcome.message);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void warn_of_doubts(const CurveFit *fit)
{
  WlCurveResults *results = fit->results;
  if (!results->converged)
    wl_warn(&results->warnings, "the fit stopped short of the best values; start again from those below%s",
            results->solutions >= fit->search.max_solutions ? ", or raise --max-solves"
                                                            : ", with a higher steps.count");
  for (int i = 0; i < WL_CURVE_PARAMETERS; i++)
    if (results->parameters[i].kind == WL_UNDETERMINED)
      wl_warn(&results->warnings, "the data do not determine %s; hold it, or add a test of another size or notch",
              results->parameters[i].name);
  for (const WlInseparable *pair = results->inseparable; pair < results->inseparable + results->inseparable_count;
       pair++)
    wl_warn(
        &results->warnings,
        "the data cannot separate %s from %s (correlation %.2f); hold one of them, or add a test of another size or "
        "notch",
        pair->first, pair->second, pair->correlation);
  if (results->misfit > POOR_FIT)
    wl_warn(
        &results->warnings,
        "the fitted curves miss the tests by %.0f%% of the peak on average; check the decks, or try another damage.law",
        100 * results->misfit);
}

static PetscErrorCode conclude(const CurveFit *fit)
{
  WlCurveResults *results = fit->results;
  WlLinearisedFit linear  = wl_linearised_fit(&fit->search);
  results->solutions      = wl_curve_problem_solutions(&fit->problem);
  results->converged      = fit->search.converged;
  results->misfit         = misfit(fit);
  results->measured       = WL_NEW(WlMeasuredCurve, fit->problem.test_count);
  results->comparisons    = WL_NEW(WlTestComparison, fit->problem.test_count);
  results->compliances    = WL_NEW(WlEstimate, fit->problem.test_count);
  for (WlCurveParameter i = 0; i < WL_CURVE_PARAMETERS; i++)
    results->parameters[i] = material_estimate(fit, &linear, i);
  PetscErrorCode code = PETSC_SUCCESS;
  for (int t = 0; t < fit->problem.test_count && !code; t++) code = compare_test(fit, &linear, t);
  find_inseparable(fit);
  warn_of_doubts(fit);
  wl_linearised_fit_free(&linear);
  return code;
}

PetscErrorCode wl_fit_curves(MPI_Comm comm, const WlCurveFitRequest *request, WlCurveResults *results)
{
  CurveFit fit = {
      .comm = comm, .request = request, .results = results, .terminal = wl_terminal_create(comm, request->quiet)};
  PetscErrorCode code = set_up(&fit);
  if (!code) code = evaluate_start(&fit);
  if (!code) code = minimize(&fit);
  if (!code) code = conclude(&fit);
  if (fit.search.jacobian) gsl_matrix_free(fit.search.jacobian);
  free(fit.search.free);
  free(fit.search.unknowns);
  free(fit.search.residuals);
  wl_curve_problem_free(&fit.problem);
  wl_terminal_free(&fit.terminal);
  return code;
}
