/* Splits a whole mesh along the deck's joints. */
#pragma once

#include "mesh/mesh.h"

/* Lists the joints' faces in `joint_faces`, and gives each node on them one copy for each set of cells around it that
   stay connected through other faces. The copies follow the other nodes, and keep the tag of their original.

   `across` and `neighbours` still name the other side of a joint. A group of faces or cells follows its cells. A point,
   or an edge of a solid, is listed once for each of its copies. */
WlStatus wl_mesh_split_at_joints(const WlDeck *deck, WlMesh *mesh, WlError *error);
