/* Rules for a load's stage, and for the keys of temperatures and of Westergaard's pressure. */
#pragma once

#include "input/deck/key.h"

/* Also gives a load without `stage` the first one. */
WlStatus wl_check_stage(WlLoadSpec *load, const WlNode *node, WlError *error);

/* Also makes a region of each name under `faces`. */
WlStatus wl_check_temperature(WlDeck *deck, WlLoadSpec *load, const WlNode *node, WlError *error);

/* Refuses a vector under `key` that has no length. */
WlStatus wl_check_direction(const WlDeck *deck, const double vector[3], const WlNode *node, const char *key,
                            WlError *error);
