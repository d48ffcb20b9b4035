#include "mechanics/tangent_change.h"

#include "base/memory.h"
#include "mechanics/body_private.h"

WlTangentRecord wl_tangent_record_create(const WlModel *model)
{
  return (WlTangentRecord){.damage    = WL_NEW(double, model->point_count),
                           .softening = WL_NEW(double, model->point_count)};
}

void wl_tangent_record_free(WlTangentRecord *record)
{
  free(record->damage);
  free(record->softening);
  *record = (WlTangentRecord){0};
}

/* kappa (d omega/d kappa)/(1 - omega), up to 1. */
static double softening_at(const WlBody *body, int point)
{
  if (!(body->slopes[point] > 0)) return 0;
  const double lost   = body->slopes[point] * body->state.kappa[point];
  const double secant = 1 - body->state.damage[point];
  return lost < secant ? lost / secant : 1;
}

static double record_point(const WlBody *body, int point, WlTangentRecord *record)
{
  const double damage      = body->state.damage[point];
  const double softening   = softening_at(body, point);
  const double old_damage  = record->damage[point];
  const double change      = fabs(softening - record->softening[point]);
  const double lost_share  = damage == old_damage ? 0 : (damage - old_damage) / (1 - fmin(damage, old_damage));
  record->damage[point]    = damage;
  record->softening[point] = softening;
  return fmax(change, lost_share * lost_share);
}

PetscErrorCode wl_tangent_change(WlBody *body, WlTangentRecord *record, double *largest)
{
  PetscFunctionBeginUser;
  const WlModel *model = body->model;
  double *changes      = body->local;
  double *averages     = body->driving;
  for (int point = 0; point < model->point_count; point++) changes[point] = record_point(body, point, record);
  for (int m = 0; m < model->deck->material_count; m++)
    if (body->averages[m])
      PetscCall(wl_average_where(body->averages[m], WL_ROUNDED_WEIGHTS, changes, changes, averages));
  FOR_EACH_BATCH (batch, body->batches)
    if (wl_material_is_crack_band(wl_body_material(body, batch))) wl_body_cell_means(body, batch, changes, averages);

  *largest = 0;
  for (int point = 0; point < model->point_count; point++)
    if (changes[point] > 0) *largest = fmax(*largest, averages[point]);
  PetscCall(wl_max(model->comm, 1, largest));
  PetscFunctionReturn(PETSC_SUCCESS);
}
