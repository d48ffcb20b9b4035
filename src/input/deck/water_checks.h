/* The checks of water that rises, seeps along joints or has a tailwater. */
#pragma once

#include "input/deck/key.h"

/* Once the whole deck is read. Finds the joints under `uplift`, and appends each tailwater as a load of its own. */
WlStatus wl_check_water(WlDeck *deck, const WlNode *root, WlError *error);
