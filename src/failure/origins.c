#include "failure/origins.h"

#include "base/memory.h"

/* Failures arrive in each tile as a Poisson process whose rate is the tile's share of the hazard. The earliest ones
   in the whole body are independent draws, and each tile finds its own without knowing of the others. */
typedef struct {
  double time, x[3];
} Arrival;

typedef struct {
  size_t count, capacity;
  Arrival *items;
} Arrivals;

/* The number of arrivals up to a time t has the mean t and the variance t. These margins make too few all but
 * impossible. */
static const double SPARE_DEVIATIONS = 7;
static const double SPARE_ARRIVALS   = 25;

/* SplitMix64, which needs no more than a number to start an independent stream. */
static uint64_t next_bits(uint64_t *stream)
{
  uint64_t bits = *stream += 0x9e3779b97f4a7c15U;
  bits          = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
  bits          = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
  return bits ^ bits >> 31;
}

static double next_uniform(uint64_t *stream)
{
  return ((double)(next_bits(stream) >> 11) + 0.5) / (double)(1ULL << 53);
}

typedef struct {
  const WlIntegrand *integrand;
  int level;
  uint64_t stream;
  double hazard; /* of the samples so far */
  size_t count;
  Arrival *arrivals;
} Reservoir;

/* Weighted reservoir sampling: each arrival moves to the sample with the chance of the sample's share in the hazard so
 * far. */
static void offer_sample(void *context, const WlStressSample *sample, const double surplus[3])
{
  (void)surplus;
  Reservoir *reservoir = context;
  double hazards[WL_MAX_LEVELS], x[3];
  wl_integrand_hazards(reservoir->integrand, sample->cell, &sample->stress, hazards);
  wl_cells_position(reservoir->integrand->entry->cells, sample->cell, sample->reference, x);
  const double hazard = sample->volume * hazards[reservoir->level];
  reservoir->hazard += hazard;
  for (size_t a = 0; a < reservoir->count; a++)
    if (next_uniform(&reservoir->stream) * reservoir->hazard <= hazard)
      for (int i = 0; i < 3; i++) reservoir->arrivals[a].x[i] = x[i];
}

static void draw_in_patch(WlHazardIntegral *integral, int level, const WlTiledPatch *tiled, uint64_t *cell_stream,
                          Arrivals *arrivals)
{
  const double wanted  = integral->integrand.entry->spec->origin_count;
  const double horizon = wanted + SPARE_DEVIATIONS * sqrt(wanted) + SPARE_ARRIVALS;
  for (const WlTile *tile = tiled->tiles; tile < tiled->tiles + tiled->tile_count; tile++) {
    Reservoir reservoir = {&integral->integrand, level, .stream = next_bits(cell_stream)};
    const double share  = tile->hazard[level] / integral->hazard[level];
    double time         = 0;
    while (share > 0) {
      time -= log(next_uniform(&reservoir.stream)) / share; /* an exponential waiting time */
      if (!(time < horizon)) break;
      reservoir.count++;
      WL_RESERVE(arrivals->items, arrivals->capacity, arrivals->count + 1);
      arrivals->items[arrivals->count++].time = time;
    }
    if (reservoir.count == 0) continue;
    reservoir.arrivals = arrivals->items + arrivals->count - reservoir.count;
    wl_tile_visit(&integral->integrand, &tiled->patch, tile, offer_sample, &reservoir);
  }
}

static PetscErrorCode gather(MPI_Comm comm, Arrivals *arrivals)
{
  PetscFunctionBeginUser;
  int count = (int)arrivals->count;
  void *all = NULL;
  PetscCall(wl_gather_rows(comm, sizeof(Arrival), arrivals->items, &count, &all));
  free(arrivals->items);
  *arrivals = (Arrivals){.count = (size_t)count, .items = all};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int by_time(const void *a, const void *b)
{
  const double first  = ((const Arrival *)a)->time;
  const double second = ((const Arrival *)b)->time;
  return (first > second) - (first < second);
}

PetscErrorCode wl_draw_origins(WlHazardIntegral *integral, int level, WlFailureAnswers *answers)
{
  PetscFunctionBeginUser;
  const WlFailureSpec *spec = integral->integrand.entry->spec;
  const WlCells *cells      = integral->integrand.entry->cells;
  if (spec->origin_count == 0 || !(integral->hazard[level] > 0)) PetscFunctionReturn(PETSC_SUCCESS);

  uint64_t seed     = (uint64_t)spec->seed;
  uint64_t *streams = WL_NEW(uint64_t, cells->halo.owned);
  seed              = next_bits(&seed);
  for (int cell = 0; cell < cells->halo.owned; cell++)
    streams[cell] = next_bits(&(uint64_t){seed + (uint64_t)cells->cells[cell].order});
  Arrivals arrivals = {0};
  for (const WlTiledPatch *tiled = integral->patches.items; tiled < integral->patches.items + integral->patches.count;
       tiled++)
    draw_in_patch(integral, level, tiled, &streams[tiled->patch.cell], &arrivals);
  free(streams);
  PetscCall(gather(cells->model->comm, &arrivals));

  qsort(arrivals.items, arrivals.count, sizeof(Arrival), by_time);
  answers->origin_count = (int)fmin((double)arrivals.count, spec->origin_count);
  answers->origins      = wl_allocate((size_t)answers->origin_count, sizeof *answers->origins);
  for (int a = 0; a < answers->origin_count; a++)
    for (int i = 0; i < 3; i++) answers->origins[a][i] = arrivals.items[a].x[i];
  free(arrivals.items);
  PetscFunctionReturn(PETSC_SUCCESS);
}
