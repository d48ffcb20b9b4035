/* The discrete body on one rank: its part of the mesh, its materials and its Gauss points. fem/discretise.h
   makes it. */
#pragma once

#include "fem/element.h"
#include "fem/joint_points.h"
#include "material/material.h"
#include "mesh/rollers.h"

typedef struct {
  MPI_Comm comm;
  const WlDeck *deck;
  int dimension;
  WlPart part;
  WlElement *elements;       /* by kind */
  WlMaterial *materials;     /* as in the deck */
  bool softens;              /* some material has a damage law */
  double whole_force_factor; /* the force on the whole structure over that on the mesh; see fem/whole_force.h */
  int point_count;
  int *point_start; /* cell c has the Gauss points point_start[c] .. point_start[c + 1] - 1 */
  double (*point_positions)[3];
  double *point_volumes; /* thickness included */
  WlJointPoints joint_points;
  WlRollers rollers;
  double **temperatures;    /* for each load: NULL, or its change at each node of each cell */
  double *reservoir_depths; /* for each load: H of Westergaard's pressure, or 0 */
} WlModel;

PetscErrorCode wl_model_destroy(WlModel **model);

/* Collective. Transfers `width` values from the Gauss points to the local nodes: extrapolated within each cell, then
   averaged over the cells at the node. */
PetscErrorCode wl_points_to_nodes(const WlModel *model, int width, const double *at_points, double *at_nodes);

/* The nominal stress for a force on the mesh, by the deck's `nominal.force`; NAN without `nominal`. */
static inline double wl_model_nominal_stress(const WlModel *model, double force)
{
  return wl_nominal_stress(model->deck, wl_nominal_force(model->deck, force, model->whole_force_factor));
}

/* The length of a displacement, and of its part at the owned nodes. */
static inline int wl_local_unknowns(const WlModel *model)
{
  return model->dimension * model->part.mesh.node_count;
}

static inline int wl_owned_unknowns(const WlModel *model)
{
  return model->dimension * model->part.owned_nodes;
}

/* Takes the directions that `normal` supports hold out of a vector over the owned unknowns. */
static inline void wl_remove_held_normals(const WlModel *model, double *vector)
{
  wl_rollers_project(&model->rollers, model->part.owned_nodes, vector);
}

/* This rank's share of a dot product over the unknowns. */
static inline double wl_owned_dot(const WlModel *model, const double *a, const double *b)
{
  const int count = wl_owned_unknowns(model);
  double sum      = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < count; i++) sum += a[i] * b[i];
  return sum;
}

/* A cell's volume, or its area in the plane. */
double wl_cell_measure(const WlModel *model, int cell);

/* The cells are sorted by material: this is the first of a material, or where it would be. */
int wl_first_cell_of(const WlModel *model, int material);
