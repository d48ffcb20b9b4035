/* Load stages. In each stage one load case grows from nothing while those of the earlier stages are held. The constant
   loads grow to a load factor of 1; the last stage is that of the deck's growing loads. */
#pragma once

#include "fem/loads.h"

enum { WL_ON_HELD, WL_ON_GROWING, WL_THERMAL_FORCES };

/* A point of the equilibrium path, or a tangent to it. */
typedef struct {
  double load_factor;
  double *displacement; /* at all local nodes */
  double *forces;       /* internal, at the owned nodes */
  /* -∫ stress : thermal strain dV over the whole body, for a stage's held and growing temperature. The second is to the
     load factor what a reaction is to a prescribed displacement. */
  double thermal_forces[WL_THERMAL_FORCES];
} WlSolution;

WlSolution wl_solution_create(const WlModel *model);
void wl_solution_free(WlSolution *solution);
void wl_solution_copy(const WlModel *model, const WlSolution *from, WlSolution *to);

/* A linear function of a solution. A NULL array stands for zeros. */
typedef struct {
  double on_load_factor;
  const double *on_displacement, *on_forces;
  double on_thermal_forces[WL_THERMAL_FORCES];
} WlFunctional;

/* Collective. */
PetscErrorCode wl_functional_value(const WlModel *model, const WlFunctional *functional, const WlSolution *solution,
                                   double *value);

typedef struct {
  WlLoadCase held; /* the sum of the earlier stages' loads */
  const WlLoadCase *growing;
  WlSolution elastic;    /* the undamaged body's response to `growing`; zeros until the system has solved for it */
  double force_per_load; /* what forces beside prescribed displacements add to the generalised force, per load factor */
  double thermal_stiffness; /* the elastic thermal force of a case that only heats, unless it causes no stress */
} WlStage;

static inline WlHeating wl_stage_heating(const WlStage *stage, double load_factor)
{
  return (WlHeating){stage->held.thermal, stage->growing->thermal, load_factor};
}

/* That of the stage's elastic response. */
static inline WlHeating wl_growing_heating(const WlStage *stage)
{
  return (WlHeating){.growing = stage->growing->thermal, .factor = 1};
}

typedef struct {
  int count;
  WlStage *items;
} WlStages;

/* A stage for each load case, in order, except for empty ones before the last. The cases must outlive the stages. */
WlStages wl_stages_create(const WlModel *model, int case_count, const WlLoadCase *const *cases);
void wl_stages_free(WlStages *stages);

static inline WlStage *wl_last_stage(const WlStages *stages)
{
  return &stages->items[stages->count - 1];
}

/* The force and the displacement that describe a stage's loading; see WlStep. */
typedef struct {
  double force, generalised_force, displacement;
} WlMeasures;

/* Collective. At a point of the path, and their rates along a tangent to it. */
PetscErrorCode wl_stage_measures(const WlModel *model, const WlStage *stage, const WlSolution *solution,
                                 WlMeasures *measures);
PetscErrorCode wl_stage_rates(const WlModel *model, const WlStage *stage, const WlSolution *tangent, WlMeasures *rates);

/* Collective. The change of the generalised force as a functional. `weights` is room for the owned unknowns. */
PetscErrorCode wl_stage_force_functional(const WlModel *model, const WlStage *stage, double *weights,
                                         WlFunctional *functional);

/* Collective, once the elastic response is known. Where forces grow beside prescribed displacements, the reaction may
   have any sign, or vanish. The generalised force is then the virtual work of all growing forces and reactions on the
   elastic displacement, over the largest prescribed one. */
PetscErrorCode wl_stage_weigh_forces(const WlModel *model, WlStage *stage);

/* Collective, once the elastic displacement is known. Finds that response's thermal force. */
PetscErrorCode wl_stage_weigh_heating(const WlBatches *batches, WlStage *stage);
