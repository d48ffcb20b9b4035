/* Vectors of doubles, as wide as the processor's vector registers. */
#pragma once

#include <stdint.h>

#include "base/tensor.h"

#ifdef __AVX__
#include <immintrin.h>
#endif

#ifdef __AVX512F__
#define WL_LANES 8
#elif defined(__AVX__)
#define WL_LANES 4
#else
#define WL_LANES 2
#endif

/* Aligned like a double, so that any allocation may hold it. */
typedef double WlLanes __attribute__((vector_size(WL_LANES * sizeof(double)), aligned(sizeof(double))));

/* Skips less than one vector of an allocation, so that none straddles two cache lines and takes twice as long to load.
 */
static inline WlLanes *wl_aligned_lanes(WlLanes *allocation)
{
  return (WlLanes *)((char *)allocation + -(uintptr_t)allocation % sizeof(WlLanes));
}

/* The result of a comparison: all bits of a lane are set where it holds. */
typedef __typeof__((WlLanes){0} < 0) WlLaneFlags;

static inline WlLanes wl_choose(WlLaneFlags flags, WlLanes if_set, WlLanes otherwise)
{
  return (WlLanes)((flags & (WlLaneFlags)if_set) | (~flags & (WlLaneFlags)otherwise));
}

/* A bit for each lane. */
static inline unsigned wl_lane_bits(WlLaneFlags flags)
{
#if defined(__AVX512F__)
  return _mm512_test_epi64_mask((__m512i)flags, (__m512i)flags);
#elif defined(__AVX__)
  return (unsigned)_mm256_movemask_pd((__m256d)flags);
#else
  return (unsigned)((flags[0] & 1) | (flags[1] & 2));
#endif
}

static inline WlLanes wl_square_roots(WlLanes x)
{
#if defined(__AVX512F__)
  return _mm512_sqrt_pd(x);
#elif defined(__AVX__)
  return _mm256_sqrt_pd(x);
#else
  return (WlLanes){sqrt(x[0]), sqrt(x[1])};
#endif
}

/* Loads floats as doubles. Compilers do this in halves of a register unless told the instruction. */
static inline WlLanes wl_widen(const float *floats)
{
#if defined(__AVX512F__)
  return _mm512_cvtps_pd(_mm256_loadu_ps(floats));
#elif defined(__AVX__)
  return _mm256_cvtps_pd(_mm_loadu_ps(floats));
#else
  return (WlLanes){floats[0], floats[1]};
#endif
}

typedef struct {
  WlLanes c[WL_COMPONENTS];
} WlLaneTensor;

static inline WlTensor wl_lane_tensor(const WlLaneTensor *tensors, int lane)
{
  WlTensor t;
  for (int i = 0; i < WL_COMPONENTS; i++) t.c[i] = tensors->c[i][lane];
  return t;
}

static inline void wl_set_lane_tensor(WlLaneTensor *tensors, int lane, WlTensor t)
{
  for (int i = 0; i < WL_COMPONENTS; i++) tensors->c[i][lane] = t.c[i];
}

static inline WlLanes wl_contract_lanes(const WlLaneTensor *a, const WlLaneTensor *b)
{
  return a->c[WL_XX] * b->c[WL_XX] + a->c[WL_YY] * b->c[WL_YY] + a->c[WL_ZZ] * b->c[WL_ZZ] +
         2 * (a->c[WL_XY] * b->c[WL_XY] + a->c[WL_YZ] * b->c[WL_YZ] + a->c[WL_XZ] * b->c[WL_XZ]);
}

static inline WlLaneTensor wl_scaled_lanes(WlLanes factor, const WlLaneTensor *t)
{
  WlLaneTensor scaled;
  for (int i = 0; i < WL_COMPONENTS; i++) scaled.c[i] = factor * t->c[i];
  return scaled;
}
