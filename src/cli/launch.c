#include "cli/launch.h"

#include <dlfcn.h>
#include <signal.h>
#include <slepcsys.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/auxv.h>
#endif
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

#include "analysis/stop.h"
#include "base/huge_pages.h"
#include "base/memory.h"
#include "cli/launcher.h"
#include "cli/petsc_memory.h"
#include "output/store/hdf5_file.h"

enum { OPENBLAS_ON_OPENMP = 2 };

/* A function of a library that may have come along with PETSc, or NULL. */
static void *loaded_function(const char *name)
{
  void *program  = dlopen(NULL, RTLD_LAZY);
  void *function = program ? dlsym(program, name) : NULL;
  if (program) dlclose(program);
  return function;
}

/* The ranks fill the cores already. CHOLMOD asks OpenMP for four threads by number, so only a ban stops it. */
static void keep_to_one_thread(void)
{
  void (*set_levels)(int)  = loaded_function("omp_set_max_active_levels");
  void (*set_threads)(int) = loaded_function("openblas_set_num_threads");
  const char *asked        = getenv("OMP_NUM_THREADS");
  int (*threading)(void)   = loaded_function("openblas_get_parallel");
  const bool threaded      = asked && strtol(asked, NULL, 10) > 1;
  /* A user who asks for threads gets them in the BLAS. CHOLMOD's own only wait for each other. */
  const bool blas_has_own_threads = threading && threading() != OPENBLAS_ON_OPENMP;
  if (set_levels && (!threaded || blas_has_own_threads)) set_levels(0);
  if (set_threads && !threaded && !getenv("OPENBLAS_NUM_THREADS")) set_threads(1);
}

static bool is_limited(int resource)
{
  struct rlimit limit;
  return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

void wl_restart_if_memory_is_limited(char **words)
{
  if (getenv("OPENBLAS_NUM_THREADS") || (!is_limited(RLIMIT_AS) && !is_limited(RLIMIT_DATA))) return;
#ifdef __linux__
  const char *program = (const char *)getauxval(AT_EXECFN); // NOLINT(performance-no-int-to-ptr)
  if (program && setenv("OPENBLAS_NUM_THREADS", "1", false) == 0) execv(program, words);
#endif
}

/* OpenBLAS asks for its buffer on first use, and keeps asking for ever if a limit on memory stands in the way. So it
   gets the buffer now, once the room is known to be there. */
static void reserve_blas_buffer(void)
{
  enum { BUFFER_BYTES = 136 << 20 };
  void *(*acquire)(int)   = loaded_function("blas_memory_alloc");
  void (*release)(void *) = loaded_function("blas_memory_free");
  if (!acquire || !release) return;
  free(wl_reallocate(NULL, BUFFER_BYTES, 1));
  release(acquire(0));
}

static PetscErrorCode warn_of_unused_options(MPI_Comm comm, const WlArguments *arguments)
{
  PetscFunctionBeginUser;
  PetscInt count;
  char **names, **values;
  PetscCall(PetscOptionsLeftGet(NULL, &count, &names, &values));
  for (PetscInt i = 0; i < count && wl_rank(comm) == 0; i++)
    for (int word = 1; word < arguments->petsc_count; word++)
      if (strcmp(arguments->petsc[word] + 1, names[i]) == 0 && strncmp(names[i], "options_", 8) != 0)
        fprintf(stderr, "warning: PETSc did not use the option -%s\n", names[i]);
  PetscCall(PetscOptionsLeftRestore(NULL, &count, &names, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

WlStatus wl_report_error(const WlError *error)
{
  fflush(stdout);
  if (error->status != WL_OK) fprintf(stderr, "%s\n", error->message);
  return error->status;
}

/* Reports the command's error from its first rank. */
static WlStatus run_command(MPI_Comm comm, const WlArguments *arguments)
{
  PETSC_COMM_WORLD = comm;
  PetscErrorPrintf = PetscErrorPrintfNone;

  WlError error      = {0};
  int count          = arguments->petsc_count;
  char **words       = arguments->petsc;
  const bool started = !wl_allocate_for_petsc(count, words) && !wl_catch_errors(&error) &&
                       !PetscOptionsSetValue(NULL, "-no_signal_handler", "true") &&
                       !SlepcInitialize(&count, &words, NULL, NULL);
  if (!started) error.status = WL_BAD_INPUT;
  const bool failed =
      !started || arguments->command->parallel(comm, arguments) || warn_of_unused_options(comm, arguments);
  if (failed && error.status == WL_OK)
    wl_fail(&error, WL_SYSTEM_FAILURE, "weaklink: a library failed and gave no cause");

  if (wl_rank(comm) == 0) wl_report_error(&error);
  const WlStatus status = error.status;
  if (started && SlepcFinalize() && status == WL_OK) wl_report_error(&error);
  return status != WL_OK ? status : error.status;
}

WlStatus wl_launch(const WlArguments *arguments, const WlError *argument_error)
{
  wl_launcher_prepare();
  keep_to_one_thread();
  reserve_blas_buffer();
  wl_huge_pages_start();
  if (arguments->command->stoppable) wl_stop_on_signals();
  /* A log that nobody reads any more must not end a run, and a limit on file size should end it with a message. */
  signal(SIGPIPE, SIG_IGN);
  signal(SIGXFSZ, SIG_IGN);
  wl_hdf5_start();
  MPI_Init(NULL, NULL);

  MPI_Comm comm = wl_ranks_with_same_command(arguments);
  WlError error = *argument_error;
  if (error.status == WL_OK) wl_launcher_check(&error);
  WlStatus status = error.status;
  if (status == WL_OK) status = run_command(comm, arguments);
  else if (wl_rank(comm) == 0) wl_report_error(&error);
  /* A launcher ends the job when the first rank leaves with an error, so all messages go out before any does. */
  MPI_Barrier(MPI_COMM_WORLD);
  if (comm != MPI_COMM_WORLD) MPI_Comm_free(&comm);
#ifdef __SANITIZE_ADDRESS__
  /* Now, while Open MPI's plugins are loaded, their leaks can still be told from ours. */
  __lsan_do_leak_check();
#endif
  MPI_Finalize();
  return status;
}
