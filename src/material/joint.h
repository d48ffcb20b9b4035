/* The law of a joint at one point: cohesive opening, penalty contact, and Coulomb friction with cohesion.

   Vectors stand in the joint's frame: the normal first, positive when it opens, and then two tangents. The bond
   b = exp(-(kappa - elastic limit)/decay) fades with the largest opening so far, kappa, and takes both the tensile
   strength and the cohesion with it:

     normal traction <= b tensile_strength,   |shear traction| <= b cohesion - friction normal traction. */
#pragma once

#include <stdbool.h>

typedef struct {
  double normal_stiffness, shear_stiffness; /* of contact, and of the intact joint */
  double tensile_strength, cohesion;
  double friction; /* the tangent of the friction angle */
  double elastic_limit, decay;
  double wear_slip; /* the slip that leaves 1/e of the cohesion; INFINITY if slip leaves it whole */
} WlJointLaw;

/* As the deck gives them. */
typedef struct {
  double tensile_strength, fracture_energy, cohesion, friction_angle, shear_fracture_energy;
} WlJointStrength;

/* The law between cells whose thickness over Young's modulus is `cell_compliance`. */
WlJointLaw wl_joint_law(const WlJointStrength *strength, double cell_compliance);

/* The internal variables of a point. */
typedef struct {
  double kappa;
  double slip[2]; /* the permanent part */
  double sliding; /* the length of the slip's path */
} WlJointHistory;

enum { WL_JOINT_VARIABLES = sizeof(WlJointHistory) / sizeof(double) };

typedef struct {
  double jump[3]; /* of the displacement */
  double traction[3];
  double tangent[3][3]; /* d traction/d jump */
  double secant[2];     /* normal and shear: the traction over the jump since the committed slip */
  double bond;
  bool slips;
} WlJointResponse;

/* The response to a jump from a committed history, and the history that goes with it. */
WlJointResponse wl_joint_respond(const WlJointLaw *law, const WlJointHistory *committed, const double jump[3],
                                 WlJointHistory *trial);

/* The energy dissipated in a unit area between two histories. `shear` is the mean size of the shear traction. */
double wl_joint_dissipation(const WlJointLaw *law, const WlJointHistory *from, const WlJointHistory *to, double shear);
