#include "data/numeral.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "base/words.h"

enum { LONGEST = 64 };

static const char UNITS[] = "Pa|kPa|MPa|GPa|psi|ksi|N/mm2|N/mm²|N/mm^2|N/m2|N/m²|N|kN|MN|lbf|µm|mm|cm|m|in|ft|"
                            "s|sec|seconds|min|minutes|h|hr|hrs|hours|days|years";

bool wl_is_among(const char *text, const char *words)
{
  return wl_word_index(text, words) >= 0;
}

bool wl_is_unit(const char *text)
{
  if (*text == '(' || *text == '[') return true;
  return wl_is_among(strncmp(text, "in ", 3) == 0 ? text + 3 : text, UNITS);
}

static size_t digit_count(const char *text)
{
  return strspn(text, "0123456789");
}

/* The length of a separator that has exactly three digits after it, or 0. */
static size_t group_mark(const char *text, char thousands)
{
  static const char apostrophe[] = "’";
  const size_t length            = *text == thousands || *text == ' ' || *text == '\'' ? 1
                                   : strncmp(text, apostrophe, 3) == 0                 ? 3
                                                                                       : 0;
  return length && digit_count(text + length) == 3 ? length : 0;
}

static double read_with(const char *text, char decimal, char thousands)
{
  char plain[LONGEST];
  const size_t sign = *text == '-' || *text == '+', leading = digit_count(text + sign);
  size_t length = sign + leading;
  memcpy(plain, text, length);
  const bool grouped = leading >= 1 && leading <= 3 && text[sign] != '0';
  text += length;
  for (size_t mark; grouped && (mark = group_mark(text, thousands)); text += mark + 3, length += 3)
    memcpy(plain + length, text + mark, 3);
  if (length > sign + leading && *text && *text != decimal) return NAN;
  for (; *text; text++) {
    if (*text == thousands) return NAN;
    plain[length++] = *text == decimal ? '.' : *text;
  }
  plain[length] = 0;
  double value;
  return wl_parse_number(plain, &value) == WL_NUMBER ? value : NAN;
}

WlNumeral wl_numeral(const char *text)
{
  WlNumeral numeral = {{NAN, NAN}, *text == '>', ""};
  text += numeral.exceeded ? strspn(text, ">= ") : *text == '\'';
  size_t length = strlen(text);
  if (length >= LONGEST) return numeral;
  for (size_t i = 1; i < length && !*numeral.unit; i++) {
    if (!(isdigit((unsigned char)text[i - 1]) || text[i - 1] == ' ') || isdigit((unsigned char)text[i])) continue;
    if (!wl_is_among(text + i, UNITS)) continue;
    numeral.unit = text + i;
    length       = i;
  }
  if (length > 1 && text[length - 1] == '+') {
    numeral.exceeded = true;
    length--;
  }
  char number[LONGEST];
  snprintf(number, sizeof number, "%.*s", (int)length, text);
  const char *trimmed                = wl_trim(number);
  numeral.readings[WL_DECIMAL_POINT] = read_with(trimmed, '.', ',');
  numeral.readings[WL_DECIMAL_COMMA] = read_with(trimmed, ',', '.');
  return numeral;
}

bool wl_is_numeral(const char *text)
{
  const WlNumeral numeral = wl_numeral(text);
  return !isnan(numeral.readings[0]) || !isnan(numeral.readings[1]);
}
