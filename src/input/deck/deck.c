#include "input/deck/deck.h"

#include "base/arena.h"

void wl_deck_free(WlDeck *deck)
{
  wl_arena_free(&deck->arena);
  *deck = (WlDeck){0};
}

int wl_next_stage(const WlDeck *deck, int stage)
{
  int next = WL_GROWING_STAGE;
  for (int i = 0; i < deck->load_count; i++)
    if (deck->loads[i].stage > stage && deck->loads[i].stage < next) next = deck->loads[i].stage;
  return next;
}

bool wl_deck_softens(const WlDeck *deck)
{
  for (int i = 0; i < deck->material_count; i++)
    if (deck->materials[i].damage.given) return true;
  return false;
}

bool wl_deck_is_nonsmooth(const WlDeck *deck)
{
  bool nonsmooth = deck->joint_count > 0;
  for (int i = 0; i < deck->material_count; i++) nonsmooth |= deck->materials[i].damage.closure;
  for (int i = 0; i < deck->load_count; i++) nonsmooth |= wl_is_live_water(&deck->loads[i]);
  return nonsmooth;
}
