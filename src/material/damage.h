/* Isotropic damage: stress = (1 - damage) C:strain, where the damage follows from kappa, the largest equivalent strain
   so far, and a uniaxial softening curve. */
#pragma once

#include <stdbool.h>

#include "material/elasticity.h"

typedef enum { WL_RANKINE, WL_MAZARS, WL_MODIFIED_MISES } WlEquivalentStrain;
typedef enum { WL_NONLOCAL_DAMAGE, WL_CRACK_BAND } WlRegularization;

/* As the deck gives them. */
typedef struct {
  bool given; /* false: the material is elastic */
  int law;    /* a row of the table of laws */
  double tensile_strength;
  double failure_strain, fracture_energy; /* one of them is 0 */
  double knee_stress_ratio;               /* bilinear: the stress at the knee over the strength */
  double area_ratio;                      /* bilinear: the whole area over that under the first branch */
  WlEquivalentStrain equivalent_strain;
  double compression_ratio; /* modified-mises: compressive over tensile strength */
  WlRegularization regularization;
} WlDamageParams;

/* The name of a law in the deck, or NULL past the last one. */
const char *wl_law_name(int law);
