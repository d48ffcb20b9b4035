/* Isotropic damage: stress = (1 - damage) C:strain, where the damage follows from kappa, the largest equivalent strain
   so far, and a uniaxial softening curve. */
#pragma once

#include <stdbool.h>

#include "material/elasticity.h"
#include "material/law.h"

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
  bool closure; /* damage spares the compressive part of the stress */
} WlDamageParams;

/* The name of a law in the deck, or NULL past the last one. */
const char *wl_law_name(int law);

/* The deck's curve. Its failure strain is 0 where the deck gives a fracture energy. */
WlCurve wl_damage_curve(const WlDamageParams *params, double young);

/* The kappa at which damage starts. */
static inline double wl_damage_threshold(const WlCurve *curve)
{
  return curve->law->damages_from_start ? 0 : curve->elastic_limit;
}

typedef struct {
  double damage, slope;
} WlDamagePoint;

/* The damage and its slope against kappa, from the threshold on. It stops just short of 1, so that the stiffness of
   an open crack can be factorised. */
WlDamagePoint wl_damage_at(const WlCurve *curve, double kappa);

/* The energy dissipated in a unit volume as kappa grows from `from` to `to`, while the undamaged material's energy
   density goes from `energy_from` to `energy_to` along a straight strain path. */
double wl_dissipation(const WlCurve *curve, double from, double to, double energy_from, double energy_to);

/* The widest crack band that can dissipate the fracture energy at the curve's full strength. */
double wl_widest_band(const WlCurve *curve, double fracture_energy);

/* The curve of a band that dissipates the fracture energy over this width. One that is too wide loses strength. */
WlCurve wl_band_curve(const WlCurve *curve, double fracture_energy, double width);
