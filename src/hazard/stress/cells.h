/* This rank's cells and all others within a reach of them, with their geometry as polynomials. */
#pragma once

#include "fem/model.h"
#include "geometry/box_search.h"
#include "geometry/halo.h"
#include "hazard/stress/basis.h"

typedef struct {
  WlBox box;
  double origin[3];         /* the first node; the geometry is measured from it */
  double centre[3], radius; /* of a ball that holds the cell */
  double size, volume;      /* the longest edge; an area in the plane */
  double inverse[3][3];     /* dreference/dx, if it is affine */
  int64_t order;            /* the place in the whole mesh */
  int kind, material;
  int affine;
  int degree; /* of its stress: the true one if the cell is affine, else 2 */
} WlCell;

typedef struct {
  const WlModel *model;
  WlBasis (*bases)[3]; /* [kind][degree] */
  WlHalo halo;         /* this rank's cells come first */
  WlCell *cells;
  int *stress_start;     /* the first term of each cell's stress */
  WlHalo stress_halo;    /* of those terms */
  int geometry_stride;   /* the most terms that any cell needs */
  double (*geometry)[4]; /* x, y, z and the Jacobian determinant, for each term of each cell */
  WlBoxTree tree;
} WlCells;

/* Collective. */
PetscErrorCode wl_cells_create(const WlModel *model, double reach, WlCells **cells);
PetscErrorCode wl_cells_destroy(WlCells **cells);

static inline const WlTopology *wl_topology_of(const WlCell *cell)
{
  return wl_cell_info(cell->kind)->topology;
}

static inline const WlBasis *wl_geometry_basis(const WlCells *cells, const WlCell *cell)
{
  return &cells->bases[cell->kind][cell->affine ? 1 : 2];
}

static inline const WlBasis *wl_stress_basis(const WlCells *cells, const WlCell *cell)
{
  return &cells->bases[cell->kind][cell->degree];
}

/* Finds the position of a reference point and returns the Jacobian determinant there. */
double wl_cells_position(const WlCells *cells, int cell, const double reference[3], double x[3]);

/* A linear map that matches a cell's own map where the cell comes nearest to some point. For a pyramid it
   starts from the reference pyramid, not from its cube. */
typedef struct {
  double reference[3]; /* of the point; exact if it lies in the cell or the cell is affine */
  double jacobian[3][3], inverse[3][3];
} WlLinearMap;

WlLinearMap wl_cells_linear_map(const WlCells *cells, int cell, const double x[3]);

/* Finds the cell that holds x, and x's reference point; -1 if there is none. The cell `guess` is tried first, but the
   answer does not depend on it. */
int wl_cells_locate(const WlCells *cells, const double x[3], int guess, WlFound *scratch, double reference[3]);
