#include "mechanics/tangent.h"

#include "mechanics/body_private.h"
#include "mechanics/closed_cracks.h"
#include "mechanics/joints.h"
#include "mechanics/viscosity.h"
#include "mechanics/wet_body.h"

/* The change of the strain in each row. That of the equivalent strain is left in body->local. */
static void find_strains(WlBody *body, const WlBatch *batch, const WlSolution *change, WlLaneTensor *strains)
{
  wl_batch_strains(body->model, batch, change->displacement, strains);
  wl_batch_subtract_thermal(batch, (WlHeating){.growing = body->state.heating.growing, .factor = change->load_factor},
                            strains);
  for (int q = 0; body->has_equivalent_strain[batch->material] && q < batch->element->rule.count; q++)
    wl_batch_set_row(batch, q, wl_tangent_equivalent_strain(&body->linearisations[batch->first_row + q], &strains[q]),
                     body->local);
}

/* Turns d strain into (1 - omega) C:d strain, or into what a closed crack makes of that. */
static void find_secant_stresses(const WlBody *body, const WlBatch *batch, WlLaneTensor *tensors)
{
  const bool softens = wl_material_softens(wl_body_material(body, batch));
  if (wl_body_closures(body, batch)) wl_closure_tangent(body, batch, tensors);
  else wl_batch_stresses(body->model, batch, softens ? body->state.damage : NULL, tensors);
}

static bool any_in_batch(const WlBatch *batch, const double *values)
{
  bool any = false;
  for (int point = batch->first_point, end = wl_batch_end(batch); point < end; point++) any |= values[point] != 0;
  return any;
}

/* Adds the forces of -d omega effective stress, with d omega = slope * d driving strain. */
static void add_damage_forces(WlBody *body, const WlBatch *batch, double *forces)
{
  if (!any_in_batch(batch, body->slopes)) return;
  if (!body->averages[batch->material]) wl_body_cell_means(body, batch, body->local, body->driving);
  WlLaneTensor stresses[WL_MAX_POINTS];
  for (int q = 0; q < batch->element->rule.count; q++)
    stresses[q] =
        wl_tangent_damage_stress(&body->linearisations[batch->first_row + q],
                                 wl_batch_row(batch, q, body->slopes) * wl_batch_row(batch, q, body->driving));
  wl_body_add_forces(body, batch, stresses, forces);
}

/* Adds the forces of the growing damage, for the equivalent strains in body->local. */
static PetscErrorCode add_softening_forces(WlBody *body, WlWeightPrecision precision, double *forces)
{
  PetscFunctionBeginUser;
  if (!body->is_softening) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscLogEventBegin(body->averaging_event, 0, 0, 0, 0));
  for (int m = 0; m < body->model->deck->material_count; m++)
    if (body->averages[m])
      PetscCall(wl_average_where(body->averages[m], precision, body->slopes, body->local, body->driving));
  PetscCall(PetscLogEventEnd(body->averaging_event, 0, 0, 0, 0));
  FOR_EACH_BATCH (batch, body->batches)
    if (wl_material_softens(wl_body_material(body, batch))) add_damage_forces(body, batch, forces);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes the cells' secant forces those of the whole tangent. */
static PetscErrorCode complete_forces(WlBody *body, WlWeightPrecision precision, const WlSolution *change)
{
  PetscFunctionBeginUser;
  const double *motion = change->displacement;
  double *forces       = change->forces;
  PetscCall(add_softening_forces(body, precision, forces));
  wl_joints_add_tangent(body, false, motion, forces);
  wl_viscosity_add_tangent(body, motion, forces);
  if (body->water) PetscCall(wl_wet_body_add_tangent(body, false, motion, change->load_factor, forces));
  PetscCall(wl_part_collect(&body->model->part, body->model->dimension, MPI_SUM, forces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode evaluate(WlBody *body, WlWeightPrecision precision, WlSolution *change)
{
  PetscFunctionBeginUser;
  PetscCall(PetscLogEventBegin(body->tangent_event, 0, 0, 0, 0));
  wl_body_clear_forces(body, change->forces);
  FOR_EACH_BATCH (batch, body->batches) {
    WlLaneTensor tensors[WL_MAX_POINTS];
    find_strains(body, batch, change, tensors);
    find_secant_stresses(body, batch, tensors);
    wl_body_add_forces(body, batch, tensors, change->forces);
  }
  PetscCall(complete_forces(body, precision, change));
  PetscCall(wl_body_sum_thermal_forces(body, change));
  PetscCall(PetscLogEventEnd(body->tangent_event, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_tangent_evaluate(WlBody *body, WlSolution *change)
{
  return evaluate(body, WL_EXACT_WEIGHTS, change);
}

PetscErrorCode wl_tangent_estimate(WlBody *body, WlSolution *change)
{
  return evaluate(body, WL_ROUNDED_WEIGHTS, change);
}

PetscErrorCode wl_tangent_apply(WlBody *body, const double *change, double *forces)
{
  return wl_tangent_evaluate(body, &(WlSolution){.displacement = (double *)change, .forces = forces});
}

/* Adds the elastic forces to `elastic`, and what damage has taken from them to change->forces. */
static void add_elastic_and_lost_forces(WlBody *body, const WlBatch *batch, const WlSolution *change, double *elastic)
{
  const int count    = batch->element->rule.count;
  const bool damaged = wl_material_softens(wl_body_material(body, batch)) && any_in_batch(batch, body->state.damage);
  WlLaneTensor tensors[WL_MAX_POINTS];
  WlLaneTensor lost[WL_MAX_POINTS];
  find_strains(body, batch, change, tensors);
  if (damaged) memcpy(lost, tensors, (size_t)count * sizeof *lost);
  wl_batch_stresses(body->model, batch, NULL, tensors);
  wl_batch_add_forces(body->model, batch, tensors, elastic);
  if (!damaged) return;

  find_secant_stresses(body, batch, lost);
  for (int q = 0; q < count; q++)
    for (int i = 0; i < WL_COMPONENTS; i++) lost[q].c[i] -= tensors[q].c[i];
  wl_batch_add_forces(body->model, batch, lost, change->forces);
}

PetscErrorCode wl_tangent_estimate_with_elastic(WlBody *body, const double *change, double *forces, double *elastic)
{
  PetscFunctionBeginUser;
  const WlModel *model      = body->model;
  const WlSolution solution = {.displacement = (double *)change, .forces = forces};
  PetscCall(PetscLogEventBegin(body->tangent_event, 0, 0, 0, 0));
  wl_body_clear_forces(body, forces);
  PetscCall(PetscArrayzero(elastic, wl_local_unknowns(model)));
  FOR_EACH_BATCH (batch, body->batches) add_elastic_and_lost_forces(body, batch, &solution, elastic);
  for (int i = 0, count = wl_local_unknowns(model); i < count; i++) forces[i] += elastic[i];
  PetscCall(complete_forces(body, WL_ROUNDED_WEIGHTS, &solution));
  PetscCall(wl_part_collect(&model->part, model->dimension, MPI_SUM, elastic));
  PetscCall(PetscLogEventEnd(body->tangent_event, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_tangent_estimate_softening(WlBody *body, const double *change, double *forces)
{
  PetscFunctionBeginUser;
  PetscCall(PetscLogEventBegin(body->tangent_event, 0, 0, 0, 0));
  wl_body_clear_forces(body, forces);
  FOR_EACH_BATCH (batch, body->batches) {
    WlLaneTensor strains[WL_MAX_POINTS];
    find_strains(body, batch, &(WlSolution){.displacement = (double *)change}, strains);
  }
  PetscCall(add_softening_forces(body, WL_ROUNDED_WEIGHTS, forces));
  PetscCall(wl_part_collect(&body->model->part, body->model->dimension, MPI_SUM, forces));
  PetscCall(PetscLogEventEnd(body->tangent_event, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_tangent_unloading(const WlBody *body, double *energy)
{
  PetscFunctionBeginUser;
  double sums[2] = {0}; /* over the points whose strain falls, and those where it grows */
  for (int point = 0; body->is_softening && point < body->model->point_count; point++) {
    const double growth = body->slopes[point] * body->driving[point];
    sums[growth > 0] += body->model->point_volumes[point] * body->energies[point] * fabs(growth);
  }
  PetscCall(wl_sum(body->model->comm, 2, sums));
  *energy = fmin(sums[0], sums[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_tangent_losses(const WlBody *body, double *losses)
{
  for (int point = 0; point < body->model->point_count; point++) {
    const double stiffness = 1 - body->state.damage[point];
    losses[point] =
        body->slopes[point] > 0 && stiffness > 0 ? body->slopes[point] * body->driving[point] / stiffness : 0;
  }
}

void wl_tangent_confine(WlBody *body, const bool *kept)
{
  for (int point = 0; point < body->model->point_count; point++) body->slopes[point] *= kept[point];
}

void wl_tangent_damp(WlBody *body, double share)
{
  for (int point = 0; body->model->softens && point < body->model->point_count; point++) body->slopes[point] *= share;
  wl_joints_damp(body, share);
  body->water_share *= share;
}

/* Sets body->driving to d(weights.f)/d omega = -volume effective stress:strain, where `strains` are the weights'. */
static void find_damage_weights(WlBody *body, const WlBatch *batch, const WlLaneTensor *strains)
{
  for (int q = 0; q < batch->element->rule.count; q++) {
    const WlLanes density = wl_transpose_damage_stress(&body->linearisations[batch->first_row + q], &strains[q]);
    wl_batch_set_row(batch, q, density * wl_batch_row(batch, q, body->model->point_volumes), body->driving);
  }
}

/* Adds the secant forces of the weights, and leaves the weight of each point's driving strain in body->driving. */
static void add_transposed_secant_forces(WlBody *body, const WlBatch *batch, const double *weights,
                                         const double *kappa_weights, double *forces)
{
  const bool softens = wl_material_softens(wl_body_material(body, batch));
  WlLaneTensor tensors[WL_MAX_POINTS];
  wl_batch_strains(body->model, batch, weights, tensors);
  if (softens) find_damage_weights(body, batch, tensors);
  for (int point = batch->first_point; softens && point < wl_batch_end(batch); point++) {
    body->driving[point] *= body->slopes[point];
    if (kappa_weights && body->slopes[point] > 0) body->driving[point] += kappa_weights[point];
  }
  if (wl_body_closures(body, batch)) wl_closure_transpose(body, batch, tensors);
  else wl_batch_stresses(body->model, batch, softens ? body->state.damage : NULL, tensors);
  wl_body_add_forces(body, batch, tensors, forces);
}

/* The transpose of wl_body_cell_means: shares the weights of a cell's driving strains out by volume, into body->local.
 */
static void spread_cell_weights(WlBody *body, const WlBatch *batch)
{
  const double *volumes = body->model->point_volumes;
  for (int point = batch->first_point; point < wl_batch_end(batch); point++)
    body->local[point] = body->driving[point] / volumes[point];
  wl_body_cell_means(body, batch, body->local, body->local);
  for (int point = batch->first_point; point < wl_batch_end(batch); point++) body->local[point] *= volumes[point];
}

/* Adds the sum over the points of weight B^T normal, for the weights in body->local. */
static void add_equivalent_strain_forces(WlBody *body, const WlBatch *batch, double *forces)
{
  /* The forces are integrated, so the weights go in per volume. */
  for (int point = batch->first_point; point < wl_batch_end(batch); point++)
    body->local[point] /= body->model->point_volumes[point];
  if (!any_in_batch(batch, body->local)) return;

  WlLaneTensor stresses[WL_MAX_POINTS];
  for (int q = 0; q < batch->element->rule.count; q++)
    stresses[q] =
        wl_transpose_equivalent_strain(wl_body_material(body, batch), &body->linearisations[batch->first_row + q],
                                       wl_batch_row(batch, q, body->local));
  wl_body_add_forces(body, batch, stresses, forces);
}

PetscErrorCode wl_tangent_apply_transpose(WlBody *body, const double *weights, const double *kappa_weights,
                                          double *forces)
{
  PetscFunctionBeginUser;
  const WlModel *model = body->model;
  wl_body_clear_forces(body, forces);
  FOR_EACH_BATCH (batch, body->batches) add_transposed_secant_forces(body, batch, weights, kappa_weights, forces);
  if (model->softens) PetscCall(PetscArrayzero(body->local, model->point_count));
  FOR_EACH_BATCH (batch, body->batches)
    if (wl_material_is_crack_band(wl_body_material(body, batch))) spread_cell_weights(body, batch);
  for (int m = 0; m < model->deck->material_count; m++)
    if (body->averages[m]) PetscCall(wl_average_transpose(body->averages[m], body->driving, body->local));
  FOR_EACH_BATCH (batch, body->batches)
    if (body->has_equivalent_strain[batch->material]) add_equivalent_strain_forces(body, batch, forces);
  wl_joints_add_tangent(body, true, weights, forces);
  if (body->water) PetscCall(wl_wet_body_add_tangent(body, true, weights, 0, forces));
  PetscCall(wl_part_collect(&model->part, model->dimension, MPI_SUM, forces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

double wl_tangent_thermal_rate(const WlBody *body)
{
  return body->thermal_forces[WL_ON_GROWING];
}

void wl_tangent_pull_back(WlBody *body, const double *weights, double *kappa_weights, double *gradient)
{
  const WlState *state = &body->state;
  FOR_EACH_BATCH (batch, body->batches) {
    const WlMaterial *material = wl_body_material(body, batch);
    if (!wl_material_softens(material)) continue;
    WlLaneTensor strains[WL_MAX_POINTS];
    wl_batch_strains(body->model, batch, weights, strains);
    find_damage_weights(body, batch, strains);
    for (int point = batch->first_point; point < wl_batch_end(batch); point++) {
      const bool loading = body->slopes[point] > 0;
      if (!loading && state->kappa[point] == 0) continue;
      const WlCurve curve   = wl_material_curve(material, state->band_width[point]);
      const double factor   = body->strength_factors[point];
      const double kappa    = fmax(state->kappa[point], factor * wl_damage_threshold(&curve));
      const double by_kappa = body->driving[point] * wl_material_update(&curve, factor, kappa, 0).slope;
      gradient[point] -= kappa * by_kappa; /* d omega/d ln xi = -kappa d omega/d kappa */
      kappa_weights[point] = loading ? 0 : kappa_weights[point] + by_kappa;
    }
  }
}

PetscErrorCode wl_tangent_loads_any(const WlBody *body, const double *kappa_weights, bool *loads)
{
  *loads = false;
  for (int point = 0; body->is_softening && point < body->model->point_count; point++)
    *loads |= body->slopes[point] > 0 && kappa_weights[point] != 0;
  return wl_any(body->model->comm, loads);
}
