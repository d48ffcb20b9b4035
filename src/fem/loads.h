/* The deck's loads and supports as nodal values. */
#pragma once

#include "fem/region_integral.h"
#include "fem/thermal_strain.h"

/* Loads that are applied together. Forces stand at the owned unknowns, prescribed displacements at all local ones. */
typedef struct {
  int stage; /* its number in the deck, or WL_GROWING_STAGE; 0 for a sum of stages */
  double *forces;
  double *displacements;   /* prescribed (Dirichlet) values; 0 at free unknowns */
  WlThermalField *thermal; /* NULL unless it has a temperature */
  bool empty;
  bool only_heats;         /* it has a temperature, and no forces or prescribed displacements */
  double max_displacement; /* the largest prescribed displacement, if those are what drives this case; otherwise 0 */
  double resultant;        /* the size of the sum of the forces; 0 if they balance */
} WlLoadCase;

/* Whether a case imposes a deformation, so that its load factor can go on growing after the force has peaked. */
static inline bool wl_imposes_deformation(const WlLoadCase *loads)
{
  return loads->max_displacement > 0 || loads->only_heats;
}

typedef struct {
  bool *fixed; /* for each local unknown: whether its displacement is prescribed */
  int stage_count;
  WlLoadCase *stages;  /* of constant loads, in order; the first stage is always there, and any may be empty */
  WlLoadCase constant; /* the sum of their forces and displacements */
  WlLoadCase growing;
} WlLoads;

/* Collective. */
PetscErrorCode wl_loads_create(const WlModel *model, WlWarnings *warnings, WlLoads *loads);
void wl_loads_free(WlLoads *loads);

/* Adds the forces of pressure + gradient.x on those parts of a water's faces where up.x < level, at this rank's local
   unknowns. */
void wl_add_face_pressure(const WlModel *model, const WlLoadSpec *water, const double up[3], double level,
                          double pressure, const double gradient[3], double *forces);

/* The traction of a pressure, or of water at its full size, at a sample of its faces below its level. */
void wl_pressure_traction(const WlModel *model, const WlLoadSpec *load, const WlRegionSample *sample,
                          double traction[3]);

/* Collective. The depth of a water at the lowest point of its faces; negative if they are dry. */
PetscErrorCode wl_water_depth(const WlModel *model, const WlLoadSpec *water, double *depth);

/* Collective. Fills in the model's `reservoir_depths`. */
PetscErrorCode wl_find_reservoir_depths(WlModel *model);
