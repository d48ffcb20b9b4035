#include "analysis/stored_run.h"

PetscErrorCode wl_stored_run_open(WlAnalysis *analysis, const char *folder, WlPurpose purpose, WlStoredRun *stored)
{
  PetscFunctionBeginUser;
  WlError error = {0};
  *stored       = (WlStoredRun){.folder = folder, .stretch = 1};
  PetscCall(wl_step_file_open_latest(analysis->comm, folder, &analysis->results->warnings, &stored->latest));
  if (stored->latest.step_count > 0)
    wl_check_changes(analysis->results->deck, stored->latest.deck, folder, purpose, &stored->stretch, &error);
  PetscCall(wl_raise_together(analysis->comm, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_stored_run_check_mesh(const WlAnalysis *analysis, const WlStoredRun *stored)
{
  PetscFunctionBeginUser;
  const WlDeck *deck = analysis->results->deck;
  if (stored->latest.step_count > 0 && !wl_step_file_fits(&stored->latest, &analysis->model->part))
    WL_RAISE(analysis->comm, WL_BAD_INPUT,
             "%s: mesh: %s, with its parameters and scale, gives other nodes, cells or groups than the run stored in "
             "%s had; the stored steps fit only their own mesh",
             deck->path, deck->mesh.file, stored->folder);
  PetscFunctionReturn(PETSC_SUCCESS);
}
