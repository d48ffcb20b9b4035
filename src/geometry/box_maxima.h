/* The largest value within a distance of a box, among those of the items of a tree. */
#pragma once

#include "base/box_tree.h"
#include "base/lanes.h"

/* A value for each item of a tree, with the largest below each node. */
typedef struct {
  const WlBoxTree *tree;
  const double *values;
  double *maxima;
} WlBoxValues;

/* The tree and the values must outlive the result; free its `maxima`. */
WlBoxValues wl_box_values(const WlBoxTree *tree, const double *values);

/* Several searches, one to a lane. They go through the tree together, which pays if their boxes lie near each other. */
typedef struct {
  WlLanes low[3], high[3], distance;
  WlLanes largest; /* infinite in a spare lane */
} WlBoxQueries;

/* Raises each `largest` to the values of the items that come within the distance of its box. */
void wl_box_values_raise(const WlBoxValues *values, WlBoxQueries *queries);
