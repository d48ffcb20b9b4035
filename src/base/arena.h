/* Many small allocations that are freed together. An empty arena is a NULL pointer. */
#pragma once

#include <stddef.h>

typedef struct WlArena WlArena;

/* `count` zeroed items. */
void *wl_arena_allocate(WlArena **arena, size_t count, size_t size) __attribute__((returns_nonnull));

/* Takes over what the caller would otherwise free, and returns it. */
void *wl_arena_keep(WlArena **arena, void *block) __attribute__((returns_nonnull));

void wl_arena_free(WlArena **arena);
