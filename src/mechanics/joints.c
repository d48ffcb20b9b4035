#include "mechanics/joints.h"

#include "base/memory.h"
#include "mechanics/body_data.h"
#include "mechanics/viscosity.h"

/* A preconditioner leaves an open or sliding joint this share of its stiffness, so that a loose block can be
   factorised. */
static const double LEAST_STIFFNESS = 1e-8;

void wl_joints_add_forces(WlBody *body, double *forces)
{
  const WlModel *model = body->model;
  for (int i = 0; i < model->joint_points.count; i++) {
    const WlJointPoint *point = &model->joint_points.items[i];
    WlJointResponse *response = &body->joint_responses[i];
    double jump[3];
    wl_joint_jump(point, model->dimension, body->state.displacement, jump);
    *response = wl_joint_respond(&point->law, &body->committed_joints[i], jump, &body->state.joints[i]);
    wl_joint_add_forces(point, model->dimension, response->traction, forces);
  }
}

void wl_joints_add_tangent(const WlBody *body, bool transposed, const double *change, double *forces)
{
  const WlModel *model = body->model;
  FOR_EACH_JOINT_POINT (point, &model->joint_points) {
    const WlJointResponse *response = &body->joint_responses[point - model->joint_points.items];
    double jump[3];
    double traction[3] = {0};
    wl_joint_jump(point, model->dimension, change, jump);
    for (int i = 0; i < 3; i++)
      for (int j = 0; j < 3; j++)
        traction[i] += (transposed ? response->tangent[j][i] : response->tangent[i][j]) * jump[j];
    wl_joint_add_forces(point, model->dimension, traction, forces);
  }
}

void wl_joints_damp(WlBody *body, double share)
{
  for (int k = 0; k < body->model->joint_points.count; k++) {
    WlJointResponse *response = &body->joint_responses[k];
    response->tangent[0][0]   = share * response->tangent[0][0] + (1 - share) * response->secant[0];
    for (int i = 1; i < 3; i++) response->tangent[i][0] *= share;
  }
}

void wl_joints_reset(WlBody *body)
{
  const WlJointPoints *points = &body->model->joint_points;
  for (int i = 0; i < points->count; i++)
    body->joint_responses[i] =
        wl_joint_respond(&points->items[i].law, &(WlJointHistory){0}, (double[3]){0}, &body->state.joints[i]);
}

static double shear_of(const WlJointResponse *response)
{
  return hypot(response->traction[1], response->traction[2]);
}

void wl_joints_commit(WlBody *body)
{
  for (int i = 0; i < body->model->joint_points.count; i++) {
    body->committed_joints[i] = body->state.joints[i];
    body->committed_shears[i] = body->joint_responses[i].slips ? shear_of(&body->joint_responses[i]) : NAN;
  }
}

double wl_joints_dissipation(const WlBody *body)
{
  double energy = 0;
  for (int i = 0; i < body->model->joint_points.count; i++) {
    const WlJointPoint *point = &body->model->joint_points.items[i];
    const double shear        = shear_of(&body->joint_responses[i]);
    const double mean_shear   = isnan(body->committed_shears[i]) ? shear : (body->committed_shears[i] + shear) / 2;
    energy +=
        point->area * wl_joint_dissipation(&point->law, &body->committed_joints[i], &body->state.joints[i], mean_shear);
  }
  return energy;
}

double wl_joints_slip_work(const WlBody *body)
{
  double work = 0;
  for (int i = 0; i < body->model->joint_points.count; i++)
    for (int t = 0; t < 2; t++)
      work += body->model->joint_points.items[i].area * body->joint_responses[i].traction[1 + t] *
              body->state.joints[i].slip[t];
  return work;
}

double wl_joints_utilisation(const WlModel *model, const double *displacement)
{
  double utilisation = 0;
  FOR_EACH_JOINT_POINT (point, &model->joint_points) {
    const WlJointLaw *law = &point->law;
    double jump[3];
    wl_joint_jump(point, model->dimension, displacement, jump);
    if (law->tensile_strength > 0) utilisation = fmax(utilisation, jump[0] / law->elastic_limit);
    if (law->cohesion > 0)
      utilisation = fmax(utilisation, law->shear_stiffness * hypot(jump[1], jump[2]) / law->cohesion);
  }
  return utilisation;
}

WlJointShares *wl_joints_losses(const WlBody *body)
{
  const WlJointPoints *points = &body->model->joint_points;
  WlJointShares *losses       = WL_NEW(WlJointShares, points->count);
  for (int i = 0; i < points->count; i++) {
    const WlJointLaw *law       = &points->items[i].law;
    const double(*tangent)[3]   = body->joint_responses[i].tangent;
    const double normal         = body->joint_responses[i].secant[0];
    const double shear          = body->model->dimension == 2 ? tangent[1][1] : (tangent[1][1] + tangent[2][2]) / 2;
    losses[i]                   = (WlJointShares){1 - fmax(normal / law->normal_stiffness, LEAST_STIFFNESS),
                                                  1 - fmax(shear / law->shear_stiffness, LEAST_STIFFNESS)};
    const WlJointShares viscous = wl_viscous_shares(body, &points->items[i]);
    losses[i].normal -= viscous.normal;
    losses[i].shear -= viscous.shear;
  }
  return losses;
}

const WlJointResponse *wl_joint_responses(const WlBody *body)
{
  return body->joint_responses;
}
