/* Recycles the last products C = J Z of a Krylov solver, to improve its preconditioner M for the next systems:

     z = Z a + M^-1 (v - C a),  with (Z^T C) a = Z^T v.

   Z is rich in the soft modes that M misses. J may drift meanwhile, since only the preconditioner relies on C.
   Functions that can fail are collective. */
#pragma once

#include <petscsys.h>

typedef struct WlDeflation WlDeflation;

/* Vectors have `size` entries on this rank, of which the first `unknowns` count in the products with Z^T. */
WlDeflation *wl_deflation_create(MPI_Comm comm, int size, int unknowns);
void wl_deflation_destroy(WlDeflation *deflation);

/* Its memory, in vectors of doubles. It keeps Z and C in single precision. */
int wl_deflation_vectors(void);

void wl_deflation_forget(WlDeflation *deflation);

/* Notes c = J z. It takes effect at the next wl_deflation_prepare, so the preconditioner is fixed within a solution. */
void wl_deflation_note(WlDeflation *deflation, const double *z, const double *c);
PetscErrorCode wl_deflation_prepare(WlDeflation *deflation);

/* Finds a, and gives v - C a, which lasts until the next call. */
PetscErrorCode wl_deflation_split(WlDeflation *deflation, const double *v, const double **rest);

/* Adds Z a. */
void wl_deflation_complete(const WlDeflation *deflation, double *z);
