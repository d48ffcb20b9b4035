/* The forces of water that depend on the body's state, or on the load factor other than in proportion: a level that
   rises, the pressure in cracks and joints, and uplift. Functions that can fail are collective.

   Arrays of forces hold this rank's share at its local unknowns, not yet summed over the ranks. */
#pragma once

#include "mechanics/water/wetting.h"

typedef struct WlWater WlWater;

/* NULL if the deck has no such water. */
PetscErrorCode wl_water_create(const WlModel *model, WlWater **water);
void wl_water_free(WlWater *water);

/* The forces that the water exerts, and their derivative by the load factor. */
typedef struct {
  double *forces, *rates;
} WlWaterForces;

/* Finds the cracks that the water reaches at this moment of the loading, and its pressure in the joints, whose state
   the responses give. Adds the forces on the faces and in the joints. */
PetscErrorCode wl_water_evaluate(WlWater *water, int stage, double load_factor, WlCracks cracks,
                                 const WlJointResponse *responses, WlWaterForces sum);

/* The pressure that a crack at a Gauss point of a cell would hold if it were full; 0 if no water reaches it. */
WlRated wl_water_in_cell(const WlWater *water, int cell, int point);

/* At each joint point. */
const double *wl_water_joint_pressures(const WlWater *water);

/* Turns a change of the opening at each joint point into that of the pressure, or applies the transpose of that. */
PetscErrorCode wl_water_joint_tangent(const WlWater *water, bool transposed, double *values);
