/* The stages that turn the contents of a file into a checked mesh, in the order in which wl_run_builder runs them. */
#pragma once

#include "mesh/gmsh/msh_file.h"
#include "mesh/sides.h"

/* What a builder must know of the rest of the mesh, if its file is only one rank's cells and those around them. */
typedef struct {
  WlBox bounds;               /* of the whole mesh, scaled */
  const bool *inner_nodes;    /* those that have all their cells here */
  const double *group_counts; /* the most members that any rank has, once the groups are complete */
  void (*take_largest)(void *context, int count, double *values); /* over all ranks, which call it together */
  void *context;
} WlMeshFragment;

typedef struct {
  const WlDeck *deck;
  const char *name; /* of the file */
  double scale;     /* of its coordinates */
  WlMshFile *file;
  const WlMshFile *curved;        /* the same cells as quadratic ones, or NULL */
  WlMesh *mesh;                   /* it keeps the file's unused nodes until the end */
  const WlMeshFragment *fragment; /* NULL: the file is the whole mesh */
  WlWarnings *warnings;
  WlError *error;
  int *cell_of_element; /* MSH 2 repeats a cell for each of its groups */
  WlSideTable faces;
  int *parts;            /* for each cell, the first one that faces connect it to */
  int *unattached_nodes; /* for each group, a node of an element that lies on no cell, or -1 */
} WlMeshBuilder;

/* Runs all the stages on a mesh that has no nodes or cells yet, and frees the file. */
WlStatus wl_run_builder(WlMeshBuilder builder);

/* Frees the file and the work arrays, but not the mesh. */
void wl_builder_free(WlMeshBuilder *builder);

/* Replaces each value by the largest in any fragment of the mesh. */
void wl_builder_take_largest(const WlMeshBuilder *builder, int count, double *values);

/* Nodes and cells, scaled and each once. */
WlStatus wl_take_cells(WlMeshBuilder *builder);

/* Turns clockwise cells over, and refuses those that are flat or turn inside out. */
WlStatus wl_orient_cells(WlMeshBuilder *builder);

/* Fills `faces` and `parts`, and refuses cells that overlap or do not fit. */
WlStatus wl_match_faces(WlMeshBuilder *builder);

/* A node where two free faces lie against each other, or -1. Slits, which have `doubled` nodes, are passed over, and so
   are notches that open wider than `tolerance`. */
int wl_find_open_seam(const WlMesh *mesh, const bool *doubled, double tolerance);

/* Names the unmerged nodes, open seams and parts that are not connected. */
WlStatus wl_check_connection(WlMeshBuilder *builder);

void wl_take_groups(WlMeshBuilder *builder);

/* Fills the mesh's list of curved nodes. */
void wl_take_curvature(WlMeshBuilder *builder);

/* Raises linear cells to the deck's `mesh.order`. */
void wl_apply_order(WlMeshBuilder *builder);

/* Adds a group for each of the deck's `regions`. */
WlStatus wl_take_coordinate_regions(WlMeshBuilder *builder);

/* Checks that each region of the deck names groups that fit its use. */
WlStatus wl_check_regions(WlMeshBuilder *builder);

/* Fills the materials, also those across each face. */
WlStatus wl_assign_materials(WlMeshBuilder *builder);

/* Marks the cuts and the symmetry planes. */
WlStatus wl_mark_boundaries(WlMeshBuilder *builder);

typedef struct {
  char text[160];
} WlMeshPlace;

/* Such as `node 12 at (0.5, 3)` and `element 7 near (0.5, 3)`, by the file's tags. */
WlMeshPlace wl_node_place_text(const WlMesh *mesh, int node);
WlMeshPlace wl_cell_place_text(const WlMesh *mesh, int cell);

/* The box around the nodes of all cells. */
WlBox wl_cells_box(const WlMeshBuilder *builder);
