/* Text as people save and type it: encodings, line ends, numbers and near misses. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/error.h"

/* Reads a file of at most `limit` bytes, decoded as by wl_text_decode, into a string for the caller to free. */
WlStatus wl_text_read(const char *path, size_t limit, char **text, WlError *error);

/* Turns UTF-8, UTF-16, UTF-32 or Latin-1 (Windows-1252) into UTF-8 with "\n" line ends, plain spaces for no-break ones
   and no byte-order mark, for the caller to free. NULL if the bytes are no text. */
char *wl_text_decode(const char *bytes, size_t size);

/* Cuts the white space from both ends, in place, and returns the new start. */
char *wl_trim(char *text);

/* Turns control characters into spaces, in place. */
void wl_blank_controls(char *text);

typedef enum { WL_NUMBER, WL_NO_NUMBER, WL_NOT_FINITE, WL_HAS_COMMA } WlNumberForm;

/* Reads the whole of `text` as a decimal number, such as 12, -.5, 1e-3 or 1.0D-3, with any spaces around it.
   WL_NOT_FINITE is NaN, infinity or out of range; WL_HAS_COMMA would be a number but for its commas. */
WlNumberForm wl_parse_number(const char *text, double *value);

typedef struct {
  char text[32];
} WlNumberText;

/* The fewest digits that read back as `value`. */
WlNumberText wl_number_text(double value);

typedef struct {
  char text[96];
} WlPointText;

/* Such as "(0.5, 3)". */
WlPointText wl_point_text(int dimension, int digits, const double x[3]);

/* Equal but for the case of ASCII and Latin-1 letters. */
bool wl_same_word(const char *a, const char *b);

/* The index of a word in a list such as "first|second", whatever its case, or -1. */
int wl_word_index(const char *word, const char *list);

bool wl_has_extension(const char *path, const char *extension);

/* The path that `name` stands for when the file at `path` gives it, for the caller to free. */
char *wl_path_beside(const char *path, const char *name);

/* The candidate that `word` is most likely a misspelling of, or NULL. Candidates may be NULL. */
const char *wl_nearest_word(const char *word, int count, const char *const *candidates);

typedef struct {
  char text[512];
} WlHint;

/* The end of a message about an unknown word: `did you mean "x"?`, or else `expected one of: x, y, z`. */
WlHint wl_hint(const char *word, int count, const char *const *candidates);
