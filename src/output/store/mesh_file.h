/* mesh.h5: the mesh as XDMF wants it, in the mesh file's order. */
#pragma once

#include "output/store/ordering.h"

/* VTK 9.7 reversed the sense in which a wedge's triangles run, so a mesh with wedges is stored in both orders. */
#define WL_TOPOLOGY "topology"
#define WL_TOPOLOGY_VTK_9_7 "topology_vtk_9_7"
#define WL_JOINT_TOPOLOGY "joint_topology"

/* What the XDMF file must say about mesh.h5. */
typedef struct {
  int64_t nodes, cells;
  const char *topology; /* XDMF's name for the one kind of cell, or "Mixed" */
  int width;            /* the nodes of that kind; 1 if mixed, where each cell is its XDMF number and then its nodes */
  int64_t rows;
  bool has_wedges;
  int64_t joint_pieces; /* the joints' faces as segments or triangles */
  int joint_width;      /* 2 or 3 */
} WlMeshShape;

/* Collective. */
PetscErrorCode wl_mesh_file_save(const WlLayout *layout, const char *folder, WlMeshShape *shape);
