/* Test results, from a file as a spreadsheet saves it. docs/fitting.md lists the forms that are read. */
#pragma once

#include "data/column_choice.h"

typedef struct {
  WlColumnRole role; /* strengths or times */
  bool sized;        /* each comes with the size of its specimen */
  bool marked;       /* the user has named the decimal mark */
  WlDecimalMark decimal;
  /* By header or number; NULL to go by the header. */
  const char *column, *size_column;
  const char *censored_column; /* true for a specimen that survived */
} WlMeasurementRequest;

typedef struct {
  int count;
  double *values, *sizes; /* positive; `sizes` is NULL unless asked for */
  bool *censored;
  char *name, *size_name; /* the headers, with their units; "" where there are none */
} WlMeasurements;

/* The measurements are to be freed whatever the status. */
WlStatus wl_measurements_read(const char *path, const WlMeasurementRequest *request, WlMeasurements *measurements,
                              WlWarnings *warnings, WlError *error);

/* The same for decoded text; `path` is for messages. */
WlStatus wl_measurements_parse(const char *text, const char *path, const WlMeasurementRequest *request,
                               WlMeasurements *measurements, WlWarnings *warnings, WlError *error);

void wl_measurements_free(WlMeasurements *measurements);
