#include "base/arena.h"

#include "base/memory.h"

struct WlArena {
  void *block;
  WlArena *older;
};

void *wl_arena_keep(WlArena **arena, void *block)
{
  *arena = wl_duplicate(&(WlArena){block, *arena}, 1, sizeof(WlArena));
  return block;
}

void *wl_arena_allocate(WlArena **arena, size_t count, size_t size)
{
  return wl_arena_keep(arena, wl_allocate(count, size));
}

void wl_arena_free(WlArena **arena)
{
  while (*arena) {
    WlArena *older = (*arena)->older;
    free((*arena)->block);
    free(*arena);
    *arena = older;
  }
}
