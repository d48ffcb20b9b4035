/* Integration over a region of points, curves, surfaces or cells, on one rank's part. */
#pragma once

#include "fem/model.h"

/* One integration point. A point counts as 1, and in a plane model curves and cells take in the thickness. */
typedef struct {
  int cell;
  int face;         /* for a face: its index in the cell; otherwise -1 */
  bool on_joint;    /* the mesh is split along that face */
  int across;       /* for a face: the material on its other side, or a negative number; otherwise -1 */
  double measure;   /* its share of the region; that of an inner face comes once from each side */
  double x[3];      /* its position */
  double normal[3]; /* for a face: the unit normal out of the cell */
  double shapes[WL_MAX_NODES];
} WlRegionSample;

typedef void WlRegionVisitor(const WlModel *model, const WlRegionSample *sample, void *context);

/* Visits the samples of a region, or of all cells if it is empty. Of groups of several dimensions, only those of the
   highest count: a length and an area cannot be added. */
void wl_visit_region(const WlModel *model, const WlRegion *region, WlRegionVisitor *visit, void *context);

/* The same for those parts of a region's faces where up . x < level. */
void wl_visit_region_below(const WlModel *model, const WlRegion *region, const double up[3], double level,
                           WlRegionVisitor *visit, void *context);

/* Where up . x < level. A side is cut there once the depth along it is linear to within `flatness` of its range, or
   else in a fixed number of pieces. */
typedef struct {
  double up[3], level;
  double flatness;
} WlHalfSpace;

typedef struct {
  const bool *cells; /* a flag for each; NULL: all */
  int bound_count;
  WlHalfSpace bounds[2]; /* they cut edges and faces, but neither points nor cells */
} WlPortion;

/* The same for what lies on some cells, and in up to two half-spaces. */
void wl_visit_portion(const WlModel *model, const WlRegion *region, const WlPortion *portion, WlRegionVisitor *visit,
                      void *context);

/* The same for all faces of one cell. */
void wl_visit_cell_faces(const WlModel *model, int cell, WlHalfSpace bound, WlRegionVisitor *visit, void *context);

/* Adds a vector at a sample to `width` values for each local node, by the shape functions. */
void wl_add_at_sample(const WlModel *model, const WlRegionSample *sample, int width, const double *vector,
                      double *values);

/* Collective. Each owned node's share of a region, ∫ N_a dA / ∫ dA, for the caller to free, and the region's whole
 * measure. */
PetscErrorCode wl_region_shares(const WlModel *model, const WlRegion *region, double **shares, double *measure);
