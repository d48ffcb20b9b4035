#include "material/joint.h"

#include <math.h>

/* The stiffness of a closed joint over that of the cells beside it. Its faces overlap by 1/200 of a cell's shortening.
   Shear is softer, as Newton's method must hit the narrow range in which a point sticks. */
static const double NORMAL_PENALTY = 200;
static const double SHEAR_PENALTY  = 20;

/* A bond with no fracture energy fades over this multiple of a cell's stretch at the strength, so that it does not
   snap node by node. The energy that this takes vanishes with the cells' size. */
static const double BRITTLE_DECAY = 2;

/* A point this close to its kappa or its shear strength counts as loading, so that a converged state keeps its tangent.
 */
static const double MARGIN = 1e-6;

/* Of the elastic slip, against the whole. A joint that is wide open has less strength left than that stands for. */
static const double ROUNDING = 1e-13;

enum { WEAR_ITERATIONS = 30 };

WlJointLaw wl_joint_law(const WlJointStrength *strength, double cell_compliance)
{
  WlJointLaw law    = {.normal_stiffness = NORMAL_PENALTY / cell_compliance,
                       .shear_stiffness  = SHEAR_PENALTY / cell_compliance,
                       .tensile_strength = strength->tensile_strength,
                       .cohesion         = strength->cohesion,
                       .friction         = tan(strength->friction_angle * M_PI / 180),
                       .wear_slip        = INFINITY};
  law.elastic_limit = law.tensile_strength / law.normal_stiffness;
  /* The area under the curve, its elastic part included, is the fracture energy. */
  if (law.tensile_strength > 0 && strength->fracture_energy > 0)
    law.decay = fmax(strength->fracture_energy / law.tensile_strength - law.elastic_limit / 2, law.elastic_limit);
  else law.decay = BRITTLE_DECAY * fmax(law.tensile_strength, law.cohesion) * cell_compliance;
  if (law.cohesion > 0 && strength->shear_fracture_energy > 0)
    law.wear_slip = fmax(strength->shear_fracture_energy / law.cohesion, 2 * law.cohesion / law.shear_stiffness);
  return law;
}

static double bond_at(const WlJointLaw *law, double kappa)
{
  if (kappa <= law->elastic_limit) return 1;
  return law->decay > 0 ? exp((law->elastic_limit - kappa) / law->decay) : 0;
}

/* Fills in the normal traction, and gives d bond/d opening. A joint unloads along the secant. */
static double respond_normally(const WlJointLaw *law, double kappa, WlJointResponse *response)
{
  const double opening    = response->jump[0];
  const bool cracked      = opening > 0 && kappa > law->elastic_limit;
  const bool fading       = cracked && opening >= (1 - MARGIN) * kappa && law->decay > 0;
  response->bond          = bond_at(law, kappa);
  const double bond_slope = fading ? -response->bond / law->decay : 0;
  response->secant[0]     = cracked ? law->tensile_strength * response->bond / kappa : law->normal_stiffness;
  response->traction[0]   = response->secant[0] * opening;
  response->tangent[0][0] = fading ? law->tensile_strength * bond_slope : response->secant[0];
  return bond_slope;
}

/* The slip that brings a trial traction back to the strength: trial - k slip = cohesion exp(-slip/wear) + friction. */
static double return_to_strength(const WlJointLaw *law, double trial, double cohesion, double friction)
{
  double slip = (trial - cohesion - friction) / law->shear_stiffness;
  for (int i = 0; isfinite(law->wear_slip) && i < WEAR_ITERATIONS; i++) {
    const double left = cohesion * exp(-slip / law->wear_slip);
    slip += (trial - law->shear_stiffness * slip - left - friction) / (law->shear_stiffness - left / law->wear_slip);
  }
  return fmin(fmax(slip, 0), trial / law->shear_stiffness);
}

/* The radial return of Coulomb's law, with its consistent tangent. */
static void respond_in_shear(const WlJointLaw *law, double bond_slope, WlJointHistory *history,
                             WlJointResponse *response)
{
  const double stiffness = law->shear_stiffness;
  const double trial[2]  = {stiffness * (response->jump[1] - history->slip[0]),
                            stiffness * (response->jump[2] - history->slip[1])};
  const double size      = hypot(trial[0], trial[1]);
  const double unworn    = law->cohesion * exp(-history->sliding / law->wear_slip);
  const double friction  = -law->friction * response->traction[0];
  const double strength  = response->bond * unworn + friction;
  const bool touches     = strength > 0 || (response->jump[0] <= 0 && law->friction > 0);
  const double noise     = ROUNDING * stiffness * hypot(response->jump[1], response->jump[2]);
  response->slips        = !touches || size + noise > (1 - MARGIN) * strength;
  if (!response->slips) {
    response->secant[1] = stiffness;
    for (int i = 0; i < 2; i++) {
      response->traction[1 + i]       = trial[i];
      response->tangent[1 + i][1 + i] = stiffness;
    }
  }
  if (!response->slips || size == 0) return;

  const double slip =
      strength > 0 ? return_to_strength(law, size, response->bond * unworn, friction) : size / stiffness;
  const double shear = strength > 0 ? fmax(size - stiffness * slip, 0) : 0;
  history->sliding += slip;
  for (int i = 0; i < 2; i++) history->slip[i] += slip * trial[i] / size;
  if (shear <= noise) return;

  const double cohesion   = unworn * exp(-slip / law->wear_slip);
  const double hardening  = -response->bond * cohesion / law->wear_slip;
  const double relief     = stiffness / (stiffness + hardening);
  const double by_opening = bond_slope * cohesion - law->friction * response->tangent[0][0];
  response->secant[1]     = stiffness * shear / size;
  for (int i = 0; i < 2; i++) {
    response->traction[1 + i]   = shear * trial[i] / size;
    response->tangent[1 + i][0] = relief * by_opening * trial[i] / size;
    for (int j = 0; j < 2; j++) {
      const double along              = trial[i] * trial[j] / (size * size);
      response->tangent[1 + i][1 + j] = response->secant[1] * ((i == j) - along) + relief * hardening * along;
    }
  }
}

WlJointResponse wl_joint_respond(const WlJointLaw *law, const WlJointHistory *committed, const double jump[3],
                                 WlJointHistory *trial)
{
  WlJointResponse response = {.jump = {jump[0], jump[1], jump[2]}};
  *trial                   = *committed;
  trial->kappa             = fmax(committed->kappa, jump[0]);
  const double bond_slope  = respond_normally(law, trial->kappa, &response);
  respond_in_shear(law, bond_slope, trial, &response);
  return response;
}

/* The area under the curve up to kappa, less the triangle that unloading gives back. */
static double opening_dissipation(const WlJointLaw *law, double kappa)
{
  if (kappa <= law->elastic_limit) return 0;
  const double bond = bond_at(law, kappa);
  return law->tensile_strength * (law->elastic_limit / 2 + law->decay * (1 - bond) - bond * kappa / 2);
}

double wl_joint_dissipation(const WlJointLaw *law, const WlJointHistory *from, const WlJointHistory *to, double shear)
{
  return opening_dissipation(law, to->kappa) - opening_dissipation(law, from->kappa) +
         shear * (to->sliding - from->sliding);
}
