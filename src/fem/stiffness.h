/* The secant stiffness as a matrix, for preconditioners. */
#pragma once

#include <petscmat.h>

#include "fem/model.h"

/* Takes the dense blocks of an assembly and fills a matrix of its own from them. Where that is the matrix to be
   assembled, nothing else is filled. */
typedef struct {
  void (*add)(void *context, int count, const int *nodes, double *entries);
  PetscErrorCode (*assemble)(void *context, Mat matrix);
  void *context;
  Mat matrix; /* NULL: there is no sink */
} WlBlockSink;

/* The unknowns of a matrix: those of all nodes, or of the cells' corners alone with linear shape functions. */
typedef struct {
  const WlModel *model;
  const bool *fixed; /* by local unknown; those with a Dirichlet condition keep only their diagonal entry */
  bool corners_only;
  bool local; /* the matrix is this rank's alone: the stiffness of its cells, over all their nodes */
  int owned_nodes;
  PetscInt *numbers; /* the global number of each local node, or -1 */
  WlBlockSink sink;
} WlNumbering;

/* Collective. */
PetscErrorCode wl_numbering_create(const WlModel *model, const bool *fixed, bool corners_only, WlNumbering *numbering);
void wl_numbering_free(WlNumbering *numbering);

/* The same nodes for a local matrix, the owned ones first. */
WlNumbering wl_local_numbering(const WlNumbering *numbering);

static inline int wl_numbered_nodes(const WlNumbering *numbering, int cell)
{
  const WlElement *element = &numbering->model->elements[numbering->model->part.mesh.kinds[cell]];
  return numbering->corners_only ? element->corner_count : element->shape.node_count;
}

/* The entries of a local matrix. */
double wl_stiffness_entry_count(const WlNumbering *local);

/* Collective. An empty matrix; one across ranks knows the rigid-body modes. Beside a sink it is only multiplied, and
   is stored by blocks. */
PetscErrorCode wl_stiffness_create(const WlNumbering *numbering, Mat *matrix);

/* The gradients of a cell's shape functions at its Gauss point q. Returns the point's volume. */
double wl_point_gradients(const WlModel *model, int cell, int q, bool corners_only, double positions[][3],
                          double gradients[][3]);

/* Adds a dense block on at most WL_MAX_NODES local nodes, and clears its entries that couple to a fixed unknown. */
PetscErrorCode wl_stiffness_add_block(const WlNumbering *numbering, int count, const int *nodes, double *entries,
                                      Mat matrix);

/* Collective. Adds the stiffness of the cells, each Gauss point's elastic share taken `factors` times, and assembles
   the matrix. */
PetscErrorCode wl_stiffness_add(const WlNumbering *numbering, const double *factors, Mat matrix);

/* Collective. The diagonal of that stiffness over all nodes, at the owned unknowns of a local array. */
PetscErrorCode wl_stiffness_diagonal(const WlModel *model, const double *factors, double *diagonal);
