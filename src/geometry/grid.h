/* The neighbour grid: points sorted by the cell of a uniform grid that they lie in. Empty cells take no memory. */
#pragma once

#include <stdint.h>

#include "base/box_tree.h"

typedef struct {
  int count;
  double origin[3], spacing;
  int64_t extent[3];
  int64_t *keys;          /* of each point's cell, rising */
  int *points;            /* the caller's index of each point */
  double *coordinates[3]; /* an array for each axis */
} WlGrid;

/* A grid that suits searches within `reach`. */
WlGrid wl_grid_create(int count, double (*positions)[3], double reach);
void wl_grid_free(WlGrid *grid);

/* Replaces the list with the grid's indices of the points within `reach` of a box. */
void wl_grid_find(const WlGrid *grid, const WlBox *box, double reach, WlFound *found);
