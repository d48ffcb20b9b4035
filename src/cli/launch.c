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
#include "base/memory.h"
#include "output/datasets.h"

/* The rank that a launcher gave this process, or NULL. */
static const char *launched_rank(void)
{
  static const char *const names[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "PALS_RANKID", "ALPS_APP_PE"};
  for (int i = 0; i < WL_COUNT(names); i++)
    if (getenv(names[i])) return getenv(names[i]);
  return getenv("SLURM_STEP_ID") ? getenv("SLURM_PROCID") : NULL;
}

bool wl_is_later_rank(void)
{
  const char *rank = launched_rank();
  return rank && strcmp(rank, "0") != 0;
}

/* Left to itself, Open MPI spends half a second on a daemon and on probing networks that a lone process never uses. */
static void spare_lone_process(void)
{
  setenv("OMPI_MCA_ess_singleton_isolated", "1", false);
  /* Such processes would all share one session folder, and the first to end would remove it under the others. */
  setenv("OMPI_MCA_orte_create_session_dirs", "0", false);
  setenv("OMPI_MCA_pml", "ob1", false);
  setenv("OMPI_MCA_btl", "self", false);
  setenv("HWLOC_PLUGINS_BLACKLIST", "hwloc_gl,hwloc_opencl,hwloc_pci,hwloc_xml_libxml", false);
}

/* A function of a library that may have come along with PETSc, or NULL. */
static void *loaded_function(const char *name)
{
  void *program = dlopen(NULL, RTLD_LAZY), *function = program ? dlsym(program, name) : NULL;
  if (program) dlclose(program);
  return function;
}

/* The ranks fill the cores already. CHOLMOD asks OpenMP for four threads by number, so only a ban stops it. */
static void keep_to_one_thread(void)
{
  void (*set_levels)(int)  = loaded_function("omp_set_max_active_levels");
  void (*set_threads)(int) = loaded_function("openblas_set_num_threads");
  const char *asked        = getenv("OMP_NUM_THREADS");
  if (asked && strtol(asked, NULL, 10) > 1) return;
  if (set_levels) set_levels(0);
  if (set_threads && !getenv("OPENBLAS_NUM_THREADS")) set_threads(1);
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
  void *(*take)(int)        = loaded_function("blas_memory_alloc");
  void (*give_back)(void *) = loaded_function("blas_memory_free");
  if (!take || !give_back) return;
  free(wl_reallocate(NULL, BUFFER_BYTES, 1));
  give_back(take(0));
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

WlStatus wl_launch(const WlArguments *arguments)
{
  if (!launched_rank()) spare_lone_process();
  keep_to_one_thread();
  reserve_blas_buffer();
  if (arguments->command->stoppable) wl_stop_on_signals();
  /* A log that nobody reads any more must not end a run, and a limit on file size should end it with a message. */
  signal(SIGPIPE, SIG_IGN);
  signal(SIGXFSZ, SIG_IGN);
  wl_hdf5_start();
  MPI_Init(NULL, NULL);
  PETSC_COMM_WORLD = MPI_COMM_WORLD;
  PetscErrorPrintf = PetscErrorPrintfNone;

  WlError error      = {0};
  int count          = arguments->petsc_count;
  char **words       = arguments->petsc;
  const bool started = !wl_catch_errors(&error) && !PetscOptionsSetValue(NULL, "-no_signal_handler", "true") &&
                       !SlepcInitialize(&count, &words, NULL, NULL);
  if (!started) error.status = WL_BAD_INPUT;
  const bool failed = !started || arguments->command->parallel(PETSC_COMM_WORLD, arguments) ||
                      warn_of_unused_options(PETSC_COMM_WORLD, arguments);
  if (failed && error.status == WL_OK)
    wl_fail(&error, WL_SYSTEM_FAILURE, "weaklink: a library failed and gave no cause");

  /* A launcher ends the job when the first rank leaves with an error, so the message goes out before any does. */
  if (wl_rank(MPI_COMM_WORLD) == 0) wl_report_error(&error);
  MPI_Barrier(MPI_COMM_WORLD);
  const WlStatus status = error.status;
  if (started && SlepcFinalize() && status == WL_OK) wl_report_error(&error);
#ifdef __SANITIZE_ADDRESS__
  /* Now, while Open MPI's plugins are loaded, their leaks can still be told from ours. */
  __lsan_do_leak_check();
#endif
  MPI_Finalize();
  return status != WL_OK ? status : error.status;
}
