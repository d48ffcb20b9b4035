/* The material point: the one place where a strain becomes a stress.

     stress = (1 - omega) C:(strain - eigenstrain),   omega = omega(kappa/xi),

   where kappa is the largest value so far of the driving strain, which is the equivalent strain after averaging, and xi
   is a factor on the strength. With closure, omega acts on the tensile part of the stress alone. The functions on lanes
   do the same for a vector of points; material/closure.h has their terms for closure. */
#pragma once

#include "base/lanes.h"
#include "material/closure.h"
#include "material/damage.h"

typedef struct {
  WlElasticity elasticity;
  const WlDamageParams *params;
  WlCurve curve;      /* its law is NULL for an elastic material */
  double band_energy; /* a crack band's width times the area under its curve; otherwise 0 */
  double widest_band; /* that keeps the full strength */
} WlMaterial;

static inline bool wl_material_softens(const WlMaterial *material)
{
  return material->curve.law;
}

static inline bool wl_material_is_crack_band(const WlMaterial *material)
{
  return material->band_energy > 0;
}

static inline bool wl_material_is_nonlocal(const WlMaterial *material)
{
  return wl_material_softens(material) && !wl_material_is_crack_band(material);
}

static inline bool wl_material_closes(const WlMaterial *material)
{
  return wl_material_softens(material) && material->params->closure;
}

/* The internal variables of a point. */
typedef enum { WL_KAPPA, WL_DAMAGE, WL_BAND_WIDTH, WL_INTERNAL_VARIABLES } WlInternalVariable;

/* The name under which results store one. */
const char *wl_internal_variable_name(WlInternalVariable variable);

/* The softening curve of a point. That of a crack band depends on the band's width. */
WlCurve wl_material_curve(const WlMaterial *material, double band_width);

/* The kappa at which damage starts for xi = 1. Much cheaper than the curve. */
double wl_material_threshold(const WlMaterial *material, double band_width);

/* A point this close to its kappa counts as loading, so that a converged state keeps its tangent. */
#define WL_LOADING_MARGIN 1e-6

typedef struct {
  double kappa; /* 0 until damage starts */
  double damage;
  double slope; /* d omega/d kappa */
  bool loading; /* kappa follows the driving strain */
} WlDamageUpdate;

/* The trial state of a point: kappa = max(committed kappa, driving strain). */
WlDamageUpdate wl_material_update(const WlCurve *curve, double strength_factor, double committed_kappa, double driving);

/* The energy dissipated in a unit volume as kappa grows from `from` (0: undamaged) to `to`. `energy_to` is the
   effective energy density at the end, and `energy_from` that at the start, or 0 if the point was not loading then. */
double wl_material_dissipation(const WlCurve *curve, double strength_factor, double from, double to, double energy_from,
                               double energy_to);

/* strain - eigenstrain. In plane stress the thickness strain then follows from the two in the plane. */
static inline WlTensor wl_material_elastic_strain(const WlMaterial *material, WlTensor strain, WlTensor eigenstrain)
{
  WlTensor elastic = wl_add_scaled(strain, -1, eigenstrain);
  if (material->elasticity.plane_stress)
    elastic.c[WL_ZZ] = -material->elasticity.thinning * (elastic.c[WL_XX] + elastic.c[WL_YY]);
  return elastic;
}

/* (1 - omega) C:elastic strain. With no damage this is the effective stress. */
static inline WlTensor wl_material_stress(const WlMaterial *material, WlTensor elastic_strain, double damage)
{
  WlTensor stress = wl_elastic_stress(&material->elasticity, elastic_strain);
  if (material->elasticity.plane_stress) stress.c[WL_ZZ] = 0; /* free of rounding */
  if (damage > 0 && wl_material_closes(material))
    return wl_add_scaled(wl_scaled(1 - damage, stress), damage, wl_compressive_part(stress));
  return wl_scaled(1 - damage, stress);
}

/* The same on lanes, in place and without closure. It is also the secant part of the tangent, which is symmetric. */
static inline void wl_material_stress_lanes(const WlMaterial *material, WlLanes damage, WlLaneTensor *tensor)
{
  WlLanes *c                = tensor->c;
  const WlLanes twice_shear = (1 - damage) * (2 * material->elasticity.shear);
  const WlLanes pressure    = (1 - damage) * material->elasticity.lame * (c[WL_XX] + c[WL_YY] + c[WL_ZZ]);
  for (int i = 0; i < 3; i++) c[i] = twice_shear * c[i] + pressure;
  for (int i = 3; i < WL_COMPONENTS; i++) c[i] *= twice_shear;
}

/* What the tangent needs of a vector of points. The consistent tangent is

     d stress = (1 - omega) C:d strain - omega' effective stress * average(normal:d strain).

   The average couples the points, so the second term comes in two halves, one before it and one after. */
typedef struct {
  WlLaneTensor effective_stress; /* C:elastic strain; once closure has split it, its tensile part */
  WlLaneTensor normal;           /* d equivalent strain/d strain */
} WlLinearisation;

/* Linearises the first `count` lanes about an elastic strain, and gives their equivalent strains. */
WlLanes wl_material_linearise(const WlMaterial *material, const WlLaneTensor *elastic_strain, int count,
                              WlLinearisation *point);

/* The stress of those points once their damage is known. */
static inline WlLaneTensor wl_material_damaged_stress(const WlLinearisation *point, WlLanes damage)
{
  return wl_scaled_lanes(1 - damage, &point->effective_stress);
}

/* The tangent before the average: d equivalent strain = normal:d strain. */
static inline WlLanes wl_tangent_equivalent_strain(const WlLinearisation *point, const WlLaneTensor *strain_change)
{
  return wl_contract_lanes(strain_change, &point->normal);
}

/* The tangent after the average: d stress = -d omega effective stress. */
static inline WlLaneTensor wl_tangent_damage_stress(const WlLinearisation *point, WlLanes damage_change)
{
  return wl_scaled_lanes(-damage_change, &point->effective_stress);
}

/* The transpose of wl_tangent_damage_stress: -effective stress:strain. */
static inline WlLanes wl_transpose_damage_stress(const WlLinearisation *point, const WlLaneTensor *strain)
{
  return -wl_contract_lanes(strain, &point->effective_stress);
}

/* The transpose of wl_tangent_equivalent_strain: weight normal. In plane stress the thickness strain follows from the
 * two in the plane, which so take over its share. */
static inline WlLaneTensor wl_transpose_equivalent_strain(const WlMaterial *material, const WlLinearisation *point,
                                                          WlLanes weight)
{
  WlLaneTensor stress = wl_scaled_lanes(weight, &point->normal);
  for (int i = 0; i < 2; i++) stress.c[i] -= material->elasticity.thinning * stress.c[WL_ZZ];
  return stress;
}
