#include "fem/secant.h"

#include "base/memory.h"
#include "fem/joint_stiffness.h"

void wl_secant_empty(const WlModel *model, WlSecant *secant)
{
  if (!secant->damage) secant->damage = WL_NEW(double, model->point_count);
  for (int point = 0; point < model->point_count; point++) secant->damage[point] = 1;
  if (!secant->joints) secant->joints = WL_NEW(WlJointShares, model->joint_points.count);
  for (int i = 0; i < model->joint_points.count; i++) secant->joints[i] = (WlJointShares){1, 1};
  wl_point_moduli_free(&secant->closed);
}

void wl_secant_free(WlSecant *secant)
{
  free(secant->damage);
  free(secant->joints);
  wl_point_moduli_free(&secant->closed);
  *secant = (WlSecant){0};
}

static PetscErrorCode update_joints(const WlNumbering *numbering, const WlSecant *wanted, WlSecant *held, Mat matrix)
{
  PetscFunctionBeginUser;
  const int count       = numbering->model->joint_points.count;
  WlJointShares *shares = WL_NEW(WlJointShares, count);
  for (int i = 0; i < count; i++) {
    const WlJointShares lost = wanted ? wanted->joints[i] : (WlJointShares){0};
    shares[i]       = (WlJointShares){held->joints[i].normal - lost.normal, held->joints[i].shear - lost.shear};
    held->joints[i] = lost;
  }
  PetscCall(wl_joint_stiffness_add(numbering, shares, matrix));
  free(shares);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_secant_update(const WlNumbering *numbering, const WlSecant *wanted, double shift, WlSecant *held,
                                Mat matrix)
{
  PetscFunctionBeginUser;
  PetscCall(wl_point_moduli_add_stiffness(numbering, &held->closed, -1, matrix));
  wl_point_moduli_free(&held->closed);
  if (wanted) held->closed = wl_point_moduli_scaled(1 - shift, &wanted->closed);
  PetscCall(wl_point_moduli_add_stiffness(numbering, &held->closed, 1, matrix));
  PetscCall(update_joints(numbering, wanted, held, matrix));

  const WlModel *model = numbering->model;
  double *factors      = WL_NEW(double, model->point_count);
  for (int point = 0; point < model->point_count; point++) {
    const double damage = (wanted ? wanted->damage[point] : 0) * (1 - shift);
    factors[point]      = held->damage[point] - damage;
    held->damage[point] = damage;
  }
  PetscCall(wl_stiffness_add(numbering, factors, matrix));
  free(factors);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_secant_apply(const WlBatches *batches, const WlSecant *secant, const double *displacement,
                               double *forces)
{
  PetscFunctionBeginUser;
  const WlModel *model = batches->model;
  PetscCall(PetscArrayzero(forces, wl_local_unknowns(model)));
  wl_batches_add_forces(batches, secant && model->softens ? secant->damage : NULL, displacement, forces);
  wl_joint_add_secant_forces(&model->joint_points, model->dimension, secant ? secant->joints : NULL, displacement,
                             forces);
  if (secant) wl_point_moduli_add_forces(batches, &secant->closed, displacement, forces);
  PetscCall(wl_part_collect(&model->part, model->dimension, MPI_SUM, forces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_secant_diagonal(const WlModel *model, const WlSecant *secant, double *diagonal)
{
  PetscFunctionBeginUser;
  double *factors = WL_NEW(double, model->point_count);
  double *closed  = WL_NEW(double, wl_local_unknowns(model));
  for (int point = 0; point < model->point_count; point++) factors[point] = 1 - secant->damage[point];
  PetscCall(wl_stiffness_diagonal(model, factors, diagonal));
  wl_point_moduli_add_diagonal(model, &secant->closed, closed);
  wl_joint_add_diagonal(model, secant->joints, closed);
  PetscCall(wl_part_collect(&model->part, model->dimension, MPI_SUM, closed));
  for (int i = 0; i < wl_owned_unknowns(model); i++) diagonal[i] += closed[i];
  free(factors);
  free(closed);
  PetscFunctionReturn(PETSC_SUCCESS);
}
