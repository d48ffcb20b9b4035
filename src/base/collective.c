#include "base/collective.h"

#include <stdio.h>
#include <string.h>

#include "base/memory.h"

/* Our statuses are passed as codes past PETSc's own. */
enum { FIRST_OWN_CODE = PETSC_ERR_MAX_VALUE + 100 };

int wl_rank(MPI_Comm comm)
{
  int rank;
  MPI_Comm_rank(comm, &rank);
  return rank;
}

int wl_rank_count(MPI_Comm comm)
{
  int count;
  MPI_Comm_size(comm, &count);
  return count;
}

PetscErrorCode wl_raise_together(MPI_Comm comm, const WlError *error)
{
  PetscFunctionBeginUser;
  const int nobody = wl_rank_count(comm);
  int first        = error->status == WL_OK ? nobody : wl_rank(comm);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
  if (first == nobody) PetscFunctionReturn(PETSC_SUCCESS);

  WlError shared = *error;
  PetscCallMPI(MPI_Bcast(&shared, sizeof shared, MPI_BYTE, first, comm));
  SETERRQ(comm, (PetscErrorCode)(FIRST_OWN_CODE + shared.status), "%s", shared.message);
}

/* PETSc 3.18's allocator gives a line number in place of its code, and CHOLMOD's -2 is its own word for it. */
static bool lacks_memory(const char *file, PetscErrorCode code, const char *message)
{
  return code == PETSC_ERR_MEM || strstr(file, "memory/mal.c") ||
         (strstr(file, "cholmod") && strstr(message, "status -2"));
}

static PetscErrorCode catch_error(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                                  PetscErrorType type, const char *message, void *context)
{
  (void)comm;
  (void)line;
  WlError *caught = context;
  if (type != PETSC_ERROR_INITIAL) return code;
  if (strcmp(function, "wl_raise_together") == 0 && (int)code > FIRST_OWN_CODE) {
    wl_fail(caught, (WlStatus)(code - FIRST_OWN_CODE), "%s", message);
    return code;
  }

  const bool unknown_type = code == PETSC_ERR_ARG_UNKNOWN_TYPE;
  const bool bad_option   = strncmp(function, "PetscOptions", 12) == 0;
  if (lacks_memory(file, code, message))
    wl_fail(caught, WL_SYSTEM_FAILURE, "weaklink: out of memory in PETSc; use more ranks or a coarser mesh");
  else
    wl_fail(caught, unknown_type || bad_option ? WL_BAD_INPUT : WL_SYSTEM_FAILURE, "PETSc, in %s: %s", function,
            message);
  /* Every rank meets a bad value of an option, but only the first reads a file of options. */
  const bool on_every_rank = unknown_type || strncmp(function, "PetscOptionsStringTo", 20) == 0;
  if (!on_every_rank && wl_rank_count(PETSC_COMM_WORLD) > 1) {
    fprintf(stderr, "rank %d: %s\n", wl_rank(MPI_COMM_WORLD), caught->message);
    MPI_Abort(MPI_COMM_WORLD, (int)caught->status);
  }
  return code;
}

PetscErrorCode wl_catch_errors(WlError *caught)
{
  return PetscPushErrorHandler(catch_error, caught);
}

PetscErrorCode wl_sum(MPI_Comm comm, int count, double *values)
{
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_max(MPI_Comm comm, int count, double *values)
{
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_MAX, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_any(MPI_Comm comm, bool *flag)
{
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, flag, 1, MPI_C_BOOL, MPI_LOR, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_share_largest(MPI_Comm comm, int count, double *values)
{
  PetscFunctionBeginUser;
  struct {
    double value;
    int rank;
  } largest = {values[0], wl_rank(comm)};
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE_INT, MPI_MAXLOC, comm));
  PetscCallMPI(MPI_Bcast(values, count, MPI_DOUBLE, largest.rank, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_gather_rows(MPI_Comm comm, size_t row_size, const void *own, int *count, void **all)
{
  PetscFunctionBeginUser;
  const int ranks = wl_rank_count(comm);
  int *counts     = WL_NEW(int, ranks);
  int *starts     = WL_NEW(int, ranks + 1);
  PetscCallMPI(MPI_Allgather(count, 1, MPI_INT, counts, 1, MPI_INT, comm));
  for (int rank = 0; rank < ranks; rank++) starts[rank + 1] = starts[rank] + counts[rank];
  *all = wl_allocate((size_t)starts[ranks], row_size);
  MPI_Datatype row;
  PetscCallMPI(MPI_Type_contiguous((int)row_size, MPI_BYTE, &row));
  PetscCallMPI(MPI_Type_commit(&row));
  PetscCallMPI(MPI_Allgatherv(own, *count, row, *all, counts, starts, row, comm));
  PetscCallMPI(MPI_Type_free(&row));
  *count = starts[ranks];
  free(counts);
  free(starts);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_push_stage(const char *name)
{
  PetscFunctionBeginUser;
  PetscLogStage stage = -1;
  PetscCall(PetscLogStageGetId(name, &stage));
  if (stage < 0) PetscCall(PetscLogStageRegister(name, &stage));
  PetscCall(PetscLogStagePush(stage));
  PetscFunctionReturn(PETSC_SUCCESS);
}
