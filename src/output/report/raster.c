#include "output/report/raster.h"

#include "base/memory.h"

WlRaster wl_raster_create(int height)
{
  return (WlRaster){height, WL_NEW(unsigned char, (size_t)height *WL_RASTER_WIDTH)};
}

/* Whether a pixel's square, of this half width about its centre, reaches the inner side of every edge. */
static bool touches(int count, double corners[][2], double turn, const double centre[2], double half)
{
  for (int a = 0; a < count; a++) {
    const double *from = corners[a];
    const double dx    = corners[(a + 1) % count][0] - from[0];
    const double dy    = corners[(a + 1) % count][1] - from[1];
    if (turn * (dy * (centre[0] - from[0]) - dx * (centre[1] - from[1])) > half * (fabs(dx) + fabs(dy))) return false;
  }
  return true;
}

void wl_raster_fill(WlRaster *raster, int count, double corners[][2], double margin, int value)
{
  double low[2]  = {INFINITY, INFINITY};
  double high[2] = {-INFINITY, -INFINITY};
  double area    = 0;
  for (int a = 0; a < count; a++) {
    const double *next = corners[(a + 1) % count];
    area += corners[a][0] * next[1] - corners[a][1] * next[0];
    for (int i = 0; i < 2; i++) {
      low[i]  = fmin(low[i], corners[a][i] - margin);
      high[i] = fmax(high[i], corners[a][i] + margin);
    }
  }
  if (high[0] < 0 || high[1] < 0 || low[0] >= WL_RASTER_WIDTH || low[1] >= raster->height) return;
  for (int y = (int)fmax(low[1], 0); y <= (int)fmin(high[1], raster->height - 1); y++) {
    for (int x = (int)fmax(low[0], 0); x <= (int)fmin(high[0], WL_RASTER_WIDTH - 1); x++) {
      unsigned char *pixel = &raster->pixels[y * WL_RASTER_WIDTH + x];
      if (*pixel < value && touches(count, corners, area < 0 ? -1 : 1, (double[2]){x + 0.5, y + 0.5}, 0.5 + margin))
        *pixel = (unsigned char)value;
    }
  }
}

PetscErrorCode wl_raster_merge(MPI_Comm comm, WlRaster *raster)
{
  PetscFunctionBeginUser;
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, raster->pixels, WL_RASTER_WIDTH * raster->height, MPI_UNSIGNED_CHAR, MPI_MAX, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

bool wl_raster_reaches(const WlRaster *raster, int value)
{
  for (int i = 0; i < WL_RASTER_WIDTH * raster->height; i++)
    if (raster->pixels[i] >= value) return true;
  return false;
}

/* A stroke for each run in a row. */
void wl_raster_draw(const WlRaster *raster, int value, const char *colour, FILE *stream)
{
  if (!wl_raster_reaches(raster, value)) return;
  fprintf(stream, "<path shape-rendering=\"crispEdges\" stroke-width=\"1.4\" stroke=\"%s\" d=\"", colour);
  for (int y = 0; y < raster->height; y++) {
    const unsigned char *row = raster->pixels + (size_t)y * WL_RASTER_WIDTH;
    int length               = 0;
    for (int x = 0; x <= WL_RASTER_WIDTH; x++) {
      const bool marked = x < WL_RASTER_WIDTH && row[x] == value;
      if (!marked && length) fprintf(stream, "M%d %d.5h-%d", x, y, length);
      length = marked ? length + 1 : 0;
    }
  }
  fputs("\"/>", stream);
}
