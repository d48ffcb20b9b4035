/* The outward normals of a region's faces at their nodes. */
#pragma once

#include "mesh/mesh.h"

/* One face's part in the normal at one of its nodes. */
typedef struct {
  int node, group;
  double normal[3]; /* of length 1 */
  double weight;
  bool inner; /* the face has a cell on each side */
} WlFaceNormal;

/* Lists them for the caller to free, and returns their number. The weighted sum at a node of linear faces is the
   consistent normal ∫ N n dA, along which a uniform pressure acts. A quadratic face gives its own normal at the node,
   since that integral vanishes at the corners of a triangle. */
int wl_face_normals(const WlMesh *mesh, const WlRegion *region, WlFaceNormal **normals);
