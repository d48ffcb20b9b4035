/* Short texts: numbers, points and paths, read and written. */
#pragma once

#include <stdbool.h>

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

bool wl_has_extension(const char *path, const char *extension);

/* The path that `name` stands for when the file at `path` gives it, for the caller to free. */
char *wl_path_beside(const char *path, const char *name);
