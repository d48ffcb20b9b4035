/* The softening body: its internal forces and their consistent tangent, which is matrix-free. It holds a trial state,
   that of the displacement last given to it, and a committed state, that of the last converged step.

   Displacements hold all local nodes; forces come out at the owned ones. Functions that can fail are collective. */
#pragma once

#include "mechanics/stages.h"
#include "mechanics/state.h"
#include "nonlocal/average.h"

typedef struct WlBody WlBody;

/* `batches` must outlive the body. */
PetscErrorCode wl_body_create(const WlBatches *batches, WlBody **body);
PetscErrorCode wl_body_destroy(WlBody **body);

/* Back to no displacement and no damage. The neighbours and their weights are kept. */
void wl_body_reset(WlBody *body);

/* Sets the factor xi on the strength of each Gauss point to the one given times that of the deck's imperfections. NULL
   stands for ones, as at the start. */
void wl_body_set_strength_factors(WlBody *body, const double *factors);

/* Chooses the stage whose loads the body feels itself, such as water in its cracks. */
void wl_body_set_stage(WlBody *body, const WlStage *stage);

/* Makes a solution's displacement and load factor the trial state, and fills in its forces. */
PetscErrorCode wl_body_evaluate(WlBody *body, WlSolution *solution);

/* The same at the last load factor. Internal forces f(u) = integral of B^T stress dV for a trial displacement, from the
 * committed state. */
PetscErrorCode wl_body_internal_forces(WlBody *body, const double *displacement, double *forces);

/* The trial state. Its heating follows from the stage and the load factor, once a stage is chosen. */
WlState *wl_body_state(WlBody *body);

/* Makes the trial state the committed one. To go back to a stored state, copy it into wl_body_state, commit it, find
   the internal forces of its displacement and commit again. */
void wl_body_commit(WlBody *body);

/* Whether damage is growing anywhere in the trial state, or about to. */
bool wl_body_softening(const WlBody *body);

PetscErrorCode wl_body_max_damage(const WlBody *body, double *damage);

/* The energy dissipated between the committed and the trial state. */
PetscErrorCode wl_body_dissipation(const WlBody *body, double *energy);

/* Sets the band width of each undamaged crack-band cell from the elastic strain of a displacement under the trial
   state's heating, or from that of a stage's elastic response. */
void wl_body_orient_bands(WlBody *body, const double *displacement);
void wl_body_orient_bands_to(WlBody *body, const WlStage *stage);

/* The largest equivalent strain of a displacement and a heating, before averaging, over the elastic limit of its point.
 */
PetscErrorCode wl_body_utilisation(const WlBody *body, const double *displacement, WlHeating heating,
                                   double *utilisation);

/* Summed over the materials, on this rank. */
WlAverageCounts wl_body_counts(const WlBody *body);

/* The bytes that a rank may spend on stored averaging weights. */
PetscErrorCode wl_weight_budget(double *bytes);
