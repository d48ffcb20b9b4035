#include "mechanics/viscosity.h"

#include "base/memory.h"
#include "mechanics/body_data.h"

void wl_body_set_viscosity(WlBody *body, double viscosity, const double *anchor)
{
  body->viscosity = viscosity;
  body->anchor    = anchor;
}

double wl_body_viscosity(const WlBody *body)
{
  return body->viscosity;
}

/* Of the displacement `to` less `from`, which may be NULL. */
static void add_viscous_forces(const WlBody *body, const double *from, const double *to, double *forces)
{
  const WlModel *model = body->model;
  if (body->viscosity == 0) return;
  double *motion = WL_NEW(double, wl_local_unknowns(model));
  for (int i = 0; i < wl_local_unknowns(model); i++) motion[i] = body->viscosity * (to[i] - (from ? from[i] : 0));
  if (model->softens) wl_batches_add_forces(body->batches, NULL, motion, forces);
  FOR_EACH_JOINT_POINT (point, &model->joint_points) {
    double traction[3];
    wl_joint_jump(point, model->dimension, motion, traction);
    for (int i = 0; i < 3; i++) traction[i] /= point->cell_compliance;
    wl_joint_add_forces(point, model->dimension, traction, forces);
  }
  free(motion);
}

void wl_viscosity_add_forces(const WlBody *body, double *forces)
{
  add_viscous_forces(body, body->anchor, body->state.displacement, forces);
}

void wl_viscosity_add_tangent(const WlBody *body, const double *change, double *forces)
{
  add_viscous_forces(body, NULL, change, forces);
}

WlJointShares wl_viscous_shares(const WlBody *body, const WlJointPoint *point)
{
  const double stiffness = body->viscosity / point->cell_compliance;
  return (WlJointShares){stiffness / point->law.normal_stiffness, stiffness / point->law.shear_stiffness};
}
