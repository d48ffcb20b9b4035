/* A deck set up for solving: what `run`, `post` and `check` share. All functions are collective. */
#pragma once

#include "analysis/meshing.h"
#include "output/formats/folder.h"
#include "output/report/run_report.h"
#include "output/store/recorder.h"
#include "output/terminal.h"
#include "solver/path/path.h"

/* Must not move once it is set up. */
typedef struct {
  MPI_Comm comm;
  WlResults *results;
  WlMeshing meshing;
  WlModel *model;
  WlSystem system;
  WlPath *path;
  const WlElasticResponse *elastic;
  WlFailure *failure;
  WlLoad evaluated; /* where `failure` has evaluated last */
  WlFolder folder;  /* on rank 0 */
  WlPeakState peak;
  WlLayout layout;
  WlRecorder recorder;
  WlTerminal terminal;
  double started;
  double deadline; /* of the sampling; see wl_check_stop */
} WlAnalysis;

/* Starts the clock and empties the results, which outlive the analysis. */
void wl_analysis_init(MPI_Comm comm, const WlDeck *deck, bool quiet, WlResults *results, WlAnalysis *analysis);

/* Frees the analysis after work that ended with `code`, and passes that on. After an error the results so far are still
 * written. */
PetscErrorCode wl_analysis_end(WlAnalysis *analysis, PetscErrorCode code);

/* Claims the folder for the results; see wl_folder_claim. */
PetscErrorCode wl_analysis_claim(WlAnalysis *analysis, const char *folder, WlExisting existing);

/* Adapts the mesh, if the deck asks for that. It comes before the model is made. */
PetscErrorCode wl_analysis_adapt(WlAnalysis *analysis);

/* Reads the mesh, unless one is chosen already, and checks the model; solves nothing. */
PetscErrorCode wl_analysis_create_model(WlAnalysis *analysis);

/* Solves the undamaged body and sets up the failure entries, with their mesh errors. */
PetscErrorCode wl_analysis_prepare(WlAnalysis *analysis);

/* Evaluates the failure entries for a step that would follow the history; the context is the analysis. */
PetscErrorCode wl_analysis_monitor(void *context, const WlState *state, WlStep *step, bool *shorten);

/* Adds a step to the history, unless the outcome says why there is none. */
PetscErrorCode wl_analysis_advance(WlAnalysis *analysis);

/* From here on the results go to a claimed folder; see wl_recorder_start. Needs the layout. */
PetscErrorCode wl_analysis_start_recording(WlAnalysis *analysis, const char *folder, int stored);

/* Passes the history's last step, whose state the path holds, to the recorder; see wl_recorder_step. */
PetscErrorCode wl_analysis_record(WlAnalysis *analysis, const double *critical_mode, bool last);

/* Finds the answers, and writes and prints them. */
PetscErrorCode wl_analysis_conclude(WlAnalysis *analysis);
