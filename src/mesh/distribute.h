/* Distributes a mesh from rank 0 to all ranks. */
#pragma once

#include "mesh/part.h"

/* Collective. Partitions the mesh that rank 0 holds so that the sums of `cell_weights` (NULL: all equal) balance,
   hands each rank its part and frees the whole. */
PetscErrorCode wl_part_create(MPI_Comm comm, WlMesh *whole, const float *cell_weights, WlPart *part);

/* Collective. Connects the ghost nodes to their owners, by `node_numbers`. */
PetscErrorCode wl_part_create_node_sf(WlPart *part);

/* Collective. Gives every other rank its own copy of the whole mesh that `root` holds. */
PetscErrorCode wl_mesh_broadcast(MPI_Comm comm, int root, WlMesh *whole);
