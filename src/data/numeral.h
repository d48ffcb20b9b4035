/* A number as a spreadsheet shows it. */
#pragma once

#include <stdbool.h>

typedef enum { WL_DECIMAL_POINT, WL_DECIMAL_COMMA, WL_DECIMAL_UNKNOWN } WlDecimalMark;

typedef struct {
  double readings[2]; /* by decimal mark, with the other mark between thousands; NAN where that cannot be */
  bool exceeded;      /* written as >12 or 12+ */
  const char *unit;   /* that follows the number; "" if none does */
} WlNumeral;

WlNumeral wl_numeral(const char *text);

bool wl_is_numeral(const char *text);

/* A common unit, or anything in brackets. */
bool wl_is_unit(const char *text);

/* Whether the text is among the words of a list such as "a|b", whatever its case. */
bool wl_is_among(const char *text, const char *words);
