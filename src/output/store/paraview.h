/* The XML files that ParaView opens. */
#pragma once

#include "output/results.h"
#include "output/store/fields.h"
#include "output/store/mesh_file.h"

/* results.xdmf, over the step files with the given numbers, which serve as its times: a load factor may fall back.
   With no steps it shows the bare mesh. A mesh with joints also gets joints.xdmf. */
WlStatus wl_xdmf_save(const WlMeshShape *mesh, const WlFields *fields, int count, const int *numbers,
                      const char *folder, WlError *error);

/* An XDMF file of this name for the fields of one HDF5 file. */
WlStatus wl_xdmf_save_one(const WlMeshShape *mesh, const WlFields *fields, const char *data, const char *folder,
                          const char *name, WlError *error);

/* Each failure entry's sample of origins, as a point set. Those of a plane model are lifted to `plane_z`. */
WlStatus wl_origins_save(const WlResults *results, double plane_z, const char *folder, WlError *error);
