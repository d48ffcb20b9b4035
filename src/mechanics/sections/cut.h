/* Where a section's plane cuts the mesh. The part on the side of its normal is called upper. */
#pragma once

#include "base/tensor.h"
#include "fem/region_integral.h"

/* A force, and its moment about the section's centroid. */
typedef struct {
  double force[3], moment[3];
} WlWrench;

typedef struct {
  const WlModel *model;
  const WlSectionSpec *spec;
  double up[3];     /* the normal, or its opposite if the plane is a supported face with no cells beyond it */
  double tolerance; /* a place this near the plane lies in it, and so is not upper */
  bool *cells;      /* for each cell: it is in the region, and some of its nodes, but not all, are upper */
  double *areas;    /* for each cell: its share of the section, thickness included */
  double (*centroids)[3];
  bool meets_mirror[3];     /* for each of the mesh's */
  double area, centroid[3]; /* of the whole section */
} WlCut;

/* Collective. A plane that cuts nothing is refused. The cut is to be freed in any case. */
PetscErrorCode wl_cut_create(const WlModel *model, const WlSectionSpec *spec, WlWarnings *warnings, WlCut *cut);
void wl_cut_free(WlCut *cut);

static inline double wl_cut_height(const WlCut *cut, const double x[3])
{
  const double *origin = cut->spec->through;
  return wl_dot(cut->up, (double[3]){x[0] - origin[0], x[1] - origin[1], x[2] - origin[2]});
}

static inline bool wl_is_upper(const WlCut *cut, const double x[3])
{
  return wl_cut_height(cut, x) > cut->tolerance;
}

WlHalfSpace wl_upper_half_space(const WlCut *cut);

/* Whether all nodes of a cell's face lie in the plane. */
bool wl_face_in_plane(const WlCut *cut, WlMember face);

/* The volume of the upper part of a cell, thickness included, and its centroid. */
double wl_upper_volume(const WlCut *cut, int cell, double centroid[3]);

/* Adds `factor` times a force that acts at x. */
void wl_wrench_add(const WlCut *cut, const double x[3], double factor, const double force[3], WlWrench *wrench);
