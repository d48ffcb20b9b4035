#include "base/collective.h"

#include <stdio.h>

/* Our statuses travel as codes past PETSc's own. */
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

static PetscErrorCode catch_error(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                                  PetscErrorType type, const char *message, void *context)
{
  (void)comm, (void)line, (void)file;
  WlError *caught = context;
  if (type != PETSC_ERROR_INITIAL) return code;
  if ((int)code > FIRST_OWN_CODE) {
    wl_fail(caught, (WlStatus)(code - FIRST_OWN_CODE), "%s", message);
    return code;
  }

  const bool bad_option = code == PETSC_ERR_ARG_UNKNOWN_TYPE;
  if (code == PETSC_ERR_MEM)
    wl_fail(caught, WL_SYSTEM_FAILURE, "out of memory in %s; use more ranks or a coarser mesh", function);
  else wl_fail(caught, bad_option ? WL_BAD_INPUT : WL_SYSTEM_FAILURE, "PETSc, in %s: %s", function, message);
  if (!bad_option && wl_rank_count(PETSC_COMM_WORLD) > 1) {
    fprintf(stderr, "weaklink: rank %d: %s\n", wl_rank(PETSC_COMM_WORLD), caught->message);
    MPI_Abort(PETSC_COMM_WORLD, WL_SYSTEM_FAILURE);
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

PetscErrorCode wl_push_stage(const char *name)
{
  PetscFunctionBeginUser;
  PetscLogStage stage = -1;
  PetscCall(PetscLogStageGetId(name, &stage));
  if (stage < 0) PetscCall(PetscLogStageRegister(name, &stage));
  PetscCall(PetscLogStagePush(stage));
  PetscFunctionReturn(PETSC_SUCCESS);
}
