/* Which column of a table holds what. */
#pragma once

#include "data/table.h"

typedef enum { WL_STRENGTH_COLUMN, WL_TIME_COLUMN, WL_SIZE_COLUMN, WL_FORCE_COLUMN } WlColumnRole;

/* Whether a header speaks of the role. */
bool wl_column_suggests(const char *name, WlColumnRole role);

/* Finds a column by its header, with or without the unit, or by its number from 1. */
WlStatus wl_column_find(const WlTable *table, const char *wanted, int *column, WlError *error);

/* The column that the header points to for the role, or else the only one of numbers that does not just count the
   rows; -1 if there is none, or several. The column `taken` is passed over. */
int wl_column_guess(const WlTable *table, WlColumnRole role, int taken);

/* Fails with the list of columns, and the option that chooses among them. */
WlStatus wl_column_ask(const WlTable *table, WlColumnRole role, WlError *error);

/* The header without its unit and in lower case, with blanks between its words. */
typedef struct {
  char text[128];
} WlPlainName;
WlPlainName wl_plain_name(const char *name);
