/* A mesh: the whole one on the rank that reads it, or one rank's part of it. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/box.h"
#include "base/warnings.h"
#include "input/deck/deck.h"
#include "mesh/cell_kind.h"

/* What lies across a face, where it is not a cell; a cell shows as the index of its material. */
enum { WL_FREE_SURFACE = -1, WL_CUT = -2, WL_MIRROR = -3 };

enum { WL_MAX_FACE_NODES = 9 };

/* A member of a group, named through a cell: by the group's dimension, `index` is one of the cell's nodes, edges or
   faces, or 0 for the cell itself. An inner face is listed from both sides, any other member once. */
typedef struct {
  int cell, index;
} WlMember;

typedef struct {
  char *name; /* "" if it has none */
  int number, dimension;
  int count;
  WlMember *members;
  int *copies; /* for each member: how many copies of this point or edge joints have made, itself included; or NULL */
} WlGroup;

/* A symmetry plane. */
typedef struct {
  int axis;
  double position;
} WlMirror;

/* Where a node of a linear cell's complete quadratic kind lies on the true geometry. */
typedef struct {
  int cell, node;
  double position[3];
} WlCurvedNode;

/* A face along which the mesh has been split; see mesh/joints.h. Both cells are on one rank. */
typedef struct {
  int joint; /* an index into the deck's */
  int cells[2], faces[2];
  int node_count;
  /* nodes[0] are those of side 0, in the order of wl_side_nodes. nodes[1][k] lies at the same place on side 1, and is
     the same node where the joint ends inside the body. */
  int nodes[2][WL_MAX_FACE_NODES];
  int64_t order; /* its place among all joint faces of the whole mesh */
} WlJointFace;

/* The uniform refinements that a mesh still awaits; see mesh/parallel/uniform.h. */
typedef struct {
  int count;
  bool linear; /* its midnodes only guide them, and the result has none */
} WlAwaitedRefinement;

typedef struct {
  int dimension;
  int node_count, cell_count;
  double (*coordinates)[3]; /* a plane mesh has z = 0 here */
  double plane_z;           /* and this z in its file */
  int64_t *node_tags, *cell_tags;
  uint8_t *kinds;
  size_t *cell_start; /* cell c has cell_nodes[cell_start[c] .. cell_start[c + 1]) */
  int *cell_nodes;
  int16_t *materials;              /* an index into the deck's */
  int16_t (*across)[WL_MAX_FACES]; /* for each face of each cell */
  int (*neighbours)[WL_MAX_FACES]; /* the cell there, if `across` names a material; NULL in a part of the mesh */
  int group_count;
  WlGroup *groups;
  int joint_face_count; /* 0 until the mesh is split */
  WlJointFace *joint_faces;
  int mirror_count;
  WlMirror mirrors[3];
  int curved_count; /* a whole linear mesh may know where its sides are not truly straight; see mesh/order.h */
  WlCurvedNode *curved;
  double region_slack; /* by how much regions by coordinates miss their nodes; smaller cells must allow as much */
  bool subdivided;     /* refined as it stood, so that Gmsh cannot make it again */
  WlAwaitedRefinement awaited;
} WlMesh;

void wl_mesh_free(WlMesh *mesh);

WlMesh wl_mesh_copy(const WlMesh *mesh);

/* A hash of the nodes, cells and groups of a whole mesh. */
uint64_t wl_mesh_fingerprint(const WlMesh *mesh);

/* The groups' term in that, which is a sum over the parts. `cell_order` is NULL for a whole mesh. */
uint64_t wl_groups_fingerprint(const WlMesh *mesh, const int64_t *cell_order);

/* The other nodes keep their order. */
void wl_mesh_drop_unused_nodes(WlMesh *mesh);

/* How well a name in the deck matches a group, from worst to best. A name means the groups that match it best. */
typedef enum {
  WL_NO_MATCH,
  WL_MATCHES_CELL_GROUP_NUMBER,
  WL_MATCHES_NUMBER,
  WL_MATCHES_IN_OTHER_CASE,
  WL_MATCHES_EXACTLY
} WlNameMatch;

WlNameMatch wl_name_match(const WlMesh *mesh, const char *name, const WlGroup *group);

/* Whether a group has the dimension that a use needs, and the best match among such groups. */
bool wl_group_fits(const WlMesh *mesh, WlRegionUse use, const WlGroup *group);
WlNameMatch wl_best_name_match(const WlMesh *mesh, WlRegionUse use, const char *name);

/* Whether a region takes in a group. */
bool wl_region_has(const WlMesh *mesh, const WlRegion *region, int group);

static inline const int *wl_cell_nodes(const WlMesh *mesh, int cell)
{
  return mesh->cell_nodes + mesh->cell_start[cell];
}

static inline int wl_cell_node_count(const WlMesh *mesh, int cell)
{
  return (int)(mesh->cell_start[cell + 1] - mesh->cell_start[cell]);
}

static inline void wl_cell_positions(const WlMesh *mesh, int cell, double positions[][3])
{
  const int *nodes = wl_cell_nodes(mesh, cell);
  for (int a = 0; a < wl_cell_node_count(mesh, cell); a++)
    for (int i = 0; i < 3; i++) positions[a][i] = mesh->coordinates[nodes[a]][i];
}
