/* A layer of a picture as pixels, each with a small number. Where shapes overlap, the highest number wins. */
#pragma once

#include <stdio.h>

#include "base/collective.h"

enum { WL_RASTER_WIDTH = 990 };

typedef struct {
  int height;
  unsigned char *pixels; /* row by row; 0 is empty */
} WlRaster;

WlRaster wl_raster_create(int height);

/* Marks the pixels that a convex polygon touches, or comes within `margin` of. It may be flat, or a line. */
void wl_raster_fill(WlRaster *raster, int count, double corners[][2], double margin, int value);

/* Collective. Overlays all ranks' layers. */
PetscErrorCode wl_raster_merge(MPI_Comm comm, WlRaster *raster);

/* Whether some pixel has this value or a higher one. A raster of zeros has none. */
bool wl_raster_reaches(const WlRaster *raster, int value);

/* An SVG path of the pixels with this value, if there are any. */
void wl_raster_draw(const WlRaster *raster, int value, const char *colour, FILE *stream);
