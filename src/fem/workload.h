/* The work that each cell is expected to cost, for the partition. */
#pragma once

#include "fem/element.h"
#include "mesh/mesh.h"

/* The Gauss points within a kernel's reach, in a mesh where each one stands for `point_measure` of area or volume. */
double wl_neighbour_count(const WlNonlocalParams *nonlocal, int dimension, double point_measure);

/* A weight for each cell, for the caller to free. `elements` is indexed by kind. */
float *wl_cell_workloads(const WlDeck *deck, const WlMesh *mesh, const WlElement *elements);
