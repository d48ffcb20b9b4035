#include "base/memory.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "base/huge_pages.h"

static void *checked(void *items, size_t count, size_t size)
{
  if (items) return items;
  fprintf(stderr, "weaklink: out of memory while asking for %.3g MB; use more ranks or a coarser mesh\n",
          1e-6 * (double)count * (double)size);
  _Exit(WL_SYSTEM_FAILURE);
}

void *wl_allocate(size_t count, size_t size)
{
  return wl_on_huge_pages(checked(calloc(count ? count : 1, size), count, size), count * size);
}

void *wl_reallocate(void *items, size_t count, size_t size)
{
  const bool fresh = !items; /* huge pages would split the mapping of an array that grows, which then is copied */
  void *moved      = checked(count <= SIZE_MAX / size ? realloc(items, count ? count * size : 1) : NULL, count, size);
  return fresh ? wl_on_huge_pages(moved, count * size) : moved;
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
