#include "mechanics/wet_body.h"

#include "base/memory.h"
#include "mechanics/body_data.h"

typedef struct {
  double value, by_damage;
} Fill;

static Fill fill_at(const WlBody *body, const WlMaterial *material, int point)
{
  const WlCurve curve = wl_material_curve(material, body->state.band_width[point]);
  const double kappa  = fmax(body->state.kappa[point] / body->strength_factors[point], wl_damage_threshold(&curve));
  const WlCurvePoint on_curve = curve.law->point(&curve, kappa);
  if (on_curve.slope > 0) return (Fill){0};
  const double damage_slope = wl_damage_at(&curve, kappa).slope;
  return (Fill){1 - on_curve.stress / curve.tensile_strength,
                damage_slope > 0 ? -on_curve.slope / (curve.tensile_strength * damage_slope) : 0};
}

/* The tangent has d stress = -d omega effective stress, so the water's share of that joins the effective stress. */
static void add_crack_forces(WlBody *body, const WlBatch *batch)
{
  const WlModel *model = body->model;
  WlLaneTensor pressures[WL_MAX_POINTS], rates[WL_MAX_POINTS];
  bool wet = false;
  for (int point = batch->first_point; point < wl_batch_end(batch); point++) {
    if (body->state.kappa[point] == 0) continue;
    const int count        = batch->element->rule.count;
    const int lane         = (point - batch->first_point) / count;
    const int q            = (point - batch->first_point) % count;
    const WlRated pressure = wl_water_in_cell(body->water, batch->first_cell + lane, point);
    if (pressure.value == 0 && pressure.rate == 0) continue;
    if (!wet) memset(pressures, 0, (size_t)count * sizeof *pressures);
    if (!wet) memset(rates, 0, (size_t)count * sizeof *rates);
    wet             = true;
    const Fill fill = fill_at(body, wl_body_material(body, batch), point);
    for (int i = 0; i < model->dimension; i++) {
      pressures[q].c[i][lane] = fill.value * pressure.value;
      rates[q].c[i][lane]     = fill.value * pressure.rate;
      body->linearisations[batch->first_row + q].effective_stress.c[i][lane] += fill.by_damage * pressure.value;
    }
  }
  if (!wet) return;
  wl_batch_add_forces(model, batch, pressures, body->water_forces.forces);
  wl_batch_add_forces(model, batch, rates, body->water_forces.rates);
}

PetscErrorCode wl_wet_body_add_forces(WlBody *body, double *forces)
{
  PetscFunctionBeginUser;
  const WlModel *model  = body->model;
  const WlCracks cracks = {model->softens ? body->state.kappa : NULL, body->state.joints};
  const int stage       = body->stage ? body->stage->growing->stage : 0;
  PetscCall(PetscArrayzero(body->water_forces.forces, wl_local_unknowns(model)));
  PetscCall(PetscArrayzero(body->water_forces.rates, wl_local_unknowns(model)));
  PetscCall(
      wl_water_evaluate(body->water, stage, body->load_factor, cracks, body->joint_responses, body->water_forces));
  PetscCall(
      PetscArraycpy(body->state.joint_pressures, wl_water_joint_pressures(body->water), model->joint_points.count));
  FOR_EACH_BATCH (batch, body->batches)
    if (wl_material_softens(wl_body_material(body, batch))) add_crack_forces(body, batch);
  for (int i = 0; i < wl_local_unknowns(model); i++) forces[i] -= body->water_forces.forces[i];
  body->water_share = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_wet_body_add_tangent(const WlBody *body, bool transposed, const double *change,
                                       double load_factor_change, double *forces)
{
  PetscFunctionBeginUser;
  const WlModel *model        = body->model;
  const WlJointPoints *points = &model->joint_points;
  for (int i = 0; load_factor_change != 0 && i < wl_local_unknowns(model); i++)
    forces[i] -= load_factor_change * body->water_forces.rates[i];

  double *values = WL_NEW(double, points->count);
  for (int i = 0; i < points->count; i++) {
    double jump[3];
    wl_joint_jump(&points->items[i], model->dimension, change, jump);
    values[i] = body->water_share * jump[0];
  }
  PetscCall(wl_water_joint_tangent(body->water, transposed, values));
  for (int i = 0; i < points->count; i++)
    wl_joint_add_forces(&points->items[i], model->dimension, (double[3]){-values[i]}, forces);
  free(values);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const double *wl_body_water_forces(const WlBody *body)
{
  return body->water ? body->water_forces.forces : NULL;
}

PetscErrorCode wl_body_load_rates(const WlBody *body, double *rates)
{
  PetscFunctionBeginUser;
  const WlModel *model = body->model;
  PetscCall(PetscArrayzero(rates, wl_local_unknowns(model)));
  if (body->water) {
    PetscCall(PetscArraycpy(rates, body->water_forces.rates, wl_local_unknowns(model)));
    PetscCall(wl_part_collect(&model->part, model->dimension, MPI_SUM, rates));
  }
  for (int i = 0; i < wl_owned_unknowns(model); i++) rates[i] += body->stage->growing->forces[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

double wl_body_water_rate(const WlBody *body, const double *weights)
{
  double rate = 0;
  for (int i = 0; body->water && i < wl_local_unknowns(body->model); i++)
    rate -= weights[i] * body->water_forces.rates[i];
  return rate;
}

const double *wl_body_joint_pressures(const WlBody *body)
{
  return body->water ? wl_water_joint_pressures(body->water) : NULL;
}

double wl_body_crack_pressure(const WlBody *body, int cell, int point)
{
  const WlMaterial *material = &body->materials[body->model->part.mesh.materials[cell]];
  if (!body->water || !wl_material_softens(material) || body->state.kappa[point] == 0) return 0;
  return fill_at(body, material, point).value * wl_water_in_cell(body->water, cell, point).value;
}
