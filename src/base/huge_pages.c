#define _DEFAULT_SOURCE // NOLINT(bugprone-reserved-identifier): for madvise and sbrk
#include "base/huge_pages.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

enum {
  HUGE_PAGE   = 2 << 20,
  LEAST_ARRAY = 512 << 10, /* a run without one this large is too small to gain */
  HEAP_STEP   = 32 << 20,
  OWN_MAPPING = 16 << 20, /* arrays from this size go back to the system when they are freed */
};

void wl_huge_pages_start(void)
{
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, OWN_MAPPING);
  mallopt(M_TOP_PAD, HEAP_STEP);
  mallopt(M_TRIM_THRESHOLD, 2 * HEAP_STEP);
#endif
}

void *wl_on_huge_pages(void *items, size_t bytes)
{
#ifdef MADV_HUGEPAGE
  if (!items || bytes < LEAST_ARRAY) return items;
  const uintptr_t start    = (uintptr_t)items;
  const uintptr_t heap_end = (uintptr_t)sbrk(0);
  /* The heap's unused end is included, as a page must be asked for before anything in it is touched. */
  const bool near_end  = start < heap_end && heap_end - start <= bytes + 2 * (size_t)HEAP_STEP;
  const size_t length  = near_end ? heap_end - start : bytes;
  const size_t skipped = HUGE_PAGE - start % HUGE_PAGE;
  if (length >= skipped + HUGE_PAGE) {
    const size_t rest = length - skipped;
    madvise((char *)items + skipped, near_end ? rest : rest / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
  }
#endif
  return items;
}
