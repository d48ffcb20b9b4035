/* A piece is a WlPart that has its mesh, its `node_order` and `cell_order` and the totals, but no owners for its nodes
   yet. The ranks' pieces make up the whole mesh. */
#pragma once

#include "mesh/part.h"

/* Keeps `count` of the cells, in this order, with their members of groups. The nodes follow in the order in which
   those cells meet them. No cell of a joint's face may be dropped. */
void wl_piece_select_cells(WlPart *piece, int count, const int *cells);

/* Brings the cells into the order of the whole mesh. */
void wl_piece_sort_cells(WlPart *piece);

/* Collective. Makes a piece into a part, as if it had been cut from the whole mesh. */
PetscErrorCode wl_piece_finish(WlPart *piece);
