/* The checks of mesh/load/connection.c that reach beyond one rank's surroundings. */
#pragma once

#include "mesh/load/builder.h"
#include "mesh/parallel/surroundings.h"

/* Collective, once the faces are matched. Sets `faulty` on some rank if the body is in several parts, or has a slit or
   an open seam. */
PetscErrorCode wl_check_connectedness(MPI_Comm comm, const WlSurroundings *surroundings, WlMeshBuilder *builder,
                                      bool *faulty);
