#include "data/measurements.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/encoding.h"
#include "base/memory.h"
#include "base/text.h"

enum { LARGEST_FILE = 8 << 20 };

static const char YES[] = "1|1.0|1,0|yes|y|true|x|ja|wahr|oui", NO[] = "0|0.0|0,0|no|n|false|nein|falsch|non";
static const char SURVIVED[] =
    "censored|right censored|runout|run out|suspended|suspension|survived|survivor|unbroken|intact";
static const char FAILED[] = "failed|failure|broken|broke|event|fractured|ruptured|observed|uncensored";

/* -1 marks a column that is absent. */
typedef struct {
  int value, size, status;
  enum { MARKS_SURVIVORS, MARKS_FAILURES, MARKS_UNCLEAR } marks; /* what a yes in the status column stands for */
} Columns;

static bool every_cell(const WlTable *table, int column, bool (*test)(const char *cell))
{
  for (int i = 0; i < table->sheet.count; i++)
    if (!test(wl_sheet_cell(&table->sheet, table->sheet.rows + i, column))) return false;
  return true;
}

static bool is_yes_or_no(const char *cell)
{
  return wl_is_missing(cell) || wl_is_among(cell, YES) || wl_is_among(cell, NO);
}

static bool says_nothing_of_survival(const char *cell)
{
  return !wl_is_among(wl_plain_name(cell).text, SURVIVED);
}

static WlStatus find_status(const WlTable *table, const char *wanted, Columns *columns, WlError *error)
{
  columns->status = -1;
  columns->marks  = MARKS_SURVIVORS;
  if (wanted) return wl_column_find(table, wanted, &columns->status, error);
  for (int column = 0; column < table->column_count && table->column_count > 1; column++) {
    const WlPlainName name = wl_plain_name(wl_column_name(table, column));
    const char *word       = strncmp(name.text, "is ", 3) == 0 ? name.text + 3 : name.text;
    const bool flags       = every_cell(table, column, is_yes_or_no);
    if (wl_is_among(word, SURVIVED)) columns->marks = MARKS_SURVIVORS;
    else if (wl_is_among(word, FAILED) && flags) columns->marks = MARKS_FAILURES;
    else if (strstr(word, "cens") || wl_is_among(word, "status|state|outcome") ||
             !every_cell(table, column, says_nothing_of_survival))
      columns->marks = MARKS_UNCLEAR;
    else continue;
    columns->status = column;
    break;
  }
  return WL_OK;
}

static WlStatus read_status(const WlTable *table, const WlRow *row, Columns columns, bool *censored, WlError *error)
{
  const char *cell       = wl_sheet_cell(&table->sheet, row, columns.status);
  const WlPlainName word = wl_plain_name(cell);
  const bool flag        = columns.marks != MARKS_UNCLEAR && is_yes_or_no(cell);
  if (flag) *censored = wl_is_among(cell, YES) == (columns.marks == MARKS_SURVIVORS);
  else if (wl_is_among(word.text, SURVIVED) || wl_is_among(cell, "c|s")) *censored = true;
  else if (wl_is_among(word.text, FAILED) || wl_is_among(cell, "f|ok|valid") || wl_is_missing(cell)) *censored = false;
  else
    return wl_fail(
        error, WL_BAD_INPUT,
        "%s:%d: \"%.60s\" in column %d does not say whether the specimen failed; head the column \"censored\" "
        "or \"failed\" and fill it with 1 and 0, or rename it if it means something else",
        table->path, row->line, cell, columns.status + 1);
  return WL_OK;
}

/* In a single column, nothing but its wording tells the header from a spoilt first value. */
static WlStatus check_lone_header(const WlTable *table, WlColumnRole role, WlWarnings *warnings, WlError *error)
{
  const char *name = wl_column_name(table, 0);
  if (table->column_count > 1 || !*name || wl_column_suggests(name, role) || wl_is_unit(name)) return WL_OK;
  const char *digit = strpbrk(name, "0123456789"), *after = digit ? digit + strspn(digit, "0123456789") : "";
  if ((*after == '.' || *after == ',') && isdigit((unsigned char)after[1]))
    return wl_fail(error, WL_BAD_INPUT, "%s:%d: \"%.60s\" is not a finite number; if it is a title, put # in front",
                   table->path, table->header.line, name);
  if (digit || table->header.line > 1)
    wl_warn(warnings, "%s:%d: \"%.60s\" is taken for the header", table->path, table->header.line, name);
  return WL_OK;
}

static WlStatus choose_columns(const WlTable *table, const WlMeasurementRequest *request, Columns *columns,
                               WlError *error)
{
  *columns = (Columns){.value = -1, .size = -1};
  WL_TRY(find_status(table, request->censored_column, columns, error));
  if (request->column) WL_TRY(wl_column_find(table, request->column, &columns->value, error));
  if (request->size_column) WL_TRY(wl_column_find(table, request->size_column, &columns->size, error));
  if (request->sized && table->column_count < 2)
    return wl_fail(error, WL_BAD_INPUT, "%s: there is one column, but sizes and strengths need two", table->path);
  if (request->sized && columns->size < 0) {
    const bool bare = table->column_count == 2 && table->header.count < 2 && columns->value != 0;
    columns->size   = bare ? 0 : wl_column_guess(table, WL_SIZE_COLUMN, columns->value);
  }
  if (columns->value < 0)
    columns->value = wl_column_guess(table, request->role, request->sized ? columns->size : columns->status);
  if (request->sized && columns->size < 0) columns->size = wl_column_guess(table, WL_SIZE_COLUMN, columns->value);
  if (request->sized && (columns->size < 0 || columns->size == columns->value))
    return wl_column_ask(table, WL_SIZE_COLUMN, error);
  return columns->value < 0 ? wl_column_ask(table, request->role, error) : WL_OK;
}

/* One distribution describes one kind of test. */
static void warn_of_mixed_tests(const WlTable *table, const WlMeasurementRequest *request, int used,
                                WlWarnings *warnings)
{
  const WlSheet *sheet = &table->sheet;
  for (int column = 0; column < table->column_count && !request->sized; column++) {
    const char *name     = wl_column_name(table, column);
    const bool condition = wl_column_suggests(name, WL_SIZE_COLUMN) ||
                           (request->role == WL_TIME_COLUMN && wl_column_suggests(name, WL_STRENGTH_COLUMN));
    double least = INFINITY, greatest = 0;
    for (int i = 0; i < sheet->count && condition && column != used; i++) {
      const WlNumeral numeral = wl_numeral(wl_sheet_cell(sheet, sheet->rows + i, column));
      least                   = fmin(least, fmin(numeral.readings[0], numeral.readings[1]));
      greatest                = fmax(greatest, fmin(numeral.readings[0], numeral.readings[1]));
    }
    if (greatest > 1.1 * least)
      wl_warn(warnings, "%s: \"%s\" differs between the rows, but all are fitted as one kind of test", table->path,
              name);
  }
}

static WlStatus check_positive(const WlTable *table, const WlRow *row, int column, double value, const char *noun,
                               WlError *error)
{
  if (value >= 1e-100 && value <= 1e100) return WL_OK;
  return wl_fail(error, WL_BAD_INPUT, "%s:%d: a %s must be %s, not \"%s\"", table->path, row->line, noun,
                 value > 0 ? "between 1e-100 and 1e100" : "positive", wl_sheet_cell(&table->sheet, row, column));
}

static WlStatus collect(const WlTable *table, const WlMeasurementRequest *request, Columns columns, WlNumeral *numerals,
                        WlMeasurements *out, WlWarnings *warnings, WlError *error)
{
  WlNumeral *sizes = numerals + table->sheet.count;
  WL_TRY(wl_table_numbers(table, columns.value, numerals, warnings, error));
  if (request->sized) WL_TRY(wl_table_numbers(table, columns.size, sizes, warnings, error));
  int first_gap = 0;
  for (int i = 0; i < table->sheet.count; i++) {
    const WlRow *row   = table->sheet.rows + i;
    const double value = numerals[i].readings[0];
    if (isnan(value) && !first_gap) first_gap = row->line;
    if (isnan(value)) continue;
    bool censored = false;
    WL_TRY(
        check_positive(table, row, columns.value, value, request->role == WL_TIME_COLUMN ? "time" : "strength", error));
    if (columns.status >= 0) WL_TRY(read_status(table, row, columns, &censored, error));
    censored |= numerals[i].exceeded;
    if (request->sized) {
      WL_TRY(check_positive(table, row, columns.size, sizes[i].exceeded ? NAN : sizes[i].readings[0], "size", error));
      if (censored)
        return wl_fail(error, WL_BAD_INPUT, "%s:%d: a censored value has no place in a mean strength", table->path,
                       row->line);
      out->sizes[out->count] = sizes[i].readings[0];
    }
    out->censored[out->count] = censored;
    out->values[out->count++] = value;
  }
  if (first_gap)
    wl_warn(warnings, "%s:%d: rows with no value are left out: %d in all", table->path, first_gap,
            table->sheet.count - out->count);
  return WL_OK;
}

static char *heading(const WlTable *table, int column)
{
  const char *unit = wl_sheet_cell(&table->sheet, &table->units, column);
  return wl_format("%s%s%s", wl_column_name(table, column), *unit ? " " : "", unit);
}

static WlStatus measure(const WlTable *table, const WlMeasurementRequest *request, WlMeasurements *measurements,
                        WlWarnings *warnings, WlError *error)
{
  Columns columns;
  WL_TRY(check_lone_header(table, request->role, warnings, error));
  WL_TRY(choose_columns(table, request, &columns, error));
  const int rows        = table->sheet.count;
  *measurements         = (WlMeasurements){.values    = WL_NEW(double, rows),
                                           .sizes     = request->sized ? WL_NEW(double, rows) : NULL,
                                           .censored  = WL_NEW(bool, rows),
                                           .name      = heading(table, columns.value),
                                           .size_name = request->sized ? heading(table, columns.size) : NULL};
  WlNumeral *numerals   = WL_NEW(WlNumeral, 2 * rows);
  const WlStatus status = collect(table, request, columns, numerals, measurements, warnings, error);
  free(numerals);
  warn_of_mixed_tests(table, request, columns.value, warnings);
  return status;
}

WlStatus wl_measurements_parse(const char *text, const char *path, const WlMeasurementRequest *request,
                               WlMeasurements *measurements, WlWarnings *warnings, WlError *error)
{
  *measurements = (WlMeasurements){0};
  const bool single =
      !request->sized && !request->censored_column && !(request->column && strcmp(request->column, "2") == 0);
  WlTable table;
  WlStatus status = wl_table_parse(text, path, single, request->marked ? request->decimal : WL_DECIMAL_UNKNOWN, &table,
                                   warnings, error);
  if (status == WL_OK) status = measure(&table, request, measurements, warnings, error);
  wl_table_free(&table);
  return status;
}

WlStatus wl_measurements_read(const char *path, const WlMeasurementRequest *request, WlMeasurements *measurements,
                              WlWarnings *warnings, WlError *error)
{
  *measurements = (WlMeasurements){0};
  if (wl_has_extension(path, ".xlsx") || wl_has_extension(path, ".ods"))
    return wl_fail(error, WL_BAD_INPUT, "%s: this is a workbook; save its sheet as CSV", path);
  char *text;
  WL_TRY(wl_text_read(path, LARGEST_FILE, &text, error));
  const WlStatus status = wl_measurements_parse(text, path, request, measurements, warnings, error);
  free(text);
  return status;
}

void wl_measurements_free(WlMeasurements *measurements)
{
  free(measurements->values);
  free(measurements->sizes);
  free(measurements->censored);
  free(measurements->name);
  free(measurements->size_name);
  *measurements = (WlMeasurements){0};
}
