#include "failure/failure.h"

#include "base/memory.h"
#include "failure/failure_private.h"
#include "failure/rising_branch.h"
#include "failure/solution_stress.h"
#include "hazard/stress/centre_stress.h"

/* A strain below this share of the displacement over the body's size is the rounding error of a rigid motion. */
static const double RIGID_STRAIN = 1e-7;

/* Keeps a hazard per volume within the range of a double. */
static const double LARGEST_LOG_HAZARD = 600;

PetscErrorCode wl_failure_check_laws(MPI_Comm comm, const WlDeck *deck)
{
  PetscFunctionBeginUser;
  WlGraft law;
  for (int i = 0; i < deck->failure_count; i++)
    for (int m = 0; m < deck->material_count; m++)
      if (deck->materials[m].statistics.given && !wl_is_sampled(&deck->failures[i]))
        PetscCall(wl_entry_law(comm, &deck->failures[i], &deck->materials[m], &law));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode prepare_geometry(WlFailure *failure)
{
  PetscFunctionBeginUser;
  if (failure->cells) PetscFunctionReturn(PETSC_SUCCESS);
  const WlDeck *deck   = failure->model->deck;
  double cell_reach    = 0;
  double surface_reach = 0;
  for (const WlMaterialSpec *material = deck->materials; material < deck->materials + deck->material_count;
       material++) {
    cell_reach = fmax(cell_reach, wl_kernel_reach(&material->nonlocal));
    if (wl_kernel_needs_surface(&material->nonlocal) || deck->joint_count)
      surface_reach = fmax(surface_reach, wl_kernel_reach(&material->nonlocal));
  }
  for (int i = 0; i < deck->failure_count; i++) {
    const double layer = wl_thickest_layer(deck, &deck->failures[i]);
    cell_reach         = fmax(cell_reach, layer);
    surface_reach      = fmax(surface_reach, WL_LAYER_REACH * layer);
  }
  PetscCall(wl_cells_create(failure->model, cell_reach, &failure->cells));
  if (surface_reach > 0) PetscCall(wl_surface_create(failure->model, surface_reach, &failure->surface));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The stress below which the growing loads count as moving the body rigidly. */
static PetscErrorCode find_rounding_stress(const WlModel *model, const double *displacement, double *stress)
{
  PetscFunctionBeginUser;
  double motion = 0;
  for (int i = 0; i < wl_owned_unknowns(model); i++) motion = fmax(motion, fabs(displacement[i]));
  PetscCall(wl_max(model->comm, 1, &motion));
  double size = 0;
  for (int axis = 0; axis < model->dimension; axis++)
    size = fmax(size, model->part.bounds.high[axis] - model->part.bounds.low[axis]);
  double young = INFINITY;
  for (int m = 0; m < model->deck->material_count; m++) young = fmin(young, model->deck->materials[m].young);
  *stress = RIGID_STRAIN * young * motion / size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A settlement of a statically determinate body causes no stress, and its rounding error must not become a strength. */
static PetscErrorCode create_elastic_field(WlFailure *failure)
{
  PetscFunctionBeginUser;
  const WlElasticResponse *response = failure->response;
  double rounding                   = 0;
  PetscCall(find_rounding_stress(failure->model, response->growing, &rounding));
  PetscCall(wl_response_stress_field(failure->cells, response, &failure->elastic));
  if (failure->elastic.magnitude >= rounding) PetscFunctionReturn(PETSC_SUCCESS);

  wl_field_free(&failure->elastic);
  WlElasticResponse unstressed = *response;
  unstressed.growing           = WL_NEW(double, wl_local_unknowns(failure->model));
  unstressed.heating.growing   = NULL;
  const PetscErrorCode code    = wl_response_stress_field(failure->cells, &unstressed, &failure->elastic);
  free(unstressed.growing);
  PetscFunctionReturn(code);
}

PetscErrorCode wl_failure_create(const WlModel *model, const WlElasticResponse *elastic, WlWarnings *warnings,
                                 WlFailure **created)
{
  PetscFunctionBeginUser;
  const WlDeck *deck = model->deck;
  WlFailure *failure = *created = WL_NEW(WlFailure, 1);
  *failure                      = (WlFailure){.model = model, .response = elastic, .warnings = warnings};
  failure->evaluations          = WL_NEW(WlEvaluation, deck->failure_count);
  if (deck->failure_count == 0) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(prepare_geometry(failure));
  PetscCall(create_elastic_field(failure));
  for (int i = 0; i < deck->failure_count; i++) {
    WlEvaluation *evaluation = &failure->evaluations[i];
    if (wl_is_sampled(&deck->failures[i])) continue;
    PetscCall(wl_entry_create(&deck->failures[i], failure->cells, &failure->surface, &evaluation->entry));
    if (wl_has_elastic_hazard(failure))
      PetscCall(wl_elastic_hazard_create(&evaluation->entry, &failure->elastic, &failure->rules, &evaluation->elastic));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void forget_state(WlFailure *failure)
{
  for (int i = 0; i < failure->model->deck->failure_count; i++) {
    wl_hazard_integral_free(failure->evaluations[i].damaged);
    failure->evaluations[i].damaged = NULL;
  }
  wl_field_free(&failure->effective);
  wl_field_free(&failure->inelastic);
}

PetscErrorCode wl_failure_destroy(WlFailure **failure)
{
  PetscFunctionBeginUser;
  WlFailure *old = *failure;
  if (!old) PetscFunctionReturn(PETSC_SUCCESS);
  forget_state(old);
  for (int i = 0; i < old->model->deck->failure_count; i++) {
    wl_elastic_hazard_free(&old->evaluations[i].elastic);
    wl_entry_free(&old->evaluations[i].entry);
  }
  wl_field_free(&old->elastic);
  wl_surface_free(&old->surface);
  PetscCall(wl_cells_destroy(&old->cells));
  free(old->evaluations);
  free(old);
  *failure = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

double wl_elastic_load_of_step(const WlFailure *failure, const WlStep *step)
{
  const bool redistributed = step->max_damage > 0 && wl_stress_grows(failure);
  return redistributed ? wl_elastic_load(failure->response, step->generalised_force) : step->load_factor;
}

static PetscErrorCode integrate_state(WlFailure *failure, const WlState *state, WlEvaluation *evaluation)
{
  PetscFunctionBeginUser;
  const WlFailureSpec *spec = evaluation->entry.spec;
  WlStressSource source     = {.averaged = &failure->effective, .sign = 1};
  if (!failure->effective.terms)
    PetscCall(wl_effective_stress_field(failure->cells, state->displacement, state->heating, &failure->effective));
  if (spec->averaging == WL_AVERAGE_NONE || (wl_averages_inelastic(spec) && !failure->model->softens))
    source = (WlStressSource){.local = &failure->effective, .sign = 1};
  else if (wl_averages_inelastic(spec)) {
    if (!failure->inelastic.terms) PetscCall(wl_inelastic_stress_field(failure->cells, state, &failure->inelastic));
    source = (WlStressSource){&failure->effective, &failure->inelastic,
                              spec->averaging == WL_AVERAGE_INELASTIC_STRESS ? -1 : 1};
  }
  evaluation->damaged = wl_hazard_integral_create(&evaluation->entry, source, &failure->rules);
  PetscCall(wl_hazard_integral_set_levels(evaluation->damaged, &(WlLevels){1, {1}}));
  PetscCall(wl_hazard_integral_refine(evaluation->damaged, spec->tolerance));
  evaluation->log_hazard = wl_hazard_integral_log(evaluation->damaged, 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_failure_evaluate(WlFailure *failure, const WlHistory *history, const WlState *state, WlStep *step,
                                   bool *shorten)
{
  PetscFunctionBeginUser;
  const WlStep *last = history->count > 0 ? &history->steps[history->count - 1] : NULL;
  forget_state(failure);
  failure->elastic_load = wl_elastic_load_of_step(failure, step);
  *shorten              = false;
  for (int i = 0; i < failure->model->deck->failure_count; i++) {
    WlEvaluation *evaluation = &failure->evaluations[i];
    if (wl_is_sampled(&failure->model->deck->failures[i])) {
      step->log_hazards[i]        = NAN; /* until the samples are in */
      step->integration_errors[i] = NAN;
      continue;
    }
    if (wl_follows_softening(failure, evaluation) && (step->max_damage > 0 || !wl_has_elastic_hazard(failure)))
      PetscCall(integrate_state(failure, state, evaluation));
    else PetscCall(wl_elastic_hazard_log(&evaluation->elastic, failure->elastic_load, &evaluation->log_hazard));

    step->log_hazards[i]        = evaluation->log_hazard;
    step->integration_errors[i] = evaluation->damaged ? evaluation->damaged->error[0] : evaluation->elastic.error;
    /* The body has to survive every step, so the largest hazard so far counts. */
    if (last && (last->log_hazards[i] > evaluation->log_hazard || !wl_stress_grows(failure))) {
      step->log_hazards[i]        = last->log_hazards[i];
      step->integration_errors[i] = last->integration_errors[i];
    }
    if (evaluation->damaged && wl_stress_grows(failure))
      *shorten |= wl_branch_step_too_long(failure->response, history, wl_branch_entry(failure, i), step);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

WlHazardIntegral *wl_current_integral(const WlFailure *failure, const WlEvaluation *evaluation, int *level)
{
  *level = evaluation->damaged ? 0 : wl_elastic_hazard_level(&evaluation->elastic, failure->elastic_load);
  return evaluation->damaged ? evaluation->damaged : evaluation->elastic.integral;
}

PetscErrorCode wl_failure_cell_fields(WlFailure *failure, int entry, double *hazard_density, double *origin_share)
{
  const WlEvaluation *evaluation = &failure->evaluations[entry];
  int level;
  const WlHazardIntegral *integral = wl_current_integral(failure, evaluation, &level);
  wl_hazard_integral_cell_shares(integral, level, origin_share);

  /* The mirror images hold their part of the hazard in volume of their own. */
  const WlModel *model = failure->model;
  const double hazard  = exp(fmin(evaluation->log_hazard, LARGEST_LOG_HAZARD)) / (1 << model->part.mesh.mirror_count);
  for (int cell = 0; cell < model->part.mesh.cell_count; cell++)
    hazard_density[cell] = origin_share[cell] * hazard / (failure->cells->cells[cell].volume * model->deck->thickness);
  return PETSC_SUCCESS;
}

PetscErrorCode wl_failure_nonlocal_stress(WlFailure *failure, const WlState *state, WlTensor *stresses)
{
  PetscFunctionBeginUser;
  WlStressField field;
  PetscCall(prepare_geometry(failure));
  PetscCall(wl_effective_stress_field(failure->cells, state->displacement, state->heating, &field));
  wl_centre_stresses(&field, &failure->surface, &failure->rules, stresses);
  wl_field_free(&field);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_failure_visit_stresses(WlFailure *failure, int entry,
                                         void (*visit)(void *context, double stress, double rves), void *context)
{
  const WlEvaluation *evaluation = &failure->evaluations[entry];
  WlSpectrum spectrum            = evaluation->damaged ? wl_spectrum_of(evaluation->damaged, 1)
                                                       : wl_spectrum_of(evaluation->elastic.integral, failure->elastic_load);
  for (size_t i = 0; i < spectrum.count; i++) visit(context, spectrum.classes[i].stress, spectrum.classes[i].rves);
  wl_spectrum_free(&spectrum);
  return PETSC_SUCCESS;
}

PetscErrorCode wl_failure_memory_forecast(const WlModel *model, double *bytes)
{
  /* Each cell has its geometry and, for each entry and once more, its stress, with up to a term for each node. The
     integral's own points cannot be known beforehand, and get an allowance. */
  enum { ALLOWANCE_PER_CELL = 400 };
  const WlDeck *deck = model->deck;
  const WlMesh *mesh = &model->part.mesh;
  int parts          = 1;
  for (int i = 0; i < deck->load_count; i++)
    if (deck->loads[i].constant) parts = WL_MAX_PARTS;
  const double per_term = 4 * sizeof(double) + sizeof(WlTensor) * parts * (deck->failure_count + 1.0);
  const double per_cell = sizeof(WlCell) + (double)ALLOWANCE_PER_CELL * deck->failure_count;
  *bytes                = per_cell * mesh->cell_count + per_term * (double)mesh->cell_start[mesh->cell_count];
  return wl_sum(model->comm, 1, bytes);
}
