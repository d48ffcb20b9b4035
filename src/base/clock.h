#pragma once

#include <time.h>

/* Seconds from some fixed moment in the past. Safe within a signal handler. */
static inline double wl_clock(void)
{
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
