#include "output/formats/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <jansson.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/memory.h"
#include "output/formats/files.h"

#define LOCK_FILE ".weaklink.lock"
#define JOURNAL_START "solutions"
#define JOURNAL_END ".journal"

/* The ranks of a killed job outlive their launcher by a second or two, and a resumed run waits that long for them. */
enum { RESUME_LOCK_TRIES = 60, LOCK_PAUSE_NANOSECONDS = 50000000 };

static const char *const final_files[]   = {WL_REPORT_FILE, WL_LIFETIME_FILE, WL_SIZE_EFFECT_FILE, WL_SUMMARY_FILE};
static const char *const running_files[] = {WL_XDMF_FILE,         WL_XDMF_VTK_9_7_FILE, WL_CHECKPOINT_FILE,
                                            WL_HISTORY_FILE,      WL_MESH_ERROR_FILE,   WL_ADAPTATION_FILE,
                                            WL_ADAPTED_MESH_FILE, WL_MESH_FILE,         WL_JOINTS_XDMF_FILE};

WlStepName wl_step_name(int number)
{
  WlStepName name;
  snprintf(name.text, sizeof name.text, WL_STEPS_FOLDER "/%06d.h5", number);
  return name;
}

static char *entry_file(const char *start, const char *entry, const char *ending)
{
  char *safe = wl_safe_name(entry);
  char *name = wl_format("%s_%s%s", start, safe, ending);
  free(safe);
  return name;
}

char *wl_distribution_name(const char *entry)
{
  return entry_file("distribution", entry, ".csv");
}

char *wl_origins_name(const char *entry)
{
  return entry_file("origins", entry, ".vtp");
}

char *wl_samples_name(const char *entry)
{
  return entry_file("samples", entry, ".csv");
}

char *wl_design_point_name(const char *entry, const char *extension)
{
  return entry_file("design_point", entry, extension);
}

char *wl_journal_name(const char *entry)
{
  return entry_file(JOURNAL_START, entry, JOURNAL_END);
}

char *wl_default_folder(const char *deck_path)
{
  const char *slash = strrchr(deck_path, '/');
  const char *name  = slash ? slash + 1 : deck_path;
  const char *dot   = strrchr(name, '.');
  return wl_format("%.*s.out", (int)(dot && dot > name ? (size_t)(dot - name) : strlen(name)), name);
}

static int compare_numbers(const void *a, const void *b)
{
  return *(const int *)a - *(const int *)b;
}

/* The steps that have a file named as by wl_step_name, with `suffix` after it. */
static int *list_steps(const char *path, const char *suffix, int *count)
{
  char *steps     = wl_format("%s/" WL_STEPS_FOLDER, path);
  DIR *listing    = opendir(steps);
  int *numbers    = WL_NEW(int, 1);
  size_t capacity = 1;
  *count          = 0;
  for (const struct dirent *entry; listing && (entry = readdir(listing));) {
    const size_t digits = strspn(entry->d_name, "0123456789");
    if (digits < 6 || digits > 9) continue;
    const int number = (int)strtol(entry->d_name, NULL, 10);
    char *expected   = wl_format("%s%s", wl_step_name(number).text + sizeof WL_STEPS_FOLDER, suffix);
    WL_RESERVE(numbers, capacity, *count + 1);
    if (strcmp(entry->d_name, expected) == 0) numbers[(*count)++] = number;
    free(expected);
  }
  if (listing) closedir(listing);
  free(steps);
  qsort(numbers, (size_t)*count, sizeof *numbers, compare_numbers);
  return numbers;
}

int *wl_folder_steps(const char *path, int *count)
{
  return list_steps(path, "", count);
}

static bool holds_results(const char *path)
{
  int count;
  free(wl_folder_steps(path, &count));
  for (int i = 0; i < WL_COUNT(final_files); i++) count += wl_file_exists(path, final_files[i]);
  for (int i = 0; i < WL_COUNT(running_files); i++) count += wl_file_exists(path, running_files[i]);
  return count > 0;
}

/* The system drops the lock when its process dies, however it dies. A file system without locks goes unguarded. A
   holder removes the file as it leaves, so the lock counts only while the file still has its name. */
static bool take_lock(int file, const char *path)
{
  struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
  if (fcntl(file, F_SETLK, &lock) != 0) return errno != EACCES && errno != EAGAIN;
  struct stat held, named;
  return fstat(file, &held) == 0 && stat(path, &named) == 0 && held.st_ino == named.st_ino;
}

static WlStatus lock_folder(const char *path, const char *lock_path, int tries, int *file, WlError *error)
{
  while (tries-- > 0) {
    *file = open(lock_path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (*file < 0)
      return wl_fail(error, WL_SYSTEM_FAILURE, "%s: cannot write in the folder: %s", path, strerror(errno));
    if (take_lock(*file, lock_path)) return WL_OK;
    close(*file);
    if (tries > 0) nanosleep(&(struct timespec){.tv_nsec = LOCK_PAUSE_NANOSECONDS}, NULL);
  }
  const char *tasks        = getenv("SLURM_STEP_NUM_TASKS");
  const bool several_tasks = tasks && strtol(tasks, NULL, 10) > 1;
  return wl_fail(
      error, WL_BAD_INPUT,
      "%s: the folder is locked: another weaklink is running in it; wait for that, or name another --output%s", path,
      several_tasks
          ? ". If it is a task of this same srun, MPI has not joined the tasks: use srun --mpi=pmix, or mpirun"
          : "");
}

WlStatus wl_folder_claim(const char *path, WlExisting existing, WlFolder *folder, WlError *error)
{
  *folder = (WlFolder){.made = !wl_file_exists(NULL, path)};
  WL_TRY(wl_folder_make(path, error));
  char *lock_path = wl_format("%s/" LOCK_FILE, path);
  const WlStatus status =
      lock_folder(path, lock_path, existing == WL_RESUME ? RESUME_LOCK_TRIES : 1, &folder->lock, error);
  free(lock_path);
  WL_TRY(status);
  folder->path = wl_format("%s", path);
  if (existing != WL_REFUSE || !holds_results(path)) return WL_OK;
  wl_folder_release(folder);
  return wl_fail(error, WL_BAD_INPUT,
                 "%s: the folder holds results; replace them with --overwrite, continue a run with --resume, or name "
                 "another --output",
                 path);
}

void wl_folder_release(WlFolder *folder)
{
  if (!folder->path) return;
  wl_file_remove(folder->path, LOCK_FILE);
  close(folder->lock);
  if (folder->made) rmdir(folder->path);
  free(folder->path);
  *folder = (WlFolder){0};
}

/* The summary says which these are: a pattern would also take a copy that the user has made. */
static void remove_entry_files(const char *path)
{
  char *summary_path = wl_format("%s/" WL_SUMMARY_FILE, path);
  json_t *summary    = json_load_file(summary_path, 0, NULL);
  json_t *answers;
  const char *entry;
  json_object_foreach(json_object_get(summary, "failure"), entry, answers)
  {
    char *names[] = {wl_distribution_name(entry), wl_origins_name(entry), wl_samples_name(entry),
                     wl_design_point_name(entry, ".h5"), wl_design_point_name(entry, ".xdmf")};
    for (int i = 0; i < WL_COUNT(names); i++) {
      wl_file_remove(path, names[i]);
      free(names[i]);
    }
  }
  json_decref(summary);
  free(summary_path);
}

static void remove_steps(const char *path, const char *suffix, int last)
{
  int count;
  int *numbers = list_steps(path, suffix, &count);
  for (int i = count - 1; i >= 0 && numbers[i] > last; i--) wl_file_remove(path, wl_step_name(numbers[i]).text);
  free(numbers);
}

void wl_folder_rewind(const char *path, int last)
{
  remove_entry_files(path);
  for (int i = 0; i < WL_COUNT(final_files); i++) wl_file_remove(path, final_files[i]);
  wl_file_remove(path, WL_CHECKPOINT_FILE WL_UNFINISHED);
  remove_steps(path, "", last);
  remove_steps(path, WL_UNFINISHED, last);
}

/* A killed run has no summary to name these. */
static void remove_journals(const char *path)
{
  DIR *listing = opendir(path);
  for (const struct dirent *entry; listing && (entry = readdir(listing));)
    if (fnmatch(JOURNAL_START "_*" JOURNAL_END, entry->d_name, 0) == 0) wl_file_remove(path, entry->d_name);
  if (listing) closedir(listing);
}

void wl_folder_clear(const char *path)
{
  remove_journals(path);
  for (int i = 0; i < WL_COUNT(running_files); i++) wl_file_remove(path, running_files[i]);
  wl_folder_rewind(path, -1);
  char *steps = wl_format("%s/" WL_STEPS_FOLDER, path);
  rmdir(steps);
  free(steps);
}
