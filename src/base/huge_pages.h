/* Huge pages for large arrays. The solvers stream through those, and the first touch of each small page costs a fault:
   a fifth of an elastic run. Where the system has no such pages, nothing changes. */
#pragma once

#include <stddef.h>

/* Call once, before PETSc starts. Makes the heap grow in large steps, so that arrays share its huge pages. */
void wl_huge_pages_start(void);

/* Asks for them behind a fresh allocation, which it returns. It may be NULL. */
void *wl_on_huge_pages(void *items, size_t bytes);
