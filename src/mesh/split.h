/* Cuts each rank's part out of the whole mesh, on the rank that holds it. */
#pragma once

#include "mesh/part.h"
#include "mesh/partition.h"

typedef struct WlSplitter WlSplitter;

/* Both arguments must outlive the splitter. */
WlSplitter *wl_splitter_create(const WlMesh *whole, const WlPartition *partition, int rank_count);
void wl_splitter_destroy(WlSplitter *splitter);

/* A rank's part, all but its communicator and star forest. Ask for the ranks in rising order. */
WlPart wl_splitter_cut(WlSplitter *splitter, int rank);
