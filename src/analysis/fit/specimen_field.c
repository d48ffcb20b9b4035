#include "analysis/fit/specimen_field.h"

#include "analysis/analysis.h"
#include "analysis/fit/specimen_measure.h"
#include "base/memory.h"

/* An elastic body under constant loads is sampled at ELASTIC_LEVELS + 1 loads, down to this fraction of the least
   strength. */
enum { ELASTIC_LEVELS = 24 };
static const double LOWEST_ELASTIC_LEVEL = 0.1;
/* A softening body is sampled from this fraction of the least strength, at loads that differ by this ratio or more. */
static const double LOWEST_SOFTENING_LEVEL = 0.5;
static const double MIN_LEVEL_RATIO        = 1.002;
/* From this fraction of the least strength, a step adds at most this fraction of the greatest. */
static const double SHORT_STEPS_FROM   = 0.8;
static const double MAX_LOAD_INCREMENT = 0.03;

/* An elastic structure is sampled down from a load at which its hazard exceeds e³, as if its least strength were this
   fraction of that load. The search for the load takes at most so many doublings or halvings. */
static const double SURE_LOG_HAZARD          = 3;
static const double LEAST_STRUCTURE_STRENGTH = 0.02;
enum { MAX_DOUBLINGS = 60 };

typedef struct {
  WlAnalysis analysis;
  const WlSampleRequest *request;
  WlFitResults *results;
  WlMeasure measure;
  double least, greatest; /* of the data */
  WlStressHistogram histogram;
} FieldSampler;

/* In the data's unit. A testing machine loads the whole specimen, whichever part of it is meshed. */
static double measure_of(const FieldSampler *sampler, double load_factor, double force)
{
  const WlModel *model = sampler->analysis.model;
  const double unit    = sampler->results->kind == WL_LIFETIME_FIT ? 1 : sampler->results->unit_factor;
  if (sampler->measure == WL_NOMINAL_STRESS) return wl_model_nominal_stress(model, force) / unit;
  return sampler->measure == WL_FORCE_MEASURE ? model->whole_force_factor * force / unit : load_factor;
}

static PetscErrorCode choose_measure(FieldSampler *sampler)
{
  PetscFunctionBeginUser;
  const WlModel *model             = sampler->analysis.model;
  const WlElasticResponse *elastic = sampler->analysis.elastic;
  const bool has_force             = elastic->growing_generalised_force == elastic->growing_force;
  WlError error                    = {0};
  wl_choose_measure(model->deck, has_force, sampler->request, sampler->results, &sampler->measure, &error);
  PetscCall(wl_raise_together(sampler->analysis.comm, &error));
  if (sampler->measure == WL_NOMINAL_STRESS && model->deck->nominal.force == WL_MESHED_FORCE &&
      model->whole_force_factor != 1)
    wl_warn(&sampler->results->warnings,
            "%s: the nominal stress comes from the force on the mesh, which is 1/%g of that on the specimen; unless "
            "`nominal` allows for that, set nominal.force: whole",
            model->deck->path, model->whole_force_factor);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For a lifetime, the strength that is used up in one unit of the data's time. */
static double effective_stress(const FieldSampler *sampler, double stress)
{
  if (sampler->results->kind != WL_LIFETIME_FIT) return stress;
  return wl_strength_used(&sampler->request->growth, stress, sampler->results->unit_factor);
}

static void note_largest(void *context, double stress, double rves)
{
  FieldSampler *sampler = context;
  if (rves > 0) sampler->histogram.largest = fmax(sampler->histogram.largest, effective_stress(sampler, stress));
}

static void add_stress(void *context, double stress, double rves)
{
  FieldSampler *sampler = context;
  wl_stress_histogram_add(&sampler->histogram, effective_stress(sampler, stress), rves);
}

/* Adds the stresses of a state to the specimen, unless none is tensile. */
static PetscErrorCode add_level(FieldSampler *sampler, const WlState *state, WlStep *step, double load)
{
  PetscFunctionBeginUser;
  const WlAnalysis *analysis = &sampler->analysis;
  WlHistory none             = analysis->results->history;
  bool shorten               = false;
  none.count                 = 0;
  PetscCall(wl_failure_evaluate(analysis->failure, &none, state, step, &shorten));
  sampler->histogram = (WlStressHistogram){0};
  PetscCall(wl_failure_visit_stresses(analysis->failure, 0, note_largest, sampler));
  PetscCall(wl_max(analysis->comm, 1, &sampler->histogram.largest));
  if (sampler->histogram.largest == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(wl_failure_visit_stresses(analysis->failure, 0, add_stress, sampler));
  PetscCall(wl_sum(analysis->comm, 4 * WL_STRESS_BINS, sampler->histogram.moments[0]));
  WlSpecimen *specimen = &sampler->results->fit.model.specimen;
  specimen->levels     = wl_reallocate(specimen->levels, (size_t)specimen->count + 1, sizeof(WlLoadLevel));
  specimen->levels[specimen->count++] = wl_load_level(&sampler->histogram, load);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode add_elastic_level(FieldSampler *sampler, double value, double load)
{
  const WlModel *model             = sampler->analysis.model;
  const WlElasticResponse *elastic = sampler->analysis.elastic;
  const double start               = measure_of(sampler, 0, elastic->constant_force);
  WlStep step                      = wl_step_create(&sampler->analysis.results->history);
  step.number                      = 1;
  step.load_factor                 = (value - start) / measure_of(sampler, 1, elastic->growing_force);
  step.force                       = elastic->constant_force + step.load_factor * elastic->growing_force;
  step.generalised_force = elastic->constant_generalised_force + step.load_factor * elastic->growing_generalised_force;
  WlState state          = wl_state_create(model);
  wl_elastic_state(model, elastic, step.load_factor, &state);
  const PetscErrorCode code = add_level(sampler, &state, &step, load);
  wl_state_free(&state);
  wl_step_free(&step);
  return code;
}

static PetscErrorCode sample_elastic_body(FieldSampler *sampler)
{
  PetscFunctionBeginUser;
  if (sampler->results->kind == WL_LIFETIME_FIT)
    PetscFunctionReturn(add_elastic_level(sampler, sampler->request->stress, 1));
  /* With constant loads the stresses are not proportional, and are needed well below the data for the quantiles. */
  for (int i = sampler->analysis.elastic->constant ? ELASTIC_LEVELS : 0; i >= 0; i--) {
    const double exponent = (double)(i * i) / (ELASTIC_LEVELS * ELASTIC_LEVELS);
    const double value = sampler->greatest * pow(LOWEST_ELASTIC_LEVEL * sampler->least / sampler->greatest, exponent);
    PetscCall(add_elastic_level(sampler, value, value));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Keeps the steps close enough to interpolate between, and leaves the hazard to the few that are kept. */
static PetscErrorCode limit_step_size(void *context, const WlState *state, WlStep *step, bool *shorten)
{
  (void)state;
  const FieldSampler *sampler = context;
  const WlHistory *history    = &sampler->analysis.results->history;
  const WlStep *last          = history->count ? history->steps + history->count - 1 : NULL;
  const double before         = last ? measure_of(sampler, last->load_factor, last->force) : 0;
  const double now            = measure_of(sampler, step->load_factor, step->force);
  *shorten                    = step->number > 0 && now > SHORT_STEPS_FROM * sampler->least &&
             now - before > MAX_LOAD_INCREMENT * sampler->greatest;
  return PETSC_SUCCESS;
}

static WlPeak peak_so_far(const WlAnalysis *analysis)
{
  const WlResults *run = analysis->results;
  return wl_path_peak(analysis->path, &run->history,
                      run->outcome.status != WL_OK || wl_path_finished(analysis->path, &run->history));
}

/* Whether the stresses must be taken along the path. */
static bool is_nonlinear(const WlModel *model)
{
  return model->softens || wl_deck_is_nonsmooth(model->deck);
}

static PetscErrorCode sample_softening_body(FieldSampler *sampler, double *peak)
{
  PetscFunctionBeginUser;
  WlAnalysis *analysis = &sampler->analysis;
  WlResults *run       = analysis->results;
  double reached       = 0;
  while (reached < sampler->greatest && !wl_path_finished(analysis->path, &run->history)) {
    PetscCall(wl_path_advance(analysis->path, (WlStepMonitor){limit_step_size, sampler}, &run->history, &run->outcome));
    if (run->history.count == 0) break;
    const WlPeak highest = peak_so_far(analysis);
    if (highest.passed) {
      run->outcome = (WlError){0}; /* what comes after the peak is no part of the strength */
      *peak        = measure_of(sampler, highest.load.load_factor, highest.load.force);
      PetscFunctionReturn(PETSC_SUCCESS);
    }
    if (run->outcome.status != WL_OK) break;
    WlStep *step       = run->history.steps + run->history.count - 1;
    const double value = measure_of(sampler, step->load_factor, step->force);
    if (highest.step < run->history.count - 1) continue;
    if (value > MIN_LEVEL_RATIO * reached && value > LOWEST_SOFTENING_LEVEL * sampler->least)
      PetscCall(add_level(sampler, wl_path_state(analysis->path), step, value));
    reached = fmax(reached, value);
  }
  PetscCall(wl_raise_together(analysis->comm, &run->outcome));
  if (reached < sampler->greatest)
    WL_RAISE(
        analysis->comm, WL_BAD_INPUT,
        "%s: the loading ends at a %s of %.6g, short of both the peak and the largest strength, %.6g; raise the loads",
        run->deck->path, sampler->results->measure, reached, sampler->greatest);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode sample_body(FieldSampler *sampler, double *peak)
{
  PetscFunctionBeginUser;
  PetscCall(wl_analysis_adapt(&sampler->analysis));
  PetscCall(wl_analysis_create_model(&sampler->analysis));
  PetscCall(wl_analysis_prepare(&sampler->analysis));
  PetscCall(choose_measure(sampler));
  if (sampler->results->kind == WL_LIFETIME_FIT && wl_deck_is_nonsmooth(sampler->analysis.model->deck))
    WL_RAISE(sampler->analysis.comm, WL_BAD_INPUT,
             "%s: a lifetime rests on the stresses of a linear body, and joints, `closure` or the water make this one "
             "nonlinear",
             sampler->analysis.model->deck->path);
  PetscCall(is_nonlinear(sampler->analysis.model) ? sample_softening_body(sampler, peak)
                                                  : sample_elastic_body(sampler));
  if (sampler->results->fit.model.specimen.count == 0 && isinf(*peak))
    WL_RAISE(sampler->analysis.comm, WL_BAD_INPUT, "%s: the loads put no tension on the material",
             sampler->analysis.model->deck->path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_specimen_field(MPI_Comm comm, const WlSpecimenDeck *specimen, WlFitResults *results, double *peak)
{
  const WlSample *sample = &results->fit.sample;
  FieldSampler sampler   = {.request  = &specimen->request,
                            .results  = results,
                            .least    = sample->least,
                            .greatest = sample->observations[sample->count - 1].value};
  WlResults run;
  wl_analysis_init(comm, &specimen->deck, true, &run, &sampler.analysis);
  const PetscErrorCode code = wl_analysis_end(&sampler.analysis, sample_body(&sampler, peak));
  results->mesh_error       = fabs(run.accuracy.entries[0].error);
  wl_warn_all(&results->warnings, &run.warnings);
  wl_warn_all(&results->warnings, &run.failure_warnings);
  wl_results_free(&run);
  return code;
}

static PetscErrorCode is_sure_to_fail(FieldSampler *sampler, const WlGraft *material, double load_factor, bool *sure)
{
  PetscFunctionBeginUser;
  WlSpecimen *body = &sampler->results->fit.model.specimen;
  PetscCall(add_elastic_level(sampler, load_factor, load_factor));
  *sure       = body->count > 0 && wl_specimen_log_hazard(body, material, load_factor) > SURE_LOG_HAZARD;
  body->count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void add_response(const FieldSampler *sampler, WlLoad load, WlStructureField *field)
{
  const WlElasticResponse *elastic = sampler->analysis.elastic;
  load.force *= elastic->growing_force != 0 ? sampler->analysis.model->whole_force_factor : NAN;
  field->response = wl_reallocate(field->response, (size_t)field->response_count + 1, sizeof(WlLoad));
  field->response[field->response_count++] = load;
}

static PetscErrorCode sample_elastic_structure(FieldSampler *sampler, const WlGraft *material, WlStructureField *field)
{
  PetscFunctionBeginUser;
  const WlElasticResponse *elastic = sampler->analysis.elastic;
  double load_factor               = 1;
  bool sure_at_first               = false;
  PetscCall(is_sure_to_fail(sampler, material, load_factor, &sure_at_first));
  bool sure = sure_at_first;
  for (int i = 0; i < MAX_DOUBLINGS && sure == sure_at_first; i++) {
    load_factor *= sure_at_first ? 0.5 : 2;
    PetscCall(is_sure_to_fail(sampler, material, load_factor, &sure));
  }
  sampler->greatest = sure_at_first ? 2 * load_factor : load_factor;
  sampler->least    = LEAST_STRUCTURE_STRENGTH * sampler->greatest;
  PetscCall(sample_elastic_body(sampler));
  field->least    = elastic->constant ? LOWEST_ELASTIC_LEVEL * sampler->least : 0;
  field->greatest = sampler->greatest;
  add_response(sampler, (WlLoad){1, elastic->constant_force + elastic->growing_force}, field);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The steps are those of a run, which shortens them where a quantile lies. */
static PetscErrorCode sample_softening_structure(FieldSampler *sampler, WlStructureField *field)
{
  PetscFunctionBeginUser;
  WlAnalysis *analysis = &sampler->analysis;
  WlResults *run       = analysis->results;
  while (!field->peaks && !wl_path_finished(analysis->path, &run->history)) {
    PetscCall(wl_analysis_advance(analysis));
    const WlPeak peak = run->history.count ? peak_so_far(analysis) : (WlPeak){.passed = false};
    if (peak.passed) run->outcome = (WlError){0};
    PetscCall(wl_raise_together(analysis->comm, &run->outcome));
    const WlStep *last = run->history.steps + run->history.count - 1;
    const WlLoad load  = peak.passed ? peak.load : wl_step_load(last);
    field->peaks       = peak.passed;
    /* After the highest step, a prescribed displacement goes on rising while the load falls. */
    if (load.load_factor <= field->greatest || (!peak.passed && peak.step < run->history.count - 1)) continue;
    if (field->greatest == 0 && analysis->elastic->constant) field->least = load.load_factor;
    field->greatest = load.load_factor;
    add_response(sampler, load, field);
    if (peak.passed) break;
    WlStep step               = wl_step_copy(&run->history, last);
    const PetscErrorCode code = add_level(sampler, wl_path_state(analysis->path), &step, load.load_factor);
    wl_step_free(&step);
    PetscCall(code);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode sample_structure(FieldSampler *sampler, const WlGraft *material, WlStructureField *field)
{
  PetscFunctionBeginUser;
  WlAnalysis *analysis = &sampler->analysis;
  PetscCall(wl_analysis_adapt(analysis));
  PetscCall(wl_analysis_create_model(analysis));
  PetscCall(wl_analysis_prepare(analysis));
  add_response(sampler, (WlLoad){0, analysis->elastic->constant_force}, field);
  PetscCall(is_nonlinear(analysis->model) ? sample_softening_structure(sampler, field)
                                          : sample_elastic_structure(sampler, material, field));
  if (sampler->results->fit.model.specimen.count == 0)
    WL_RAISE(analysis->comm, WL_BAD_INPUT, "%s: the loads put no tension on the material", analysis->model->deck->path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_structure_field(MPI_Comm comm, const WlSpecimenDeck *structure, const WlGraft *material,
                                  WlStructureField *field, WlWarnings *warnings)
{
  WlFitResults levels  = {.kind = WL_STRENGTH_FIT};
  FieldSampler sampler = {.request = &structure->request, .results = &levels, .measure = WL_LOAD_FACTOR_MEASURE};
  WlResults run;
  wl_analysis_init(comm, &structure->deck, true, &run, &sampler.analysis);
  const PetscErrorCode code = wl_analysis_end(&sampler.analysis, sample_structure(&sampler, material, field));
  field->body               = levels.fit.model.specimen;
  wl_warn_all(warnings, &run.warnings);
  wl_warn_all(warnings, &run.failure_warnings);
  wl_results_free(&run);
  return code;
}
