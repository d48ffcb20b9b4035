/* The integration points of the joints' faces, which are interface elements of no thickness. */
#pragma once

#include "fem/element.h"
#include "material/joint.h"
#include "mesh/mesh.h"

/* The jump of the displacement at a point is the sum of shapes[k] (u at nodes[1][k] - u at nodes[0][k]). */
typedef struct {
  int count;
  int nodes[2][WL_MAX_FACE_NODES];
  double shapes[WL_MAX_FACE_NODES];
} WlJump;

typedef struct {
  int joint, face;
  WlJump jump;
  WlJump corner_jump; /* by the linear functions on the face's corners */
  double position[3];
  double frame[3][3];     /* the normal from side 0 to side 1, and two tangents; the second is z in a plane model */
  double area;            /* thickness included */
  double cell_compliance; /* the thickness of the cells beside it over their Young's modulus */
  WlJointLaw law;
} WlJointPoint;

typedef struct {
  int count;
  WlJointPoint *items;
  int *face_start; /* joint face f has the points face_start[f] .. face_start[f + 1] - 1 */
} WlJointPoints;

#define FOR_EACH_JOINT_POINT(point, points)                                                                            \
  for (const WlJointPoint *(point) = (points)->items; (point) < (points)->items + (points)->count; (point)++)

/* `elements` is by kind of cell. */
WlJointPoints wl_joint_points_create(const WlDeck *deck, const WlMesh *mesh, const WlElement *elements);
void wl_joint_points_free(WlJointPoints *points);

/* The jump of a displacement, in the point's frame. */
void wl_joint_jump(const WlJointPoint *point, int dimension, const double *displacement, double jump[3]);

/* Adds the internal forces of a traction, which is given in the point's frame. */
void wl_joint_add_forces(const WlJointPoint *point, int dimension, const double traction[3], double *forces);

/* The shares of a point's normal and shear stiffness that a secant stiffness has lost, or that are to be added. */
typedef struct {
  double normal, shear;
} WlJointShares;

/* Adds the forces of the joints as linear springs that have lost these shares; NULL stands for intact joints. */
void wl_joint_add_secant_forces(const WlJointPoints *points, int dimension, const WlJointShares *losses,
                                const double *displacement, double *forces);

/* The stiffness between the two sides at a point, in the axes of the model, with its area and these shares. */
void wl_joint_spring(const WlJointPoint *point, WlJointShares shares, double spring[3][3]);
