/* Arrays that are read at the speed of memory hold each number as the integer 65536 high + low, in two arrays of 16
   bits. Where five digits of the largest number are enough, only the high halves are read. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/lanes.h"

enum { WL_HALF_RANGE = 1 << 16 };
#define WL_LARGEST_FIXED ((double)INT16_MAX * WL_HALF_RANGE)

typedef int32_t WlIntegerLanes __attribute__((vector_size(WL_LANES * sizeof(int32_t))));

/* Stores the whole parts of a vector of numbers, none larger in size than WL_LARGEST_FIXED. */
static inline void wl_split_halves(WlLanes numbers, int16_t *high, int16_t *low)
{
  typedef int16_t Shorts __attribute__((vector_size(WL_LANES * sizeof(int16_t)), aligned(sizeof(int16_t))));
  const WlIntegerLanes whole   = __builtin_convertvector(numbers, WlIntegerLanes);
  const WlIntegerLanes rounded = (whole + WL_HALF_RANGE / 2) >> 16;
  *(Shorts *)high              = __builtin_convertvector(rounded, Shorts);
  *(Shorts *)low               = __builtin_convertvector(whole - rounded * WL_HALF_RANGE, Shorts);
}

/* Compilers do these two in halves of a register unless told the instruction. */
static inline WlIntegerLanes wl_widen_shorts(const int16_t *shorts)
{
#if defined(__AVX512F__)
  return (WlIntegerLanes)_mm256_cvtepi16_epi32(_mm_loadu_si128((const __m128i *)shorts));
#elif defined(__AVX__)
  return (WlIntegerLanes)_mm_cvtepi16_epi32(_mm_loadu_si64(shorts));
#else
  return (WlIntegerLanes){shorts[0], shorts[1]};
#endif
}

static inline WlLanes wl_as_doubles(WlIntegerLanes integers)
{
#if defined(__AVX512F__)
  return _mm512_cvtepi32_pd((__m256i)integers);
#elif defined(__AVX__)
  return _mm256_cvtepi32_pd((__m128i)integers);
#else
  return (WlLanes){integers[0], integers[1]};
#endif
}

/* A vector of the numbers. Unless `exact`, they are rounded and in units of WL_HALF_RANGE. */
static inline WlLanes wl_join_halves(const int16_t *high, const int16_t *low, bool exact)
{
  const WlIntegerLanes rounded = wl_widen_shorts(high);
  return wl_as_doubles(exact ? rounded * WL_HALF_RANGE + wl_widen_shorts(low) : rounded);
}
