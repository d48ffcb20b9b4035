/* The body's members, which its parts share: cells, closed cracks, joints, water and viscosity. */
#pragma once

#include "mechanics/stages.h"
#include "mechanics/state.h"
#include "mechanics/water/water.h"
#include "nonlocal/average.h"

typedef struct WlBody WlBody;

struct WlBody {
  const WlModel *model;
  const WlBatches *batches;
  /* The model's, but an elastic one that is averaged across takes the equivalent strain of the first to name it. */
  WlMaterial *materials;
  bool *has_equivalent_strain; /* by material: it softens, or is averaged across */
  WlAverage **averages;        /* by material; NULL unless it is nonlocal */
  double weight_budget;
  WlState state;
  const WlStage *stage; /* NULL until one is chosen */
  double load_factor;   /* of the trial state, within that stage */
  bool is_softening;
  double thermal_forces[WL_THERMAL_FORCES]; /* this rank's share, beside the nodal forces that were last found */
  PetscLogEvent averaging_event, forces_event, tangent_event;
  double *least_strength_factors; /* of each material, on this rank */
  /* At each point: */
  double *imperfection_factors, *strength_factors; /* the second include the first */
  double *local, *driving; /* the equivalent strain, or its change, before and after averaging */
  double *slopes;          /* d omega/d driving strain; 0 unless loading */
  double *energies;        /* strain:effective stress/2 */
  double *committed_kappa, *committed_energies;
  double *loading_limits;          /* the least driving strain at which a nonlocal point loads */
  WlLinearisation *linearisations; /* of each row of the batches */
  WlClosure **closures;            /* by batch, those of its rows; NULL unless it has closure and damage */
  /* At each joint point: */
  WlJointResponse *joint_responses;
  WlJointHistory *committed_joints;
  double *committed_shears; /* the size of the shear traction where it was slipping, otherwise NAN */
  WlWater *water;           /* NULL unless it rises or gets into the body */
  WlWaterForces water_forces;
  double water_share; /* with which the filling of joints counts in the tangent */
  double viscosity;   /* see mechanics/viscosity.h */
  const double *anchor;
};

static inline const WlMaterial *wl_body_material(const WlBody *body, const WlBatch *batch)
{
  return &body->materials[batch->material];
}

static inline const WlClosure *wl_body_closures(const WlBody *body, const WlBatch *batch)
{
  return body->closures[batch - body->batches->items];
}
