/* Moves rows between a rank's own order and the mesh file's, of which each rank holds one contiguous range (a slab).
   All functions are collective. */
#pragma once

#include "fem/model.h"

typedef struct {
  int64_t total, first, count;
} WlSlab;

typedef struct {
  WlSlab slab;
  int count; /* of this rank's own rows */
  PetscSF sf;
} WlOrdering;

/* For rows that come cell by cell, such as Gauss points: local cell c has the rows start[c] .. start[c + 1] - 1. The
   faces of the joints may stand for the cells. */
PetscErrorCode wl_ordering_within_cells(MPI_Comm comm, const WlOrdering *cells, const int *start, WlOrdering *ordering);

PetscErrorCode wl_ordering_destroy(WlOrdering *ordering);

/* Each row has `width` values of eight bytes. */
PetscErrorCode wl_ordering_to_slab(const WlOrdering *ordering, int width, const void *rows, void *slab);
PetscErrorCode wl_ordering_from_slab(const WlOrdering *ordering, int width, const void *slab, void *rows);

/* The orderings of a model's results. */
typedef struct {
  const WlModel *model;
  WlOrdering nodes, cells;              /* this rank's owned nodes, and its cells */
  WlOrdering points;                    /* only if the model softens */
  WlOrdering joint_faces, joint_points; /* only if it has joints */
} WlLayout;

PetscErrorCode wl_layout_create(const WlModel *model, WlLayout *layout);
PetscErrorCode wl_layout_destroy(WlLayout *layout);
