#include "analysis/stored_run.h"

#include "output/formats/files.h"
#include "output/formats/folder.h"

static PetscErrorCode find_corruption(MPI_Comm comm, const char *folder, const char *name, WlError *corruption)
{
  WlHdf5File file;
  *corruption               = (WlError){0};
  const PetscErrorCode code = wl_hdf5_open(comm, folder, name, &file, corruption);
  wl_hdf5_close(&file);
  return code;
}

/* A resumed run needs none of the earlier steps, but `post` does. */
static PetscErrorCode verify_earlier_steps(WlAnalysis *analysis, const WlStoredRun *stored, WlPurpose purpose)
{
  PetscFunctionBeginUser;
  int count, *numbers;
  PetscCall(wl_list_step_files(analysis->comm, stored->folder, &count, &numbers));
  WlError refusal = {0};
  for (int i = 0; i < count && numbers[i] < stored->latest.number && refusal.status == WL_OK; i++) {
    WlError corruption;
    PetscCall(find_corruption(analysis->comm, stored->folder, wl_step_name(numbers[i]).text, &corruption));
    if (corruption.status == WL_OK) continue;
    if (purpose == WL_FOR_POST)
      wl_fail(&refusal, WL_BAD_INPUT, "%s; restore the file, or delete it to do without that step", corruption.message);
    else
      wl_warn(&analysis->results->warnings,
              "%s; the run does not need that step, but ParaView and `post` do: restore the file or delete it",
              corruption.message);
  }
  free(numbers);
  PetscCall(wl_raise_together(analysis->comm, &refusal));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only ParaView reads this file. */
static PetscErrorCode verify_mesh_file(WlAnalysis *analysis, const char *folder, WlPurpose purpose)
{
  PetscFunctionBeginUser;
  bool exists = wl_rank(analysis->comm) == 0 && wl_file_exists(folder, WL_MESH_FILE);
  PetscCall(wl_any(analysis->comm, &exists));
  WlError corruption = {0};
  if (exists) PetscCall(find_corruption(analysis->comm, folder, WL_MESH_FILE, &corruption));
  if (corruption.status != WL_OK)
    wl_warn(&analysis->results->warnings, "%s; no result depends on it, and %s", corruption.message,
            purpose == WL_FOR_POST ? "`run --resume` writes it anew" : "it is written anew");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_stored_run_open(WlAnalysis *analysis, const char *folder, WlPurpose purpose, WlStoredRun *stored)
{
  PetscFunctionBeginUser;
  WlError error = {0};
  *stored       = (WlStoredRun){.folder = folder, .load_scale = 1};
  PetscCall(wl_step_file_open_latest(analysis->comm, folder, &analysis->results->warnings, &stored->latest));
  if (stored->latest.step_count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  wl_check_changes(analysis->results->deck, stored->latest.deck, folder, purpose, &stored->load_scale, &error);
  PetscCall(wl_raise_together(analysis->comm, &error));
  PetscCall(verify_earlier_steps(analysis, stored, purpose));
  PetscCall(verify_mesh_file(analysis, folder, purpose));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_stored_run_check_mesh(const WlAnalysis *analysis, const WlStoredRun *stored)
{
  PetscFunctionBeginUser;
  const WlDeck *deck = analysis->results->deck;
  if (stored->latest.step_count > 0 && !wl_step_file_fits(&stored->latest, &analysis->model->part))
    WL_RAISE(
        analysis->comm, WL_BAD_INPUT,
        "%s: mesh: %s, with its parameters and scale, gives other nodes, cells, groups or views than the run stored in "
        "%s had; the stored steps fit only their own mesh",
        deck->path, deck->mesh.file, stored->folder);
  PetscFunctionReturn(PETSC_SUCCESS);
}
