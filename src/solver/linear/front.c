#include "solver/linear/front.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The rows of tiles that are worked on together. Their sums fill three quarters of the vector registers. */
enum { STRIPE = 3 };

void wl_front_extend_add(const WlFront *front, const WlFront *update, int count, const int *places)
{
  for (int first = 0; first < count; first += WL_TILE) {
    const WlLanes *columns = wl_front_row(update, first / WL_TILE);
    /* The rows that pad the update are zero, so they may go anywhere. */
    double *rows[WL_TILE];
    for (int i = 0; i < WL_TILE; i++)
      rows[i] = wl_front_entry(front, (unsigned)places[first + i < count ? first + i : first], 0);
    for (int j = 0; j < first; j++)
      for (int i = 0; i < WL_TILE; i++) rows[i][places[j] * WL_TILE] += columns[j][i];
    for (int i = 0; i < WL_TILE && first + i < count; i++)
      for (int j = first; j <= first + i; j++) rows[i][places[j] * WL_TILE] += columns[j][i];
  }
}

/* C -= A B^T for the tiles in one column of `height` rows of tiles, over the first `depth` columns of the factor.
   Compiled once for each height, so that the sums stay in registers. */
static inline __attribute__((always_inline)) void subtract_products(const int height, const WlFront *front, int row,
                                                                    int column, int depth)
{
  const double *across = (const double *)wl_front_row(front, column);
  WlLanes *rows[STRIPE];
  WlLanes sums[STRIPE][WL_TILE];
#pragma GCC unroll 3
  for (int r = 0; r < height; r++) {
    rows[r] = wl_front_row(front, row + r);
#pragma GCC unroll 8
    for (int j = 0; j < WL_TILE; j++) sums[r][j] = rows[r][column * WL_TILE + j];
  }
  for (int k = 0; k < depth; k++) {
#pragma GCC unroll 8
    for (int j = 0; j < WL_TILE; j++)
#pragma GCC unroll 3
      for (int r = 0; r < height; r++) sums[r][j] -= rows[r][k] * across[k * WL_TILE + j];
  }
#pragma GCC unroll 3
  for (int r = 0; r < height; r++)
#pragma GCC unroll 8
    for (int j = 0; j < WL_TILE; j++) rows[r][column * WL_TILE + j] = sums[r][j];
}

static void factorise_tile(WlLanes tile[WL_TILE], const double diagonal[WL_TILE])
{
  for (int j = 0; j < WL_TILE; j++) {
    if (!(tile[j][j] > DBL_EPSILON * diagonal[j])) tile[j][j] = diagonal[j] > 0 ? diagonal[j] : 1;
    tile[j] *= 1 / sqrt(tile[j][j]);
    for (int k = j + 1; k < WL_TILE; k++) tile[k] -= tile[j] * tile[j][k];
  }
}

/* tile = tile L^-T, for the factor L of a tile on the diagonal. */
static void divide_tile(const WlLanes *restrict pivots, WlLanes *restrict tile)
{
#pragma GCC unroll 8
  for (int j = 0; j < WL_TILE; j++) {
    WlLanes column = tile[j];
    for (int k = 0; k < j; k++) column -= tile[k] * pivots[k][j];
    tile[j] = column * (1 / pivots[j][j]);
  }
}

void wl_front_eliminate(const WlFront *front, const double *diagonal)
{
  for (int first = 0; first < front->tiles; first += STRIPE) {
    const int end = first + STRIPE < front->tiles ? first + STRIPE : front->tiles;
    for (int column = 0; column < end; column++) {
      const int top   = column > first ? column : first;
      const int depth = WL_TILE * (column < front->pivot_tiles ? column : front->pivot_tiles);
      if (end - top == STRIPE) subtract_products(STRIPE, front, top, column, depth);
      else if (end - top == 2) subtract_products(2, front, top, column, depth);
      else subtract_products(1, front, top, column, depth);
      if (column >= front->pivot_tiles) continue;

      WlLanes *pivots = wl_front_row(front, column) + depth;
      if (top == column) factorise_tile(pivots, diagonal + depth);
      for (int row = top + (top == column); row < end; row++) divide_tile(pivots, wl_front_row(front, row) + depth);
    }
  }
}

WlFront wl_front_update(const WlFront *front, WlLanes *room)
{
  const WlFront update = {.tiles = front->tiles - front->pivot_tiles, .columns = room};
  for (int row = 0; row < update.tiles; row++)
    memcpy(wl_front_row(&update, row), wl_front_row(front, front->pivot_tiles + row) + front->pivot_tiles * WL_TILE,
           (size_t)(row + 1) * WL_TILE * sizeof *room);
  return update;
}
