/* The discrete problem, apart from the algorithms that load it: the body, its load stages and the preconditioner. It
   lives on its model's communicator, and can be reset and solved again. Functions that can fail are collective. */
#pragma once

#include "mechanics/stages.h"
#include "mechanics/tangent.h"
#include "solver/linear/preconditioner.h"

/* Must not move once it is set up. */
typedef struct {
  const WlModel *model;
  WlBatches batches;
  WlLoads loads;
  WlStages stages;
  WlBody *body;
  WlPreconditioner *preconditioner; /* NULL until the first solution */
  WlElasticResponse response;       /* its `growing` is NULL until then */
} WlSystem;

/* Sets up the loads and Dirichlet conditions and checks them; solves nothing. */
PetscErrorCode wl_system_create(const WlModel *model, WlWarnings *warnings, WlSystem *system);
PetscErrorCode wl_system_destroy(WlSystem *system);

/* Solves the undamaged body for each stage and fills in `response`. A second call does nothing. */
PetscErrorCode wl_system_solve_elastic(WlSystem *system);

/* Back to the unloaded, undamaged body, so that what is solved next does not depend on what was solved before, to the
   last bit. The mesh, the neighbours, the symbolic factorisation and the elastic response are kept. */
PetscErrorCode wl_system_reset(WlSystem *system);

/* Builds a preconditioner for the body's trial state, less the share `shift` of its damage. */
PetscErrorCode wl_system_renew(const WlSystem *system, WlPreconditioner *preconditioner, double shift);

/* The response to a load case of the stiffness that a preconditioner was built for, as far as one application of it
   finds that. */
PetscErrorCode wl_estimate_response(const WlSystem *system, WlPreconditioner *preconditioner, const WlLoadCase *loads,
                                    WlSolution *solution);
