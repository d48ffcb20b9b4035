/* The uplift of water that seeps along a joint, as the guidelines for gravity dams state it (USACE EM 1110-2-2200,
   section 3-3). The head is that of the reservoir in a crack from the heel, and falls linearly from its tip to the
   tailwater at the toe. Drains lower it at their line, until the crack reaches them. */
#pragma once

#include "mechanics/water/reservoir.h"

/* The path of the water through one point of a joint, from the nearest place on the heel to that on the toe. */
typedef struct {
  double share; /* of the path that lies before the point */
  double length;
  double heel_height, toe_height;
} WlSeepagePath;

/* Collective. Fills in the paths at those of the model's joint points that belong to this joint. */
PetscErrorCode wl_seepage_paths(const WlModel *model, const WlLoadSpec *load, int joint, WlSeepagePath *paths);

typedef struct {
  WlRated head;
  double by_crack; /* d head/d cracked */
} WlSeepageHead;

/* The head at a point, when the share `cracked` of the joint is full of the reservoir's water. */
WlSeepageHead wl_seepage_head(const WlReservoir *reservoir, const WlSeepagePath *path, double cracked);
