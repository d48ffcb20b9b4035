#include "fem/joint_stiffness.h"

enum { MOST_NODES = 2 * WL_MAX_FACE_NODES, MOST_UNKNOWNS = 3 * MOST_NODES };

/* K_ai,bj = N_a N_b spring_ij, with the shape functions of side 0 taken negative. */
static PetscErrorCode add_point(const WlNumbering *numbering, const WlJointPoint *point, WlJointShares shares,
                                Mat matrix)
{
  const WlJump *jump = numbering->corners_only ? &point->corner_jump : &point->jump;
  const int d        = numbering->model->dimension;
  const int count    = 2 * jump->count;
  int nodes[MOST_NODES];
  double shapes[MOST_NODES], spring[3][3], entries[MOST_UNKNOWNS * MOST_UNKNOWNS];
  wl_joint_spring(point, shares, spring);
  for (int a = 0; a < count; a++) {
    nodes[a]  = jump->nodes[a % 2][a / 2];
    shapes[a] = a % 2 ? jump->shapes[a / 2] : -jump->shapes[a / 2];
  }
  for (int row = 0; row < d * count; row++)
    for (int column = 0; column < d * count; column++)
      entries[row * d * count + column] = shapes[row / d] * shapes[column / d] * spring[row % d][column % d];
  return wl_stiffness_add_block(numbering, count, nodes, entries, matrix);
}

PetscErrorCode wl_joint_stiffness_add(const WlNumbering *numbering, const WlJointShares *shares, Mat matrix)
{
  PetscFunctionBeginUser;
  const WlJointPoints *points = &numbering->model->joint_points;
  for (int i = 0; i < points->count; i++)
    if (shares[i].normal != 0 || shares[i].shear != 0)
      PetscCall(add_point(numbering, &points->items[i], shares[i], matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void wl_joint_add_diagonal(const WlModel *model, const WlJointShares *losses, double *diagonal)
{
  const int d = model->dimension;
  FOR_EACH_JOINT_POINT (point, &model->joint_points) {
    const WlJointShares lost = losses[point - model->joint_points.items];
    const WlJump *jump       = &point->jump;
    double spring[3][3];
    wl_joint_spring(point, (WlJointShares){1 - lost.normal, 1 - lost.shear}, spring);
    for (int a = 0; a < 2 * jump->count; a++)
      for (int i = 0; i < d; i++)
        diagonal[d * jump->nodes[a % 2][a / 2] + i] += jump->shapes[a / 2] * jump->shapes[a / 2] * spring[i][i];
  }
}
