/* The geometric halo: copies of the items (points, cells, faces) that other ranks hold near this one's, whether the
   ranks are adjacent or not. */
#pragma once

#include <petscsf.h>

#include "base/box.h"
#include "base/collective.h"

typedef struct {
  int owned, count; /* the copies follow this rank's own items */
  int source_ranks;
  PetscSF sf;
} WlHalo;

/* Collective. Finds every item of another rank whose box meets one of this rank's `wanted` boxes, and a few more.
   Mirror images need no care: an image is never nearer to the body than its original. */
PetscErrorCode wl_halo_create(MPI_Comm comm, int item_count, const WlBox *items, int wanted_count, const WlBox *wanted,
                              WlHalo *halo);
PetscErrorCode wl_halo_destroy(WlHalo *halo);

/* Collective. The halo of the items' parts, where item i has the parts start[i] .. start[i + 1] - 1. */
PetscErrorCode wl_halo_of_parts(const WlHalo *halo, const int *start, WlHalo *parts);

/* Collective. Fills the copies in an array of `count` items of `item_size` bytes, a multiple of 4. */
PetscErrorCode wl_halo_exchange(const WlHalo *halo, size_t item_size, void *items);

/* Collective. The reverse, for one number an item: adds each copy to its original. */
PetscErrorCode wl_halo_accumulate(const WlHalo *halo, double *values);
