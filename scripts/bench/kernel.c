/* Times the nonlocal average of a deck's first material over all its points, and the two limits of the machine.
   Prints the bytes of weights, then three rates in bytes a second: the average's, that of reading as much memory, and
   that at which the arithmetic would keep up. */
#include "base/clock.h"
#include "base/lanes.h"
#include "base/memory.h"
#include "fem/discretise.h"
#include "input/deck/read.h"
#include "nonlocal/average.h"
#include "nonlocal/weights.h"

enum { REPEATS = 20, CHAINS = 12 };

/* The seconds that it takes to read memory as so many streams side by side. */
static inline double read_time(WlLanes *memory, size_t count, const int streams)
{
  const size_t length  = count / streams;
  const int step       = CHAINS / streams;
  WlLanes sums[CHAINS] = {{0}};
  const double started = wl_clock();
  for (size_t i = 0; i < length; i += step)
    for (int k = 0; k < CHAINS; k++) sums[k] += memory[k / step * length + i + k % step];
  for (int k = 0; k < CHAINS; k++) *(volatile WlLanes *)memory = sums[k];
  return wl_clock() - started;
}

/* Some processors read several streams faster than one, and the average reads three. */
static double read_rate(double bytes)
{
  const size_t count = (size_t)bytes / sizeof(WlLanes) / CHAINS * CHAINS;
  WlLanes *memory    = WL_NEW(WlLanes, count);
  for (size_t i = 0; i < count; i++) memory[i] += (double)i;
  double best = INFINITY;
  for (int repeat = 0; repeat < REPEATS; repeat++)
    best =
        fmin(best, fmin(read_time(memory, count, 1), fmin(read_time(memory, count, 3), read_time(memory, count, 6))));
  free(memory);
  return bytes / best;
}

/* Each weight takes one multiply-add. */
static double arithmetic_rate(void)
{
  enum { ROUNDS = 20000000 };
  volatile WlLanes seed = (WlLanes){0} + 0.5;
  const WlLanes factor  = seed;
  WlLanes sums[CHAINS];
  for (int k = 0; k < CHAINS; k++) sums[k] = seed;
  const double started = wl_clock();
  for (int round = 0; round < ROUNDS; round++)
    for (int k = 0; k < CHAINS; k++) sums[k] = sums[k] * factor + factor;
  for (int k = 0; k < CHAINS; k++) seed = sums[k];
  const double bytes_per_weight = (double)(sizeof(WlWeights) + sizeof(int)) / WL_CLUSTER_SIZE;
  return bytes_per_weight * ROUNDS * CHAINS * WL_LANES / (wl_clock() - started);
}

int main(int count, char **arguments)
{
  PetscCall(PetscInitializeNoArguments());
  WlDeck deck;
  WlError error       = {0};
  WlWarnings warnings = {0};
  wl_deck_read(count > 1 ? arguments[1] : "", 0, NULL, &deck, &error);
  PetscCall(wl_raise_together(PETSC_COMM_WORLD, &error));

  WlModel *model;
  WlAverage *average;
  double budget = INFINITY;
  double best   = INFINITY;
  PetscCall(wl_model_create(PETSC_COMM_WORLD, &deck, &warnings, &model));
  PetscCall(wl_average_create(model, 0, &deck.materials[0].nonlocal, &budget, &average));
  double *averages = WL_NEW(double, model->point_count);
  for (int repeat = 0; repeat <= REPEATS; repeat++) {
    const double started = wl_clock();
    PetscCall(wl_average_where(average, WL_EXACT_WEIGHTS, model->point_volumes, model->point_volumes, averages));
    best = fmin(best, wl_clock() - started);
  }
  const double bytes = wl_average_counts(average).stored_bytes;
  printf("%g %g %g %g\n", bytes, bytes / best, read_rate(bytes), arithmetic_rate());

  free(averages);
  PetscCall(wl_average_destroy(&average));
  PetscCall(wl_model_destroy(&model));
  wl_deck_free(&deck);
  wl_warnings_free(&warnings);
  return PetscFinalize();
}
