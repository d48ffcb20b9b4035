#include "nonlocal/weights.h"

#include <string.h>

#ifdef __AVX__
#include <immintrin.h>
#endif

/* Compiled once for each kernel, so that the inner loop has no branch. */
static inline __attribute__((always_inline)) void weigh(const WlKernel kernel, double length,
                                                        const WlClusterPoints *cluster, int count, const int *sources,
                                                        double *const coordinates[3], const double *volumes,
                                                        WlWeights *weights)
{
  /* On a regular mesh some points lie exactly at the reach, and rounding must not decide about them. */
  const double reach = wl_kernel_reach(&(WlNonlocalParams){.kernel = kernel, .length = 1 + 1e-8});
  const double scale = 1 / (length * length);
  for (int k = 0; k < count; k++) {
    const int source = sources[k];
    const double x = coordinates[0][source], y = coordinates[1][source], z = coordinates[2][source];
    const double volume = volumes[source];
#pragma omp simd
    for (int i = 0; i < WL_CLUSTER_SIZE; i++) {
      const double dx = cluster->at[0][i] - x, dy = cluster->at[1][i] - y, dz = cluster->at[2][i] - z;
      const double square = (dx * dx + dy * dy + dz * dz) * scale;
      const bool within   = square <= reach * reach;
      weights[k].of[i]    = (float)((within ? volume : 0) * wl_kernel_weight(kernel, within ? square : 0));
    }
  }
}

void wl_weigh(const WlNonlocalParams *nonlocal, const WlClusterPoints *cluster, int count, const int *sources,
              double *const coordinates[3], const double *volumes, WlWeights *weights)
{
  const double length = nonlocal->length;
  switch (nonlocal->kernel) {
  case WL_GAUSS: weigh(WL_GAUSS, length, cluster, count, sources, coordinates, volumes, weights); break;
  case WL_BELL: weigh(WL_BELL, length, cluster, count, sources, coordinates, volumes, weights); break;
  case WL_UNIFORM: weigh(WL_UNIFORM, length, cluster, count, sources, coordinates, volumes, weights); break;
  case WL_EXPONENTIAL: weigh(WL_EXPONENTIAL, length, cluster, count, sources, coordinates, volumes, weights); break;
  }
}

/* Compilers widen floats in halves of a register unless told the instruction. */
#if defined(__AVX512F__)
typedef __m512d Sums;
#define WIDEN(floats) _mm512_cvtps_pd(_mm256_loadu_ps(floats))
#elif defined(__AVX__)
typedef __m256d Sums;
#define WIDEN(floats) _mm256_cvtps_pd(_mm_loadu_ps(floats))
#else
typedef double Sums __attribute__((vector_size(2 * sizeof(double))));
#define WIDEN(floats) ((Sums){(floats)[0], (floats)[1]})
#endif

void wl_weighted_sums(int count, const int *sources, const WlWeights *weights, const double *values,
                      double sums[WL_CLUSTER_SIZE])
{
  /* Several chains of additions hide the latency of each. */
  enum { CHAINS = 4, WIDTH = sizeof(Sums) / sizeof(double), PARTS = WL_CLUSTER_SIZE / WIDTH };
  Sums chains[CHAINS][PARTS] = {{{0}}};
  int k                      = 0;
  for (; k + CHAINS <= count; k += CHAINS)
    for (int c = 0; c < CHAINS; c++)
      for (int p = 0; p < PARTS; p++) chains[c][p] += WIDEN(weights[k + c].of + p * WIDTH) * values[sources[k + c]];
  for (; k < count; k++)
    for (int p = 0; p < PARTS; p++) chains[0][p] += WIDEN(weights[k].of + p * WIDTH) * values[sources[k]];

  for (int p = 0; p < PARTS; p++) {
    const Sums total = (chains[0][p] + chains[1][p]) + (chains[2][p] + chains[3][p]);
    memcpy(sums + p * WIDTH, &total, sizeof total);
  }
}
