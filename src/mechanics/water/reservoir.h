/* A body of water at one moment of the loading, and the pressure of rising water on its faces. */
#pragma once

#include "fem/loads.h"

/* A number with its derivative by the load factor. */
typedef struct {
  double value, rate;
} WlRated;

/* A constant load grows by its weight, in its stage. Rising water then grows by its level, in the last stage. */
typedef struct {
  const WlLoadSpec *load;
  WlRated unit_weight, level;
} WlReservoir;

WlReservoir wl_reservoir_at(const WlLoadSpec *load, int stage, double load_factor);

/* The pressure at a place under a head. */
WlRated wl_head_pressure(const WlReservoir *reservoir, WlRated head, const double position[3]);

/* The load cases treat rising water as if all its faces were under it, so that the pressure grows evenly. Above the
   surface that is a suction, and this is the pressure that cancels it. */
typedef struct WlFreeboard WlFreeboard;

/* Collective. */
PetscErrorCode wl_freeboard_create(const WlModel *model, const WlLoadSpec *load, WlFreeboard **freeboard);
void wl_freeboard_free(WlFreeboard *freeboard);

/* Adds what its forces have changed by since the load's own level, and their rates, at this rank's local unknowns. */
void wl_freeboard_add_forces(WlFreeboard *freeboard, WlRated level, double *forces, double *rates);
