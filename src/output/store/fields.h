/* The fields that ParaView shows. */
#pragma once

#include "failure/failure.h"
#include "fem/batch.h"
#include "nonlocal/cell_average.h"

typedef struct {
  char *name;
  bool on_cells; /* or else on the nodes */
  int width;     /* 1, 3 or 9 */
  double *values;
} WlField;

typedef struct {
  int count;
  WlField *items;
  int error_count;
  WlField *errors;        /* without values; see output/store/error_file.h */
  WlCellAverage *average; /* made on first use, where it serves */
} WlFields;

/* Lists a deck's fields, with no values. The displacement is the first, and those of any joints are the last. */
WlFields wl_fields_create(const WlDeck *deck);
PetscErrorCode wl_fields_destroy(WlFields *fields);

/* A step, which `failure` has evaluated last. */
typedef struct {
  const WlBatches *batches;
  const WlState *state;
  WlFailure *failure;
  const double *critical_mode; /* or NULL */
} WlSnapshot;

/* Collective. Fills in the values on the local nodes and cells. */
PetscErrorCode wl_fields_compute(WlFields *fields, WlSnapshot snapshot);

/* Collective. The bytes that storing the fields takes, summed over the ranks. */
PetscErrorCode wl_fields_memory_forecast(const WlModel *model, double *bytes);

/* Copies `from_width` values for each local node into `to_width` ones, cut short or filled up with zeros. */
void wl_resize_vectors(const WlModel *model, int from_width, const double *from, int to_width, double *to);
