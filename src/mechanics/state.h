/* Solutions on one rank's part of the model, and their stresses. */
#pragma once

#include "fem/thermal_strain.h"

typedef struct {
  double *displacement; /* `dimension` values for each local node */
  union {               /* the internal variables at each Gauss point, by name or by WlInternalVariable */
    struct {
      double *kappa;      /* the largest driving strain so far, or 0 before damage */
      double *damage;     /* omega */
      double *band_width; /* of the point's crack band, or 0 */
    };
    double *variables[WL_INTERNAL_VARIABLES];
  };
  WlJointHistory *joints;  /* at each joint point */
  double *joint_pressures; /* of the water there */
  WlHeating heating;
} WlState;

WlState wl_state_create(const WlModel *model);
void wl_state_copy(const WlModel *model, const WlState *from, WlState *to);
void wl_state_free(WlState *state);

/* Zeroes the displacement and the internal variables. */
void wl_state_clear(const WlModel *model, WlState *state);

/* strain - thermal strain in each row of a batch. */
void wl_state_elastic_strains(const WlModel *model, const WlBatch *batch, const WlState *state, WlLaneTensor strains[]);

/* Turns the strain at each Gauss point into its stress. */
void wl_state_stresses(const WlModel *model, const WlState *state, WlTensor *tensors);

/* The undamaged body's response: constant + load factor times growing. */
typedef struct {
  double *constant; /* the displacement under the constant loads; NULL if there are none */
  double *growing;  /* and under the growing loads, for each unit of load factor */
  double constant_force, growing_force;
  double constant_generalised_force, growing_generalised_force; /* see WlStep */
  WlHeating heating;                                            /* at a load factor of 0 */
} WlElasticResponse;

/* What each unit of load factor adds to a step's generalised force beside its force. */
static inline double wl_force_per_load(const WlElasticResponse *elastic)
{
  return elastic->growing_generalised_force - elastic->growing_force;
}

/* The displacement of that response at a load factor. */
void wl_elastic_displacement(const WlModel *model, const WlElasticResponse *elastic, double load_factor,
                             double *displacement);

static inline WlHeating wl_elastic_heating(const WlElasticResponse *elastic, double load_factor)
{
  return (WlHeating){elastic->heating.held, elastic->heating.growing, load_factor};
}

/* Sets a state's displacement and heating to those of that response. */
void wl_elastic_state(const WlModel *model, const WlElasticResponse *elastic, double load_factor, WlState *state);
