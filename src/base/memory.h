/* Allocation that never returns NULL. Exhausted memory ends the process with status 1, and with it the MPI job:
   only whole files are ever on disk, so there is nothing to save. */
#pragma once

#include <stdlib.h>

#include "base/error.h"

#define WL_COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* `count` zeroed items. */
void *wl_allocate(size_t count, size_t size) __attribute__((returns_nonnull));
#define WL_NEW(type, count) ((type *)wl_allocate((size_t)(count), sizeof(type)))

/* Resizes to `count` items; new ones are not zeroed. */
void *wl_reallocate(void *items, size_t count, size_t size) __attribute__((returns_nonnull));

void *wl_duplicate(const void *items, size_t count, size_t size) __attribute__((returns_nonnull));

/* Makes room for `needed` items in an array that grows; `capacity` is a size_t. */
#define WL_RESERVE(items, capacity, needed)                                                                            \
  do {                                                                                                                 \
    if ((size_t)(needed) > (capacity)) {                                                                               \
      (capacity) = (size_t)(needed) + (size_t)(needed) / 2 + 8;                                                        \
      (items)    = wl_reallocate((items), (capacity), sizeof *(items));                                                \
    }                                                                                                                  \
  } while (0)

/* A formatted string for the caller to free. */
char *wl_format(const char *format, ...) WL_PRINTF(1) __attribute__((returns_nonnull));
