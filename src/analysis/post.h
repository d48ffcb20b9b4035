/* New statistics on a stored run. */
#pragma once

#include "analysis/run.h"

/* Collective. Evaluates the deck's failure entries on the steps stored in `from`, which is only read. Of the options,
   the deadline plays no part. The results are to be freed in any case. */
PetscErrorCode wl_post(MPI_Comm comm, const WlDeck *deck, const char *from, const WlRunOptions *options,
                       WlResults *results);
