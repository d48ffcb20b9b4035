/* One rank's share of the mesh. Each cell is on one rank; a node is on every rank with a cell at it, and one of them
   owns it. */
#pragma once

#include <petscsf.h>

#include "base/collective.h"
#include "mesh/mesh.h"

typedef struct {
  MPI_Comm comm;
  WlMesh mesh; /* owned nodes come first; every rank has the same list of groups */
  int owned_nodes;
  int64_t *node_order, *cell_order; /* the place of each node and cell in the whole mesh */
  PetscInt *node_numbers;           /* the solver's numbering: owned nodes, rank after rank */
  PetscSF node_sf;                  /* from the owned nodes to their ghost copies on other ranks */
  int64_t total_nodes, total_cells, total_joint_faces;
  WlBox bounds;         /* of the whole mesh */
  uint64_t fingerprint; /* of its nodes, cells and groups */
} WlPart;

PetscErrorCode wl_part_destroy(WlPart *part);

/* Collective, on `width` values for each local node. The ghost update: copies the owners' values to the other ranks. */
PetscErrorCode wl_part_spread(const WlPart *part, int width, double *values);

/* Collective. The parallel assembly: combines all ranks' values at the owners, with MPI_SUM, MPI_MAX or MPI_MIN. */
PetscErrorCode wl_part_collect(const WlPart *part, int width, MPI_Op operation, double *values);
