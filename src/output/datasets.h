/* HDF5 files as flat lists of named tables, of which each rank writes or reads its own slab. */
#pragma once

#include <hdf5.h>

#include "output/ordering.h"

typedef enum { WL_REALS, WL_INTEGERS, WL_TEXT } WlValueType; /* double, int64_t, one string */

typedef struct {
  char *name;
  WlValueType type;
  WlSlab slab;
  int width; /* of a text: its bytes */
  void *values;
} WlDataset;

/* Start with (WlDatasets){.comm = comm}. */
typedef struct {
  MPI_Comm comm;
  int count;
  size_t capacity;
  WlDataset *items;
} WlDatasets;

/* Call before MPI starts. */
void wl_hdf5_start(void);

/* Collective. Adds a table from this rank's rows in its own order. */
PetscErrorCode wl_datasets_add(WlDatasets *datasets, const char *name, WlValueType type, const WlOrdering *ordering,
                               int width, const void *rows);

/* Adds a table of reals that every rank has whole. */
void wl_datasets_add_shared(WlDatasets *datasets, const char *name, int row_count, int width, const double *rows);

/* Adds the text that rank 0 gives. */
void wl_datasets_add_text(WlDatasets *datasets, const char *name, const char *text);

/* Collective. Writes folder/name, whole or not at all, and frees the datasets. A `durable` file is on the disk itself
   before it replaces the one before. */
PetscErrorCode wl_datasets_save(WlDatasets *datasets, const char *folder, const char *name, bool durable);

/* A file open for reading on one rank. What cannot be read is bad input. */
typedef struct {
  hid_t id;
  char *path;
} WlHdf5File;

/* The file is to be closed whatever the status. `format` is 0 if the file has none. */
WlStatus wl_hdf5_open(const char *folder, const char *name, WlHdf5File *file, int *format, WlError *error);
void wl_hdf5_close(WlHdf5File *file);

/* The number of a table's rows, or -1 if there is no such table. */
int64_t wl_hdf5_row_count(const WlHdf5File *file, const char *name);

/* Reads a slab of a table of reals, which must have the size that the slab and `width` imply. */
WlStatus wl_hdf5_read(const WlHdf5File *file, const char *name, WlSlab slab, int width, double *values, WlError *error);

/* The text is for the caller to free. */
WlStatus wl_hdf5_read_text(const WlHdf5File *file, const char *name, char **text, WlError *error);
