#pragma once

#include <petscsys.h>

/* Puts PETSc's arrays on huge pages like our own, unless one of its options asks for its own allocator. Call it before
   PETSc starts. */
PetscErrorCode wl_allocate_for_petsc(int option_count, char *const *options);
