/* From a finite-element solution to the stress fields that the hazard integral takes. All functions are collective. */
#pragma once

#include "hazard/stress/field.h"
#include "mechanics/state.h"

/* The effective stress C:elastic strain of a displacement and a heating. */
PetscErrorCode wl_effective_stress_field(const WlCells *cells, const double *displacement, WlHeating heating,
                                         WlStressField *field);

/* That of the growing loads, with that of the constant loads as a second part if there are any. */
PetscErrorCode wl_response_stress_field(const WlCells *cells, const WlElasticResponse *response, WlStressField *field);

/* The inelastic stress omega C:strain, which is the effective stress less the true one. */
PetscErrorCode wl_inelastic_stress_field(const WlCells *cells, const WlState *state, WlStressField *field);
