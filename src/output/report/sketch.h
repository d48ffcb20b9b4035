/* A picture of a plane model, or of a solid seen through along an axis, whose size does not grow with the mesh. */
#pragma once

#include "mechanics/state.h"
#include "output/report/raster.h"

/* An outline has so many steps to each pixel. */
enum { WL_SUBPIXELS = 4 };

enum { WL_DAMAGE_SHADES = 6 };
enum { WL_JOINT_CLOSED = 1, WL_JOINT_SLIPPED, WL_JOINT_OPEN };

typedef struct {
  int material, from[2], to[2];
} WlSketchEdge;

typedef struct {
  int axes[2];            /* of the model, that point to the right and up */
  double corner[2], zoom; /* the top left corner in the model, and pixels per length */
  int height;
  WlBox view, wet; /* what is shown, and the faces of the reservoir */
  int edge_count;
  WlSketchEdge *edges; /* of a plane model: around each material, sorted */
  WlRaster body;       /* of a solid: 2 for a material that can fail or has weight, 1 for the others */
  WlRaster damage;     /* the number of shades that it has reached */
  WlRaster joints;
} WlSketch;

/* Collective. Gathers the picture on rank 0. The view reaches up to the water's `level`, unless that is NAN. */
PetscErrorCode wl_sketch_create(const WlModel *model, const WlState *state, const int axes[2], double level,
                                WlSketch *sketch);
void wl_sketch_free(WlSketch *sketch);

void wl_sketch_pixel(const WlSketch *sketch, const double x[3], double pixel[2]);

/* The least damage of a shade, from 0. */
double wl_damage_shade_start(int shade);

/* For qsort and bsearch: edges by their material, then by their start. */
int wl_compare_edge_starts(const void *first, const void *second);

/* The highest water, if a hydrostatic load has its `up` along an axis; otherwise NULL. */
const WlLoadSpec *wl_drawn_water(const WlDeck *deck);
