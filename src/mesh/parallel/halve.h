/* One uniform refinement of a distributed mesh. */
#pragma once

#include "mesh/part.h"

/* Collective. Halves every edge of a piece (see piece.h) whose cells are in the order of the whole mesh. The children
   follow their parents' shapes, and are `linear` or of their parents' order.

   The result does not depend on the partition. Its cells are in their parents' order, and its nodes in the order in
   which the cells meet them; both are tagged from 1 in that order. */
PetscErrorCode wl_piece_halve(WlPart *piece, bool linear);
