#define _DEFAULT_SOURCE // NOLINT(bugprone-reserved-identifier): for madvise
#include "base/memory.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

static void *checked(void *items, size_t count, size_t size)
{
  if (items) return items;
  fprintf(stderr, "weaklink: out of memory while asking for %.3g MB; use more ranks or a coarser mesh\n",
          1e-6 * (double)count * (double)size);
  _Exit(WL_SYSTEM_FAILURE);
}

/* The solvers stream through their large arrays, which is faster on huge pages. */
static void *on_huge_pages(char *items, size_t bytes)
{
#ifdef MADV_HUGEPAGE
  const size_t page    = 2 << 20;
  const size_t skipped = page - (uintptr_t)items % page;
  if (bytes >= skipped + page) madvise(items + skipped, (bytes - skipped) / page * page, MADV_HUGEPAGE);
#endif
  return items;
}

void *wl_allocate(size_t count, size_t size)
{
  return on_huge_pages(checked(calloc(count ? count : 1, size), count, size), count * size);
}

void *wl_reallocate(void *items, size_t count, size_t size)
{
  void *resized = count <= SIZE_MAX / size ? realloc(items, count ? count * size : 1) : NULL;
  return items ? checked(resized, count, size) : on_huge_pages(checked(resized, count, size), count * size);
}

void *wl_duplicate(const void *items, size_t count, size_t size)
{
  void *copy = wl_reallocate(NULL, count, size);
  return count ? memcpy(copy, items, count * size) : copy;
}

char *wl_format(const char *format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
  va_end(arguments);

  char *text = WL_NEW(char, size);
  va_start(arguments, format);
  vsnprintf(text, size, format, arguments);
  va_end(arguments);
  return text;
}
