/* Stopping between two steps, on a signal or at a time limit. */
#pragma once

#include "base/clock.h"
#include "base/collective.h"

/* Makes SIGTERM, SIGINT and SIGUSR1 ask for a stop. A second Ctrl-C ends the process at once. */
void wl_stop_on_signals(void);

/* Collective. Gives `stop` the status WL_STOPPED and the cause if any rank has had a signal, or if `needed` more
   seconds would pass the deadline, which is a reading of wl_clock, or 0 for none. */
PetscErrorCode wl_check_stop(MPI_Comm comm, double deadline, double needed, WlError *stop);
