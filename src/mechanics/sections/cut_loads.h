/* The loads on the cells that a section cuts. The nodal forces of such a cell hold the share sum(N_a) of a load, over
   its upper nodes a. The section carries what truly lies on the upper part, and this is the difference. */
#pragma once

#include "mechanics/sections/cut.h"

typedef struct {
  WlWrench correction;
  double uplift; /* the resultant of pressures on the section itself, which the correction takes in */
} WlCutLoad;

/* This rank's share, for a load at its full size. `measure` is that of the region of a `force`. */
WlCutLoad wl_cut_load(const WlCut *cut, const WlLoadSpec *load, double measure);
