#include "data/column_choice.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "base/words.h"

static const struct {
  const char *plural, *option, *words;
} roles[] = {
    [WL_STRENGTH_COLUMN] = {"strengths", "--column", "strength|strengths|stress|sigma|σ|mor|rupture|festigkeit|mean"},
    [WL_TIME_COLUMN]  = {"times", "--column", "time|times|lifetime|lifetimes|life|t|ttf|duration|hours|seconds|days"},
    [WL_SIZE_COLUMN]  = {"sizes", "--size-column", "size|sizes|d|depth|height|diameter|length"},
    [WL_FORCE_COLUMN] = {"forces", "--column", "force|load|pmax"}};

/* Words that make a column something other than the quantity that it also names. */
static const char OTHER_QUANTITY[] =
    "rate|cov|cv|std|sd|stdev|dev|deviation|error|ratio|factor|log|ln|notch|aggregate|sample size";
static const char LABELS[] = "id|no|nr|number|index|specimen|sample|test|count|n|batch|year|date";

WlPlainName wl_plain_name(const char *name)
{
  WlPlainName plain = {""};
  size_t length     = 0;
  for (const char *c = name; *c && !strchr("([,", *c) && length + 2 < sizeof plain.text; c++) {
    const bool letter = isalnum((unsigned char)*c) || *c & 0x80;
    const bool hump =
        c > name && isupper((unsigned char)*c) && islower((unsigned char)c[-1]) && islower((unsigned char)c[1]);
    if ((!letter || hump) && length > 0 && plain.text[length - 1] != ' ') plain.text[length++] = ' ';
    if (letter) plain.text[length++] = (char)tolower((unsigned char)*c);
  }
  wl_trim(plain.text);
  char *last = strrchr(plain.text, ' ');
  if (last && wl_is_unit(last + 1)) *last = 0;
  return plain;
}

static bool has_word(const char *name, const char *words)
{
  WlPlainName plain = wl_plain_name(name);
  if (wl_is_among(plain.text, words)) return true;
  char *rest;
  for (const char *word = strtok_r(plain.text, " ", &rest); word; word = strtok_r(NULL, " ", &rest))
    if (wl_is_among(word, words)) return true;
  return false;
}

bool wl_column_suggests(const char *name, WlColumnRole role)
{
  return has_word(name, roles[role].words) && !has_word(name, OTHER_QUANTITY);
}

static WlHint column_list(const WlTable *table)
{
  WlHint list = {""};
  for (int column = 0; column < table->column_count; column++) {
    const size_t length = strlen(list.text);
    const char *name    = wl_column_name(table, column);
    snprintf(list.text + length, sizeof list.text - length, *name ? "%s%d \"%s\"" : "%s%d%s", column ? ", " : "",
             column + 1, name);
  }
  return list;
}

WlStatus wl_column_find(const WlTable *table, const char *wanted, int *column, WlError *error)
{
  for (int loose = 0; loose < 2; loose++) {
    int matches = 0;
    for (int i = 0; i < table->column_count; i++) {
      const char *name = wl_column_name(table, i);
      if (!*name || !wl_same_word(loose ? wl_plain_name(name).text : name, loose ? wl_plain_name(wanted).text : wanted))
        continue;
      *column = i;
      matches++;
    }
    if (matches == 1) return WL_OK;
    if (matches > 1)
      return wl_fail(error, WL_BAD_INPUT, "%s: several columns are named \"%s\"; give one by its number: %s",
                     table->path, wanted, column_list(table).text);
  }
  double number;
  if (wl_parse_number(wanted, &number) != WL_NUMBER || number < 1 || number > table->column_count ||
      number != floor(number))
    return wl_fail(error, WL_BAD_INPUT, "%s: no column \"%s\" holds data; there are: %s", table->path, wanted,
                   column_list(table).text);
  *column = (int)number - 1;
  return WL_OK;
}

static bool holds_numbers(const WlTable *table, int column)
{
  for (int i = 0; i < table->sheet.count; i++)
    if (wl_is_numeral(wl_sheet_cell(&table->sheet, table->sheet.rows + i, column))) return true;
  return false;
}

static bool counts_rows(const WlTable *table, int column)
{
  const WlSheet *sheet = &table->sheet;
  const double first   = wl_numeral(wl_sheet_cell(sheet, sheet->rows, column)).readings[0];
  for (int i = 0; i < sheet->count; i++)
    if (wl_numeral(wl_sheet_cell(sheet, sheet->rows + i, column)).readings[0] != first + i) return false;
  return first == 0 || first == 1;
}

/* How strongly a column claims the role; 0 if not at all. */
static int claim(const WlTable *table, int column, WlColumnRole role)
{
  const char *name = wl_column_name(table, column);
  if (!holds_numbers(table, column)) return 0;
  if (wl_column_suggests(name, role)) return wl_is_among(wl_plain_name(name).text, roles[role].words) ? 3 : 2;
  if (table->column_count == 1) return !(has_word(name, LABELS) && counts_rows(table, column));
  const bool other_role = role != WL_SIZE_COLUMN && wl_column_suggests(name, WL_SIZE_COLUMN);
  return !other_role && !has_word(name, LABELS) && !has_word(name, OTHER_QUANTITY) && !counts_rows(table, column);
}

int wl_column_guess(const WlTable *table, WlColumnRole role, int taken)
{
  int best = -1, strongest = 0;
  for (int column = 0; column < table->column_count; column++) {
    const int strength = column == taken ? 0 : claim(table, column, role);
    if (strength >= strongest) best = strength > strongest ? column : -1;
    if (strength > strongest) strongest = strength;
  }
  return best;
}

WlStatus wl_column_ask(const WlTable *table, WlColumnRole role, WlError *error)
{
  return wl_fail(error, WL_BAD_INPUT, "%s: it is not clear which column holds the %s; choose with %s among: %s",
                 table->path, roles[role].plural, roles[role].option, column_list(table).text);
}
