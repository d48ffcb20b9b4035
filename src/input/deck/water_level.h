/* The level of rising water, by which results name a load. */
#pragma once

#include "input/deck/deck.h"

/* The reservoir: of the hydrostatic loads with a `rise`, the one that rises fastest, and then the highest. NULL if
   there is none. */
static inline const WlLoadSpec *wl_rising_water(const WlDeck *deck)
{
  const WlLoadSpec *water = NULL;
  for (const WlLoadSpec *load = deck->loads; load < deck->loads + deck->load_count; load++)
    if (load->rise > 0 &&
        (!water || load->rise > water->rise || (load->rise == water->rise && load->level > water->level)))
      water = load;
  return water;
}

/* Whether some water is constant or rises. */
static inline bool wl_holds_reservoir(const WlDeck *deck)
{
  for (const WlLoadSpec *load = deck->loads; load < deck->loads + deck->load_count; load++)
    if (load->type == WL_HYDROSTATIC && (load->constant || load->rise > 0)) return true;
  return false;
}

/* NAN without rising water. */
static inline double wl_water_level(const WlDeck *deck, double load_factor)
{
  const WlLoadSpec *water = wl_rising_water(deck);
  return water ? water->level + water->rise * load_factor : NAN;
}
