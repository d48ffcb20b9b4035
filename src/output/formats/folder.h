/* The folder of results: which files in it are weaklink's, and who may write there. Nothing here is collective. */
#pragma once

#include <stdbool.h>

#include "base/error.h"

#define WL_SUMMARY_FILE "summary.json"
#define WL_HISTORY_FILE "history.csv"
#define WL_LIFETIME_FILE "lifetime.csv"
#define WL_SIZE_EFFECT_FILE "size_effect.csv"
#define WL_XDMF_FILE "results.xdmf"
#define WL_XDMF_VTK_9_7_FILE "results-vtk-9.7.xdmf"
#define WL_JOINTS_XDMF_FILE "joints.xdmf"
#define WL_MESH_FILE "mesh.h5"
#define WL_MESH_ERROR_FILE "mesh_error.h5"
#define WL_ADAPTED_MESH_FILE "adapted-mesh.msh"
#define WL_ADAPTATION_FILE "adaptation.json"
#define WL_CHECKPOINT_FILE "checkpoint.h5"
#define WL_REPORT_FILE "report.html"
#define WL_STEPS_FOLDER "steps"

typedef struct {
  char text[32];
} WlStepName;

/* Such as "steps/000012.h5". */
WlStepName wl_step_name(int number);

/* The files of a failure entry, for the caller to free. */
char *wl_distribution_name(const char *entry);
char *wl_origins_name(const char *entry);
char *wl_samples_name(const char *entry);
char *wl_design_point_name(const char *entry, const char *extension);
char *wl_journal_name(const char *entry);

/* The deck's stem plus ".out", in the working folder, for the caller to free. */
char *wl_default_folder(const char *deck_path);

/* What to do with results that the folder holds already. */
typedef enum { WL_REFUSE, WL_OVERWRITE, WL_RESUME } WlExisting;

typedef struct {
  char *path; /* NULL: not claimed */
  int lock;
  bool made;
} WlFolder;

/* Makes the folder and locks it against other runs. Removes nothing, so that bad input found later costs no results. */
WlStatus wl_folder_claim(const char *path, WlExisting existing, WlFolder *folder, WlError *error);

/* Unlocks the folder, and removes it if the claim made it and it is still empty. */
void wl_folder_release(WlFolder *folder);

/* The numbers of the step files, rising, in an array for the caller to free. */
int *wl_folder_steps(const char *path, int *count);

/* Removes what a run writes at its end, the step files past number `last`, and the remains of interrupted writes. */
void wl_folder_rewind(const char *path, int last);

/* Removes all of weaklink's files, and no others. */
void wl_folder_clear(const char *path);
