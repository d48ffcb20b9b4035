#include "mechanics/body_private.h"

#include <petscmat.h>

#include "base/memory.h"
#include "material/equivalent_strain.h"
#include "mechanics/closed_cracks.h"
#include "mechanics/imperfections.h"
#include "mechanics/joints.h"
#include "mechanics/viscosity.h"
#include "mechanics/wet_body.h"

static const double DEFAULT_WEIGHT_MEGABYTES = 2000;

/* Rounding leaves up to this share of tension in a strain that is only compressive. */
static const double ROUNDING_TENSION = 1e-9;

PetscErrorCode wl_weight_budget(double *bytes)
{
  PetscFunctionBeginUser;
  PetscReal megabytes = DEFAULT_WEIGHT_MEGABYTES;
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-weight_budget", &megabytes, NULL));
  *bytes = 1e6 * megabytes;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An elastic model needs none of the arrays at the points. */
static int softening_points(const WlModel *model)
{
  return model->softens ? model->point_count : 0;
}

static void choose_equivalent_strains(WlBody *body)
{
  const WlDeck *deck = body->model->deck;
  for (int m = 0; m < deck->material_count; m++) {
    body->materials[m]             = body->model->materials[m];
    body->has_equivalent_strain[m] = wl_material_softens(&body->materials[m]);
  }
  for (int m = 0; m < deck->material_count; m++) {
    const WlNames *across = &deck->materials[m].nonlocal.across;
    for (const int *other = across->indices; across->count > 0 && other < across->indices + across->count; other++) {
      if (!body->has_equivalent_strain[*other]) body->materials[*other].params = body->materials[m].params;
      body->has_equivalent_strain[*other] = true;
    }
  }
}

static PetscErrorCode create_joints_and_water(WlBody *body)
{
  PetscFunctionBeginUser;
  const int points       = body->model->joint_points.count;
  body->joint_responses  = WL_NEW(WlJointResponse, points);
  body->committed_joints = WL_NEW(WlJointHistory, points);
  body->committed_shears = WL_NEW(double, points);
  wl_joints_reset(body);
  PetscCall(wl_water_create(body->model, &body->water));
  const int unknowns = body->water ? wl_local_unknowns(body->model) : 0;
  body->water_forces = (WlWaterForces){WL_NEW(double, unknowns), WL_NEW(double, unknowns)};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_body_create(const WlBatches *batches, WlBody **created)
{
  PetscFunctionBeginUser;
  const WlModel *model = batches->model;
  const int points     = softening_points(model);
  const int materials  = model->deck->material_count;
  WlBody *body         = WL_NEW(WlBody, 1);
  *created             = body;
  *body                = (WlBody){.model                  = model,
                                  .batches                = batches,
                                  .materials              = WL_NEW(WlMaterial, materials),
                                  .has_equivalent_strain  = WL_NEW(bool, materials),
                                  .averages               = WL_NEW(WlAverage *, materials),
                                  .state                  = wl_state_create(model),
                                  .least_strength_factors = WL_NEW(double, materials),
                                  .imperfection_factors   = WL_NEW(double, points),
                                  .strength_factors       = WL_NEW(double, points),
                                  .local                  = WL_NEW(double, points),
                                  .driving                = WL_NEW(double, points),
                                  .loading_limits         = WL_NEW(double, points),
                                  .slopes                 = WL_NEW(double, points),
                                  .energies               = WL_NEW(double, points),
                                  .committed_kappa        = WL_NEW(double, points),
                                  .committed_energies     = WL_NEW(double, points),
                                  .linearisations         = WL_NEW(WlLinearisation, model->softens ? batches->row_count : 0)};
  body->closures       = WL_NEW(WlClosure *, batches->count);
  choose_equivalent_strains(body);
  PetscCall(create_joints_and_water(body));
  PetscCall(wl_imperfection_factors(model, body->imperfection_factors));
  wl_body_set_strength_factors(body, NULL);
  PetscCall(PetscLogEventRegister("WlAverage", MAT_CLASSID, &body->averaging_event));
  PetscCall(PetscLogEventRegister("WlForces", MAT_CLASSID, &body->forces_event));
  PetscCall(PetscLogEventRegister("WlTangent", MAT_CLASSID, &body->tangent_event));
  PetscCall(wl_weight_budget(&body->weight_budget));
  for (int m = 0; m < materials; m++)
    if (wl_material_is_nonlocal(&model->materials[m]))
      PetscCall(
          wl_average_create(model, m, &model->deck->materials[m].nonlocal, &body->weight_budget, &body->averages[m]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_body_destroy(WlBody **body)
{
  PetscFunctionBeginUser;
  WlBody *old = *body;
  if (!old) PetscFunctionReturn(PETSC_SUCCESS);
  for (int m = 0; m < old->model->deck->material_count; m++) PetscCall(wl_average_destroy(&old->averages[m]));
  wl_state_free(&old->state);
  free(old->materials);
  free(old->has_equivalent_strain);
  free(old->imperfection_factors);
  free(old->averages);
  free(old->least_strength_factors);
  free(old->strength_factors);
  free(old->local);
  free(old->driving);
  free(old->loading_limits);
  free(old->slopes);
  free(old->energies);
  free(old->committed_kappa);
  free(old->committed_energies);
  free(old->linearisations);
  free(old->joint_responses);
  free(old->committed_joints);
  free(old->committed_shears);
  wl_water_free(old->water);
  free(old->water_forces.forces);
  free(old->water_forces.rates);
  for (int b = 0; b < old->batches->count; b++) free(old->closures[b]);
  free(old->closures);
  free(old);
  *body = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_body_reset(WlBody *body)
{
  const WlModel *model = body->model;
  wl_state_clear(model, &body->state);
  memset(body->slopes, 0, (size_t)softening_points(model) * sizeof *body->slopes);
  body->is_softening = false;
  wl_joints_reset(body);
  wl_body_commit(body);
  for (int m = 0; m < model->deck->material_count; m++)
    if (body->averages[m]) wl_average_deactivate(body->averages[m]);
}

void wl_body_set_strength_factors(WlBody *body, const double *factors)
{
  for (int m = 0; m < body->model->deck->material_count; m++) body->least_strength_factors[m] = INFINITY;
  FOR_EACH_BATCH (batch, body->batches) {
    if (!wl_material_softens(wl_body_material(body, batch))) continue;
    double *least = &body->least_strength_factors[batch->material];
    for (int point = batch->first_point; point < wl_batch_end(batch); point++) {
      body->strength_factors[point] = body->imperfection_factors[point] * (factors ? factors[point] : 1);
      *least                        = PetscMin(*least, body->strength_factors[point]);
    }
  }
}

void wl_body_cell_means(const WlBody *body, const WlBatch *batch, const double *values, double *means)
{
  const int count       = batch->element->rule.count;
  const double *volumes = body->model->point_volumes;
  for (int first = batch->first_point; first < wl_batch_end(batch); first += count) {
    double sum    = 0;
    double volume = 0;
    for (int point = first; point < first + count; point++) {
      sum += volumes[point] * values[point];
      volume += volumes[point];
    }
    for (int point = first; point < first + count; point++) means[point] = sum / volume;
  }
}

static void find_equivalent_strains(WlBody *body, const WlBatch *batch)
{
  WlLaneTensor strains[WL_MAX_POINTS];
  wl_state_elastic_strains(body->model, batch, &body->state, strains);
  for (int q = 0; q < batch->element->rule.count; q++) {
    WlLinearisation *row = &body->linearisations[batch->first_row + q];
    const WlLanes local  = wl_material_linearise(wl_body_material(body, batch), &strains[q], batch->cell_count, row);
    wl_batch_set_row(batch, q, local, body->local);
    wl_batch_set_row(batch, q, wl_contract_lanes(&strains[q], &row->effective_stress) / 2, body->energies);
  }
  if (wl_material_is_crack_band(wl_body_material(body, batch)))
    wl_body_cell_means(body, batch, body->local, body->driving);
}

/* No point with xi = 1 counts as loading below this driving strain. */
static double loading_threshold(const WlMaterial *material, double band_width)
{
  return (1 - WL_LOADING_MARGIN) * wl_material_threshold(material, band_width);
}

static PetscErrorCode average_equivalent_strains(WlBody *body)
{
  PetscFunctionBeginUser;
  PetscCall(PetscLogEventBegin(body->averaging_event, 0, 0, 0, 0));
  for (int m = 0; m < body->model->deck->material_count; m++) {
    if (!body->averages[m]) continue;
    const WlModel *model   = body->model;
    const double threshold = loading_threshold(&model->materials[m], 0);
    const int end          = model->point_start[wl_first_cell_of(model, m + 1)];
    for (int point = model->point_start[wl_first_cell_of(model, m)]; point < end; point++)
      body->loading_limits[point] =
          PetscMax(body->strength_factors[point] * threshold, (1 - WL_LOADING_MARGIN) * body->committed_kappa[point]);
    PetscCall(wl_average_above(body->averages[m], body->least_strength_factors[m] * threshold, body->loading_limits,
                               body->local, body->driving));
  }
  PetscCall(PetscLogEventEnd(body->averaging_event, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void update_damage(WlBody *body, const WlBatch *batch)
{
  const WlMaterial *material = wl_body_material(body, batch);
  const int count            = batch->element->rule.count;
  WlState *state             = &body->state;
  for (int first = batch->first_point; first < wl_batch_end(batch); first += count) {
    const double threshold = loading_threshold(material, state->band_width[first]);
    WlCurve curve          = {0};
    for (int point = first; point < first + count; point++) {
      const double factor   = body->strength_factors[point];
      WlDamageUpdate update = {0};
      if (!(body->driving[point] <= factor * threshold) || body->committed_kappa[point] != 0) {
        if (!curve.law) curve = wl_material_curve(material, state->band_width[first]);
        update = wl_material_update(&curve, factor, body->committed_kappa[point], body->driving[point]);
      }
      state->kappa[point]  = update.kappa;
      state->damage[point] = update.damage;
      body->slopes[point]  = update.loading ? update.slope : 0;
      body->is_softening |= body->slopes[point] > 0;
    }
  }
}

void wl_body_add_forces(WlBody *body, const WlBatch *batch, const WlLaneTensor stresses[], double *forces)
{
  const WlHeating *heating = &body->state.heating;
  wl_batch_add_forces(body->model, batch, stresses, forces);
  if (!wl_heats(*heating)) return;
  body->thermal_forces[WL_ON_HELD] += wl_batch_thermal_force(body->model, batch, heating->held, stresses);
  body->thermal_forces[WL_ON_GROWING] += wl_batch_thermal_force(body->model, batch, heating->growing, stresses);
}

void wl_body_clear_forces(WlBody *body, double *forces)
{
  memset(forces, 0, (size_t)wl_local_unknowns(body->model) * sizeof *forces);
  memset(body->thermal_forces, 0, sizeof body->thermal_forces);
}

PetscErrorCode wl_body_sum_thermal_forces(const WlBody *body, WlSolution *solution)
{
  memcpy(solution->thermal_forces, body->thermal_forces, sizeof body->thermal_forces);
  if (!wl_heats(body->state.heating)) return PETSC_SUCCESS;
  return wl_sum(body->model->comm, WL_THERMAL_FORCES, solution->thermal_forces);
}

static void add_internal_forces(WlBody *body, const WlBatch *batch, double *forces)
{
  WlLaneTensor stresses[WL_MAX_POINTS];
  if (wl_material_softens(wl_body_material(body, batch))) {
    for (int q = 0; q < batch->element->rule.count; q++)
      stresses[q] = wl_material_damaged_stress(&body->linearisations[batch->first_row + q],
                                               wl_batch_row(batch, q, body->state.damage));
    if (wl_body_closures(body, batch)) wl_closure_add_stresses(body, batch, stresses);
  } else {
    wl_state_elastic_strains(body->model, batch, &body->state, stresses);
    wl_batch_stresses(body->model, batch, NULL, stresses);
  }
  wl_body_add_forces(body, batch, stresses, forces);
}

PetscErrorCode wl_body_internal_forces(WlBody *body, const double *displacement, double *forces)
{
  PetscFunctionBeginUser;
  const WlModel *model = body->model;
  PetscCall(PetscLogEventBegin(body->forces_event, 0, 0, 0, 0));
  if (displacement != body->state.displacement)
    PetscCall(PetscArraycpy(body->state.displacement, displacement, wl_local_unknowns(model)));
  wl_body_clear_forces(body, forces);
  FOR_EACH_BATCH (batch, body->batches) {
    if (body->has_equivalent_strain[batch->material]) find_equivalent_strains(body, batch);
    if (!wl_material_softens(wl_body_material(body, batch))) add_internal_forces(body, batch, forces);
  }
  PetscCall(average_equivalent_strains(body));

  body->is_softening = false;
  FOR_EACH_BATCH (batch, body->batches) {
    if (!wl_material_softens(wl_body_material(body, batch))) continue;
    update_damage(body, batch);
    if (wl_material_closes(wl_body_material(body, batch))) wl_closure_split_batch(body, batch);
    add_internal_forces(body, batch, forces);
  }
  wl_joints_add_forces(body, forces);
  wl_viscosity_add_forces(body, forces);
  if (body->water) PetscCall(wl_wet_body_add_forces(body, forces));
  PetscCall(wl_part_collect(&model->part, model->dimension, MPI_SUM, forces));
  PetscCall(wl_any(model->comm, &body->is_softening));
  PetscCall(PetscLogEventEnd(body->forces_event, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_body_set_stage(WlBody *body, const WlStage *stage)
{
  body->stage = stage;
}

PetscErrorCode wl_body_evaluate(WlBody *body, WlSolution *solution)
{
  PetscFunctionBeginUser;
  body->load_factor = solution->load_factor;
  if (body->stage) body->state.heating = wl_stage_heating(body->stage, solution->load_factor);
  PetscCall(wl_body_internal_forces(body, solution->displacement, solution->forces));
  PetscCall(wl_body_sum_thermal_forces(body, solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

WlState *wl_body_state(WlBody *body)
{
  return &body->state;
}

void wl_body_commit(WlBody *body)
{
  wl_joints_commit(body);
  for (int point = 0; point < softening_points(body->model); point++) {
    body->committed_kappa[point]    = body->state.kappa[point];
    body->committed_energies[point] = body->slopes[point] > 0 ? body->energies[point] : 0;
  }
}

bool wl_body_softening(const WlBody *body)
{
  return body->is_softening;
}

PetscErrorCode wl_body_max_damage(const WlBody *body, double *damage)
{
  *damage = 0;
  for (int point = 0; point < body->model->point_count; point++) *damage = PetscMax(*damage, body->state.damage[point]);
  return wl_max(body->model->comm, 1, damage);
}

PetscErrorCode wl_body_dissipation(const WlBody *body, double *energy)
{
  PetscFunctionBeginUser;
  const WlState *state = &body->state;
  *energy              = wl_joints_dissipation(body);
  FOR_EACH_BATCH (batch, body->batches) {
    const WlMaterial *material = wl_body_material(body, batch);
    for (int point = batch->first_point; wl_material_softens(material) && point < wl_batch_end(batch); point++) {
      if (state->kappa[point] <= body->committed_kappa[point]) continue;
      const WlCurve curve = wl_material_curve(material, state->band_width[point]);
      *energy += body->model->point_volumes[point] *
                 wl_material_dissipation(&curve, body->strength_factors[point], body->committed_kappa[point],
                                         state->kappa[point], body->committed_energies[point], body->energies[point]);
    }
  }
  PetscCall(wl_sum(body->model->comm, 1, energy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The extent of a cell along the largest principal direction of a strain. */
static double band_width(const WlModel *model, int cell, WlTensor strain)
{
  /* A crack in a plane model is normal to the plane, whatever the strain across it. */
  if (model->dimension == 2) strain.c[WL_ZZ] = -2 * sqrt(wl_contract(strain, strain));
  double values[3];
  double direction[3];
  wl_principal_values(strain, values);
  wl_principal_direction(strain, values[0], direction);

  const WlMesh *mesh = &model->part.mesh;
  double low         = INFINITY;
  double high        = -INFINITY;
  for (int a = 0; a < model->elements[mesh->kinds[cell]].corner_count; a++) {
    const double along = wl_dot(direction, mesh->coordinates[wl_cell_nodes(mesh, cell)[a]]);
    low                = fmin(low, along);
    high               = fmax(high, along);
  }
  return high - low;
}

static void orient_bands(WlBody *body, const double *displacement, WlHeating heating)
{
  FOR_EACH_BATCH (batch, body->batches) {
    if (!wl_material_is_crack_band(wl_body_material(body, batch))) continue;
    const int count = batch->element->rule.count;
    WlLaneTensor strains[WL_MAX_POINTS];
    wl_batch_strains(body->model, batch, displacement, strains);
    wl_batch_subtract_thermal(batch, heating, strains);
    for (int lane = 0; lane < batch->cell_count; lane++) {
      const int first = wl_batch_point(batch, 0, lane);
      if (body->state.kappa[first] > 0 || body->slopes[first] > 0) continue;
      WlTensor strain = {0};
      for (int q = 0; q < count; q++)
        strain = wl_add_scaled(strain, body->model->point_volumes[first + q], wl_lane_tensor(&strains[q], lane));
      const double width = band_width(body->model, batch->first_cell + lane, strain);
      for (int q = 0; q < count; q++) body->state.band_width[first + q] = width;
    }
  }
}

void wl_body_orient_bands(WlBody *body, const double *displacement)
{
  orient_bands(body, displacement, body->state.heating);
}

void wl_body_orient_bands_to(WlBody *body, const WlStage *stage)
{
  orient_bands(body, stage->elastic.displacement, wl_growing_heating(stage));
}

PetscErrorCode wl_body_utilisation(const WlBody *body, const double *displacement, WlHeating heating,
                                   double *utilisation)
{
  PetscFunctionBeginUser;
  *utilisation = wl_joints_utilisation(body->model, displacement);
  FOR_EACH_BATCH (batch, body->batches) {
    const WlMaterial *material = wl_body_material(body, batch);
    if (!wl_material_softens(material)) continue;
    WlLaneTensor strains[WL_MAX_POINTS];
    wl_batch_strains(body->model, batch, displacement, strains);
    wl_batch_subtract_thermal(batch, heating, strains);
    for (int q = 0; q < batch->element->rule.count; q++) {
      for (int lane = 0; lane < batch->cell_count; lane++) {
        WlTensor normal;
        const WlTensor strain = wl_lane_tensor(&strains[q], lane);
        const double local    = wl_equivalent_strain(material->params, &material->elasticity, strain, &normal);
        const double limit    = material->curve.elastic_limit * body->strength_factors[wl_batch_point(batch, q, lane)];
        if (local > ROUNDING_TENSION * sqrt(wl_contract(strain, strain)))
          *utilisation = fmax(*utilisation, local / limit);
      }
    }
  }
  PetscCall(wl_max(body->model->comm, 1, utilisation));
  PetscFunctionReturn(PETSC_SUCCESS);
}

WlAverageCounts wl_body_counts(const WlBody *body)
{
  WlAverageCounts total = {0};
  for (int m = 0; m < body->model->deck->material_count; m++) {
    if (!body->averages[m]) continue;
    const WlAverageCounts counts = wl_average_counts(body->averages[m]);
    total.halo_points += counts.halo_points;
    total.halo_ranks += counts.halo_ranks;
    total.stored_bytes += counts.stored_bytes;
    total.applied_bytes += counts.applied_bytes;
  }
  return total;
}
