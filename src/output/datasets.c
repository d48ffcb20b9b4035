#include "output/datasets.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "output/files.h"

enum { VALUE_BYTES = 8, LONGEST_TEXT = 1 << 26 };

void wl_hdf5_start(void)
{
  /* Many cluster file systems have no locks, and the folder has a lock of its own. */
  setenv("HDF5_USE_FILE_LOCKING", "FALSE", false);
  /* HDF5's own clean-up crashes on a file that it could not close, as on a full disk. It would hook that on to exit,
     and on to the end of an MPI that is already running. */
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

/* Takes the values over. */
static void append(WlDatasets *datasets, const char *name, WlValueType type, WlSlab slab, int width, void *values)
{
  WL_RESERVE(datasets->items, datasets->capacity, datasets->count + 1);
  datasets->items[datasets->count++] = (WlDataset){wl_format("%s", name), type, slab, width, values};
}

PetscErrorCode wl_datasets_add(WlDatasets *datasets, const char *name, WlValueType type, const WlOrdering *ordering,
                               int width, const void *rows)
{
  void *values = wl_reallocate(NULL, (size_t)(ordering->slab.count * width), VALUE_BYTES);
  append(datasets, name, type, ordering->slab, width, values);
  return wl_ordering_to_slab(ordering, width, rows, values);
}

static WlSlab first_rank_slab(MPI_Comm comm, int row_count)
{
  return (WlSlab){row_count, 0, wl_rank(comm) == 0 ? row_count : 0};
}

void wl_datasets_add_shared(WlDatasets *datasets, const char *name, int row_count, int width, const double *rows)
{
  const WlSlab slab = first_rank_slab(datasets->comm, row_count);
  append(datasets, name, WL_REALS, slab, width, wl_duplicate(rows, (size_t)(slab.count * width), sizeof *rows));
}

void wl_datasets_add_text(WlDatasets *datasets, const char *name, const char *text)
{
  append(datasets, name, WL_TEXT, first_rank_slab(datasets->comm, 1), (int)strlen(text) + 1, wl_format("%s", text));
}

static hid_t value_type(WlValueType type, int width)
{
  if (type != WL_TEXT) return H5Tcopy(type == WL_REALS ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64);
  const hid_t text = H5Tcopy(H5T_C_S1);
  H5Tset_size(text, (size_t)width);
  H5Tset_cset(text, H5T_CSET_UTF8);
  return text;
}

/* The space of a whole table with the slab selected. */
static hid_t slab_space(WlSlab slab, int width)
{
  const hsize_t size[] = {(hsize_t)slab.total, (hsize_t)width}, start[] = {(hsize_t)slab.first, 0};
  const hid_t space = H5Screate_simple(width > 1 ? 2 : 1, size, NULL);
  H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, (hsize_t[]){(hsize_t)slab.count, size[1]}, NULL);
  return space;
}

/* Makes room for the whole table, and notes where that starts. */
static bool create_dataset(hid_t file, hid_t settings, const WlDataset *dataset, int64_t *start)
{
  const hid_t type  = value_type(dataset->type, dataset->width);
  const hid_t space = dataset->type == WL_TEXT ? H5Screate(H5S_SCALAR) : slab_space(dataset->slab, dataset->width);
  const hid_t id    = H5Dcreate2(file, dataset->name, type, space, H5P_DEFAULT, settings, H5P_DEFAULT);
  *start            = (int64_t)H5Dget_offset(id);
  H5Sclose(space);
  H5Tclose(type);
  return H5Dclose(id) >= 0;
}

static bool write_format(hid_t file)
{
  const int format      = WL_FORMAT;
  const hid_t space     = H5Screate(H5S_SCALAR);
  const hid_t attribute = H5Acreate2(file, "format", H5T_NATIVE_INT, space, H5P_DEFAULT, H5P_DEFAULT);
  const bool written    = H5Awrite(attribute, H5T_NATIVE_INT, &format) >= 0;
  H5Aclose(attribute);
  H5Sclose(space);
  return written;
}

static bool lay_out(const WlDatasets *datasets, const char *path, int64_t *starts)
{
  const hid_t file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
  if (file < 0) return false;
  const hid_t settings = H5Pcreate(H5P_DATASET_CREATE);
  H5Pset_alloc_time(settings, H5D_ALLOC_TIME_EARLY);
  H5Pset_fill_time(settings, H5D_FILL_TIME_NEVER);
  H5Pset_obj_track_times(settings, false);
  bool written = write_format(file);
  for (int i = 0; i < datasets->count && written; i++)
    written = create_dataset(file, settings, &datasets->items[i], &starts[i]);
  H5Pclose(settings);
  return written && H5Fclose(file) >= 0;
}

static void write_slabs(const WlDatasets *datasets, const char *path, const int64_t *starts, bool durable,
                        WlError *error)
{
  WlFilePiece *pieces = WL_NEW(WlFilePiece, datasets->count);
  for (int i = 0; i < datasets->count; i++) {
    const WlDataset *item = &datasets->items[i];
    const int64_t row     = (int64_t)item->width * (item->type == WL_TEXT ? 1 : VALUE_BYTES);
    pieces[i]             = (WlFilePiece){starts[i] + item->slab.first * row, item->slab.count * row, item->values};
  }
  wl_file_fill(path, datasets->count, pieces, durable, error);
  free(pieces);
}

/* Rank 0 lays the file out and closes it, and then all ranks write their slabs into it at once. HDF5's own MPI
   driver would leave them waiting for ever on a rank whose write fails while the file is closed. */
static PetscErrorCode save_as(const WlDatasets *datasets, const char *path, const char *temporary, int64_t *starts,
                              bool durable)
{
  PetscFunctionBeginUser;
  const bool first = wl_rank(datasets->comm) == 0;
  WlError error    = {0};
  errno            = 0;
  if (first && !lay_out(datasets, temporary, starts)) wl_cannot_write(path, &error);
  PetscCall(wl_raise_together(datasets->comm, &error));
  PetscCallMPI(MPI_Bcast(starts, datasets->count, MPI_INT64_T, 0, datasets->comm));
  write_slabs(datasets, path, starts, durable, &error);
  PetscCall(wl_raise_together(datasets->comm, &error));
  if (first) wl_file_finish(path, &error);
  PetscCall(wl_raise_together(datasets->comm, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_datasets_save(WlDatasets *datasets, const char *folder, const char *name, bool durable)
{
  char *path = wl_format("%s/%s", folder, name), *temporary = wl_format("%s" WL_UNFINISHED, path);
  int64_t *starts           = WL_NEW(int64_t, datasets->count);
  const PetscErrorCode code = save_as(datasets, path, temporary, starts, durable);
  if (code && wl_rank(datasets->comm) == 0) unlink(temporary);
  free(starts), free(temporary), free(path);
  for (int i = 0; i < datasets->count; i++) {
    free(datasets->items[i].name);
    free(datasets->items[i].values);
  }
  free(datasets->items);
  *datasets = (WlDatasets){.comm = datasets->comm};
  return code;
}

WlStatus wl_hdf5_open(const char *folder, const char *name, WlHdf5File *file, int *format, WlError *error)
{
  *format    = 0;
  file->path = wl_format("%s/%s", folder, name);
  file->id   = H5Fopen(file->path, H5F_ACC_RDONLY, H5P_DEFAULT);
  if (file->id < 0)
    return wl_fail(error, WL_BAD_INPUT, "%s: cannot read: %s", file->path,
                   access(file->path, R_OK) == 0 ? "the file is cut off or damaged" : strerror(errno));
  const hid_t attribute = H5Aopen(file->id, "format", H5P_DEFAULT), space = H5Aget_space(attribute);
  if (H5Sget_simple_extent_npoints(space) == 1) H5Aread(attribute, H5T_NATIVE_INT, format);
  H5Sclose(space);
  H5Aclose(attribute);
  return WL_OK;
}

void wl_hdf5_close(WlHdf5File *file)
{
  if (file->path && file->id >= 0) H5Fclose(file->id);
  free(file->path);
  *file = (WlHdf5File){0};
}

/* Rows and columns; false if the dataset is no table. */
static bool table_size(hid_t dataset, hsize_t size[2])
{
  const hid_t space = H5Dget_space(dataset);
  const int rank    = H5Sget_simple_extent_ndims(space);
  size[1]           = 1;
  const bool table  = (rank == 1 || rank == 2) && H5Sget_simple_extent_dims(space, size, NULL) == rank;
  H5Sclose(space);
  return table;
}

int64_t wl_hdf5_row_count(const WlHdf5File *file, const char *name)
{
  hsize_t size[2];
  const hid_t dataset = H5Dopen2(file->id, name, H5P_DEFAULT);
  const int64_t count = table_size(dataset, size) ? (int64_t)size[0] : -1;
  H5Dclose(dataset);
  return count;
}

static WlStatus unreadable(const WlHdf5File *file, const char *name, WlError *error)
{
  return wl_fail(error, WL_BAD_INPUT, "%s: cannot read: \"%s\" is missing, damaged or of another size", file->path,
                 name);
}

WlStatus wl_hdf5_read(const WlHdf5File *file, const char *name, WlSlab slab, int width, double *values, WlError *error)
{
  hsize_t size[2];
  const hid_t dataset = H5Dopen2(file->id, name, H5P_DEFAULT);
  const hid_t whole = slab_space(slab, width), held = slab_space((WlSlab){slab.count, 0, slab.count}, width);
  const bool read = table_size(dataset, size) && size[0] == (hsize_t)slab.total && size[1] == (hsize_t)width &&
                    (slab.count == 0 || H5Dread(dataset, H5T_NATIVE_DOUBLE, held, whole, H5P_DEFAULT, values) >= 0);
  H5Sclose(held);
  H5Sclose(whole);
  H5Dclose(dataset);
  return read ? WL_OK : unreadable(file, name, error);
}

WlStatus wl_hdf5_read_text(const WlHdf5File *file, const char *name, char **text, WlError *error)
{
  const hid_t dataset = H5Dopen2(file->id, name, H5P_DEFAULT);
  const hid_t type = H5Dget_type(dataset), space = H5Dget_space(dataset);
  const size_t size = H5Tget_size(type);
  const bool fits   = H5Tget_class(type) == H5T_STRING && H5Tis_variable_str(type) == 0 && size < LONGEST_TEXT &&
                    H5Sget_simple_extent_npoints(space) == 1;
  *text           = WL_NEW(char, fits ? size + 1 : 1);
  const bool read = fits && H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, *text) >= 0;
  H5Sclose(space);
  H5Tclose(type);
  H5Dclose(dataset);
  return read ? WL_OK : unreadable(file, name, error);
}
