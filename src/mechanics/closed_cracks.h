/* What `damage.closure` adds to the body's forces and tangent; see material/closure.h. Only the batches with damage
   split their stress. Nothing here is collective. */
#pragma once

#include "fem/point_moduli.h"
#include "mechanics/state.h"

typedef struct WlBody WlBody;

/* Once a batch's trial damage is known: leaves the tensile part of the effective stress and of the energy where the
   whole ones were, as those are what damage acts on. */
void wl_closure_split_batch(WlBody *body, const WlBatch *batch);

/* Adds the compressive part to the stress in each row. */
void wl_closure_add_stresses(const WlBody *body, const WlBatch *batch, WlLaneTensor stresses[]);

/* Turn the change of strain in each row into that of the stress at fixed damage, by the tangent or its transpose. */
void wl_closure_tangent(const WlBody *body, const WlBatch *batch, WlLaneTensor tensors[]);
void wl_closure_transpose(const WlBody *body, const WlBatch *batch, WlLaneTensor tensors[]);

/* The stiffness that the closed and half-closed points of the trial state have regained. The caller frees it. */
WlPointModuli wl_closed_stiffness(const WlBody *body);
