/* Supports along the normal of a face. The unknowns stay Cartesian: wherever the solver leaves out the components that
   are `fixed`, it also projects out the directions that rollers hold. So the condition is met exactly. */
#pragma once

#include "mesh/part.h"

/* normal . u = value at a node. */
typedef struct {
  int support; /* an index into the deck's */
  bool flat;   /* the support is one plane, so its normal is exact */
  double normal[3];
  /* The unit vector along that part of the normal which the node's fixed axes and earlier rollers leave free; zeros if
     they leave none. */
  double direction[3];
} WlRoller;

typedef struct {
  int dimension;
  int count;
  WlRoller *items;
  int *nodes;      /* that of each roller, in rising order */
  int *node_start; /* node n has the rollers node_start[n] .. node_start[n + 1] - 1; NULL if the deck has none */
} WlRollers;

bool wl_deck_has_rollers(const WlDeck *deck);

/* `fixed` tells for each unknown whether it is prescribed along its axis. Free the rollers whatever the status. The
   first is for a whole mesh, and the second is collective. */
WlStatus wl_rollers_create(const WlDeck *deck, const WlMesh *mesh, const bool *fixed, WlRollers *rollers,
                           WlError *error);
PetscErrorCode wl_rollers_create_on(const WlDeck *deck, const WlPart *part, const bool *fixed, WlRollers *rollers);
void wl_rollers_free(WlRollers *rollers);

/* Adds what the rollers prescribe in a stage to the displacements that it prescribes along the axes. Returns a roller
   that these contradict, or -1. */
int wl_rollers_prescribe(const WlRollers *rollers, const WlDeck *deck, int stage, double *displacements);

/* Takes the held directions out of a vector, at the nodes below `node_count`. */
void wl_rollers_project(const WlRollers *rollers, int node_count, double *vector);

/* Gives a vector the components of factor times `growing` plus `held` (NULL: zeros) along the held directions. */
void wl_rollers_impose(const WlRollers *rollers, double factor, const double *growing, const double *held,
                       double *vector);

/* For a square block of a matrix over these nodes: a held direction keeps only its diagonal entry. */
void wl_rollers_decouple(const WlRollers *rollers, int count, const int *nodes, double *entries);

/* Adds to `product` a diagonal matrix times a vector, within the held directions alone. */
void wl_rollers_add_diagonal(const WlRollers *rollers, int node_count, const double *diagonal, const double *vector,
                             double *product);

static inline bool wl_has_roller(const WlRollers *rollers, int node)
{
  return rollers->node_start && rollers->node_start[node + 1] > rollers->node_start[node];
}
