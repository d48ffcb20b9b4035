/* The fingerprint of a mesh that no rank holds. */
#pragma once

#include "mesh/part.h"

/* Collective. What wl_mesh_fingerprint would give for the whole mesh. */
PetscErrorCode wl_part_fingerprint(const WlPart *part, uint64_t *fingerprint);
