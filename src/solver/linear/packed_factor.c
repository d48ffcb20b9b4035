#include "solver/linear/packed_factor.h"

#include <float.h>

#include "base/fixed_point.h"
#include "base/memory.h"

/* Each kernel is compiled once for each precision. */
#define KERNEL static inline __attribute__((always_inline)) void

/* How many tiles ahead memory is asked for. */
enum { AHEAD = 64 };

typedef struct WlTileHalves {
  int16_t of[WL_TILE][WL_TILE]; /* column by column */
} Halves;

/* A column of tiles [L; B] is stored as L^-1 and B L^-1, so that both solves are products with it. */
typedef struct WlStrip {
  float inverse[WL_TILE][WL_TILE]; /* column by column */
  WlLanes units;                   /* of the high halves in each column */
} Strip;

typedef struct WlPanel {
  int strip_count, tiles; /* its columns and rows of tiles */
  size_t first_row, first_strip, first_tile;
} Panel;

static size_t tiles_below_diagonal(const Panel *panel)
{
  return (size_t)panel->strip_count * (size_t)(2 * panel->tiles - panel->strip_count - 1) / 2;
}

/* Lays out the panels, if there is room for them, and returns where one more would start. */
static Panel lay_out(int count, const WlSupernode *supernodes, Panel *panels)
{
  Panel next = {0};
  for (int s = 0; s < count; s++) {
    next.strip_count = wl_tiles_for(supernodes[s].width);
    next.tiles       = next.strip_count == 0 ? 0 : next.strip_count + wl_tiles_for(supernodes[s].row_count);
    if (panels) panels[s] = next;
    next.first_row += (size_t)next.tiles * WL_TILE;
    next.first_strip += (size_t)next.strip_count;
    next.first_tile += tiles_below_diagonal(&next);
  }
  return next;
}

double wl_packed_factor_bytes(int count, const WlSupernode *supernodes)
{
  const Panel end = lay_out(count, supernodes, NULL);
  return (double)(end.first_row * sizeof(int) + end.first_strip * sizeof(Strip) + end.first_tile * 2 * sizeof(Halves));
}

WlPackedFactor wl_packed_factor_create(int size, int count, const WlSupernode *supernodes)
{
  WlPackedFactor packed = {.panel_count = count, .panels = WL_NEW(Panel, count)};
  const Panel end       = lay_out(count, supernodes, packed.panels);
  packed.rows           = WL_NEW(int, end.first_row);
  packed.strips         = WL_NEW(Strip, end.first_strip);
  packed.high           = wl_reallocate(NULL, end.first_tile, sizeof(Halves));
  packed.low            = wl_reallocate(NULL, end.first_tile, sizeof(Halves));
  int tallest           = 0;
  for (int s = 0; s < count; s++) {
    const WlSupernode *supernode = &supernodes[s];
    const Panel *panel           = &packed.panels[s];
    int *rows                    = packed.rows + panel->first_row;
    for (int i = 0; i < panel->tiles * WL_TILE; i++) {
      const int below = i - panel->strip_count * WL_TILE;
      if (i < supernode->width) rows[i] = supernode->first + i;
      else rows[i] = below >= 0 && below < supernode->row_count ? supernode->rows[below] : size;
    }
    tallest = PetscMax(tallest, panel->tiles);
  }
  packed.work = WL_NEW(WlLanes, tallest);
  return packed;
}

void wl_packed_factor_free(WlPackedFactor *packed)
{
  free(packed->panels);
  free(packed->rows);
  free(packed->strips);
  free(packed->high);
  free(packed->low);
  free(packed->work);
  *packed = (WlPackedFactor){0};
}

/* tile = tile L^-1, for the factor L of a tile on the diagonal. */
static inline void multiply_by_inverse(const WlLanes *restrict pivots, const WlLanes reciprocals,
                                       WlLanes *restrict tile)
{
#pragma GCC unroll 8
  for (int j = WL_TILE - 1; j >= 0; j--) {
    WlLanes column = tile[j];
    for (int k = WL_TILE - 1; k > j; k--) column -= tile[k] * pivots[j][k];
    tile[j] = column * reciprocals[j];
  }
}

/* Turns the tiles below the diagonal into B L^-1, and fills in the strip. */
static void invert_strip(const WlFront *front, int column, Strip *strip)
{
  const WlLanes *pivots    = wl_front_row(front, column) + column * WL_TILE;
  WlLanes inverse[WL_TILE] = {{0}};
  WlLanes reciprocals;
  for (int j = 0; j < WL_TILE; j++) {
    inverse[j][j]  = 1;
    reciprocals[j] = 1 / pivots[j][j];
  }
  multiply_by_inverse(pivots, reciprocals, inverse);

  double largest[WL_TILE][WL_TILE] = {{0}};
  for (int row = column + 1; row < front->tiles; row++) {
    WlLanes *tile = wl_front_row(front, row) + column * WL_TILE;
    multiply_by_inverse(pivots, reciprocals, tile);
    for (int j = 0; j < WL_TILE; j++)
#pragma omp simd
      for (int i = 0; i < WL_TILE; i++) largest[j][i] = PetscMax(fabs(tile[j][i]), largest[j][i]);
  }
  for (int j = 0; j < WL_TILE; j++) {
    double most = DBL_EPSILON;
    for (int i = 0; i < WL_TILE; i++) {
      strip->inverse[j][i] = (float)inverse[j][i];
      most                 = PetscMax(largest[j][i], most);
    }
    strip->units[j] = most / INT16_MAX;
  }
}

void wl_packed_factor_set(const WlPackedFactor *packed, int supernode, const WlFront *front)
{
  const Panel *panel = &packed->panels[supernode];
  size_t next        = panel->first_tile;
  for (int column = 0; column < panel->strip_count; column++) {
    Strip *strip = &packed->strips[panel->first_strip + column];
    invert_strip(front, column, strip);
    const WlLanes scales = (double)WL_HALF_RANGE / strip->units;
    for (int row = column + 1; row < panel->tiles; row++, next++) {
      const WlLanes *tile = wl_front_row(front, row) + column * WL_TILE;
      for (int j = 0; j < WL_TILE; j++)
        wl_split_halves(tile[j] * scales[j], packed->high[next].of[j], packed->low[next].of[j]);
    }
  }
}

static inline void gather(const WlPackedFactor *packed, const Panel *panel, const double *x)
{
  const int *rows = packed->rows + panel->first_row;
  for (int tile = 0; tile < panel->tiles; tile++) {
    WlLanes values;
    for (int i = 0; i < WL_TILE; i++) values[i] = x[rows[tile * WL_TILE + i]];
    packed->work[tile] = values;
  }
}

static inline void scatter(const WlPackedFactor *packed, const Panel *panel, int tiles, double *x)
{
  const int *rows      = packed->rows + panel->first_row;
  const double *values = (const double *)packed->work;
  for (int tile = 0; tile < tiles; tile++)
    for (int i = 0; i < WL_TILE; i++) x[rows[tile * WL_TILE + i]] = values[tile * WL_TILE + i];
}

static inline void prefetch(const Halves *tile)
{
  for (size_t offset = 0; offset < sizeof *tile; offset += 64) __builtin_prefetch((const char *)tile + offset);
}

KERNEL forward(const WlPackedFactor *packed, const bool exact, double *x)
{
  WlLanes *work      = packed->work;
  const Strip *strip = packed->strips;
  const Halves *high = packed->high;
  const Halves *low  = packed->low;
  for (const Panel *panel = packed->panels; panel < packed->panels + packed->panel_count; panel++) {
    gather(packed, panel, x);
    for (int column = 0; column < panel->strip_count; column++, strip++) {
      const WlLanes values = work[column];
      const WlLanes scaled = values * strip->units * (exact ? 1.0 / WL_HALF_RANGE : 1);
      for (int row = column + 1; row < panel->tiles; row++, high++, low++) {
        prefetch(high + AHEAD);
        if (exact) prefetch(low + AHEAD);
        WlLanes sum = work[row];
#pragma GCC unroll 8
        for (int j = 0; j < WL_TILE; j++) sum -= wl_join_halves(high->of[j], low->of[j], exact) * scaled[j];
        work[row] = sum;
      }
      WlLanes solved = {0};
#pragma GCC unroll 8
      for (int j = 0; j < WL_TILE; j++) solved += wl_widen(strip->inverse[j]) * values[j];
      work[column] = solved;
    }
    scatter(packed, panel, panel->tiles, x);
  }
}

void wl_packed_factor_forward(const WlPackedFactor *packed, bool exact, double *x)
{
  if (exact) forward(packed, true, x);
  else forward(packed, false, x);
}

/* Lane j is the sum of the lanes of vector j. */
static inline WlLanes sum_each(const WlLanes vectors[WL_LANES])
{
  WlLanes sums = {0};
#pragma GCC unroll 8
  for (int j = 0; j < WL_LANES; j++) {
#if defined(__AVX512F__)
    sums[j] = _mm512_reduce_add_pd(vectors[j]);
#elif defined(__AVX__)
    sums[j] = (vectors[j][0] + vectors[j][2]) + (vectors[j][1] + vectors[j][3]);
#else
    sums[j] = vectors[j][0] + vectors[j][1];
#endif
  }
  return sums;
}

KERNEL backward(const WlPackedFactor *packed, const bool exact, double *x)
{
  WlLanes *work = packed->work;
  for (int p = packed->panel_count - 1; p >= 0; p--) {
    const Panel *panel = &packed->panels[p];
    const Halves *high = packed->high + panel->first_tile + tiles_below_diagonal(panel);
    const Halves *low  = packed->low + (high - packed->high);
    gather(packed, panel, x);
    for (int column = panel->strip_count - 1; column >= 0; column--) {
      WlLanes sums[WL_TILE] = {{0}};
      for (int row = panel->tiles - 1; row > column; row--) {
        high--;
        low--;
        prefetch(high - AHEAD);
        if (exact) prefetch(low - AHEAD);
#pragma GCC unroll 8
        for (int j = 0; j < WL_TILE; j++) sums[j] += wl_join_halves(high->of[j], low->of[j], exact) * work[row];
      }
      const Strip *strip  = &packed->strips[panel->first_strip + column];
      const WlLanes units = strip->units * (exact ? 1.0 / WL_HALF_RANGE : 1);
#pragma GCC unroll 8
      for (int j = 0; j < WL_TILE; j++) sums[j] = wl_widen(strip->inverse[j]) * work[column] - sums[j] * units[j];
      work[column] = sum_each(sums);
    }
    scatter(packed, panel, panel->strip_count, x);
  }
}

void wl_packed_factor_backward(const WlPackedFactor *packed, bool exact, double *x)
{
  if (exact) backward(packed, true, x);
  else backward(packed, false, x);
}
