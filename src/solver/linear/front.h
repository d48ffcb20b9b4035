/* A frontal matrix: the dense, symmetric block in which the columns of one supernode are eliminated. Its lower triangle
   is stored in square tiles, row of tiles after row of tiles. Each column of a tile is one vector. */
#pragma once

#include <stddef.h>

#include "base/lanes.h"

enum { WL_TILE = WL_LANES };

typedef struct {
  int pivot_tiles; /* the rows of tiles that are eliminated */
  int tiles;       /* all rows of tiles */
  WlLanes *columns;
} WlFront;

static inline int wl_tiles_for(int unknowns)
{
  return (unknowns + WL_TILE - 1) / WL_TILE;
}

/* The vectors in a triangle with so many rows of tiles. */
static inline size_t wl_front_vectors(int tiles)
{
  return (size_t)tiles * (size_t)(tiles + 1) / 2 * WL_TILE;
}

/* The columns of a row of tiles, up to the diagonal. */
static inline WlLanes *wl_front_row(const WlFront *front, int tile)
{
  return front->columns + wl_front_vectors(tile);
}

/* The row must not lie above the column. */
static inline double *wl_front_entry(const WlFront *front, unsigned row, unsigned column)
{
  return (double *)(wl_front_row(front, (int)(row / WL_TILE)) + column) + row % WL_TILE;
}

/* Adds an update matrix, whose `count` rows go to the given places. These must ascend. */
void wl_front_extend_add(const WlFront *front, const WlFront *update, int count, const int *places);

/* Turns the pivots' columns into those of the Cholesky factor, and the rest into its Schur complement. A pivot that is
   lost in the rounding of its entry of `diagonal` is replaced by that entry, as if a spring held the unknown. */
void wl_front_eliminate(const WlFront *front, const double *diagonal);

/* Copies the Schur complement, which is the update matrix for the parent's front. */
WlFront wl_front_update(const WlFront *front, WlLanes *room);
