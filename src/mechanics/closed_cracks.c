#include "mechanics/closed_cracks.h"

#include "base/memory.h"
#include "mechanics/body_data.h"

/* Below this damage a preconditioner gains nothing from knowing that a point is closed. */
static const double NOTABLE_DAMAGE = 0.05;

static bool has_damage(const WlBody *body, const WlBatch *batch)
{
  for (int point = batch->first_point; point < wl_batch_end(batch); point++)
    if (body->state.kappa[point] > 0 || body->slopes[point] > 0) return true;
  return false;
}

void wl_closure_split_batch(WlBody *body, const WlBatch *batch)
{
  WlClosure **rows = &body->closures[batch - body->batches->items];
  if (!has_damage(body, batch)) {
    free(*rows);
    *rows = NULL;
    return;
  }
  if (!*rows) *rows = WL_NEW(WlClosure, batch->element->rule.count);
  WlLaneTensor strains[WL_MAX_POINTS];
  wl_state_elastic_strains(body->model, batch, &body->state, strains);
  for (int q = 0; q < batch->element->rule.count; q++) {
    WlLaneTensor *stress = &body->linearisations[batch->first_row + q].effective_stress;
    wl_closure_split(stress, batch->cell_count, &(*rows)[q]);
    wl_batch_set_row(batch, q, wl_contract_lanes(&strains[q], stress) / 2, body->energies);
  }
  /* A negative Poisson's ratio, or rounding, can take the tensile energy below 0. */
  for (int point = batch->first_point; point < wl_batch_end(batch); point++)
    body->energies[point] = fmax(body->energies[point], 0);
}

void wl_closure_add_stresses(const WlBody *body, const WlBatch *batch, WlLaneTensor stresses[])
{
  const WlClosure *rows = wl_body_closures(body, batch);
  for (int q = 0; q < batch->element->rule.count; q++)
    for (int i = 0; i < WL_COMPONENTS; i++) stresses[q].c[i] += rows[q].compressive.c[i];
}

/* tensor = (1 - omega) tensor + omega P:tensor. */
static void degrade(const WlClosure *closure, WlLanes damage, WlLaneTensor *tensor)
{
  const WlLaneTensor closed = wl_closure_project(closure, tensor);
  for (int i = 0; i < WL_COMPONENTS; i++) tensor->c[i] = (1 - damage) * tensor->c[i] + damage * closed.c[i];
}

void wl_closure_tangent(const WlBody *body, const WlBatch *batch, WlLaneTensor tensors[])
{
  wl_batch_stresses(body->model, batch, NULL, tensors);
  for (int q = 0; q < batch->element->rule.count; q++)
    degrade(&wl_body_closures(body, batch)[q], wl_batch_row(batch, q, body->state.damage), &tensors[q]);
}

void wl_closure_transpose(const WlBody *body, const WlBatch *batch, WlLaneTensor tensors[])
{
  const WlElasticity *elasticity = &wl_body_material(body, batch)->elasticity;
  for (int q = 0; q < batch->element->rule.count; q++) {
    WlLanes *strain = tensors[q].c;
    degrade(&wl_body_closures(body, batch)[q], wl_batch_row(batch, q, body->state.damage), &tensors[q]);
    if (elasticity->plane_stress) strain[WL_ZZ] = -elasticity->thinning * (strain[WL_XX] + strain[WL_YY]);
  }
  wl_batch_stresses(body->model, batch, NULL, tensors);
}

static void list_closed_points(const WlBody *body, const WlBatch *batch, WlPointModuli *list)
{
  const WlClosure *rows = wl_body_closures(body, batch);
  WlModuli moduli[WL_MAX_POINTS][WL_LANES];
  for (int q = 0; q < batch->element->rule.count; q++)
    wl_closure_moduli(&wl_body_material(body, batch)->elasticity, &rows[q], wl_batch_row(batch, q, body->state.damage),
                      moduli[q]);
  for (int lane = 0; lane < batch->cell_count; lane++) {
    for (int q = 0; q < batch->element->rule.count; q++) {
      const bool open = wl_trace(wl_lane_tensor(&rows[q].shares, lane)) == 0;
      if (open || body->state.damage[wl_batch_point(batch, q, lane)] < NOTABLE_DAMAGE) continue;
      WL_RESERVE(list->items, list->capacity, list->count + 1);
      list->items[list->count++] = (WlPointModuliItem){batch->first_cell + lane, q, moduli[q][lane]};
    }
  }
}

WlPointModuli wl_closed_stiffness(const WlBody *body)
{
  WlPointModuli list = {0};
  FOR_EACH_BATCH (batch, body->batches)
    if (wl_body_closures(body, batch)) list_closed_points(body, batch, &list);
  return list;
}
