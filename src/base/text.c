#include "base/text.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"

static bool starts_with(const char *bytes, size_t size, const char *start, size_t length)
{
  return size >= length && memcmp(bytes, start, length) == 0;
}

/* A wide encoding shows by its byte-order mark, or by the zero bytes of its first letters. */
static const char *wide_encoding(const char *bytes, size_t size)
{
  if (starts_with(bytes, size, "\xff\xfe\0\0", 4)) return "UTF-32LE";
  if (starts_with(bytes, size, "\0\0\xfe\xff", 4)) return "UTF-32BE";
  if (starts_with(bytes, size, "\xff\xfe", 2) || (size >= 4 && !bytes[1] && !bytes[3])) return "UTF-16LE";
  if (starts_with(bytes, size, "\xfe\xff", 2) || (size >= 4 && !bytes[0] && !bytes[2])) return "UTF-16BE";
  return NULL;
}

/* Converts as far as the bytes are valid, and says whether all were. The output needs three bytes for each. */
static bool convert(iconv_t converter, const char **in, size_t size, char **out)
{
  size_t room = 3 * size;
  return converter != (iconv_t)-1 && iconv(converter, (char **)in, &size, out, &room) != (size_t)-1;
}

/* A byte that is no UTF-8 is taken as Western, so a file that two editors have worked on reads right too. */
static bool convert_all(const char *wide, const char *in, const char *end, char **out)
{
  iconv_t usual = iconv_open("UTF-8", wide ? wide : "UTF-8"), western = iconv_open("UTF-8", "WINDOWS-1252");
  while (!convert(usual, &in, (size_t)(end - in), out) && in < end && !wide)
    if (!convert(western, &in, 1, out)) *(*out)++ = '?', in++;
  if (usual != (iconv_t)-1) iconv_close(usual);
  if (western != (iconv_t)-1) iconv_close(western);
  return in == end;
}

static void tidy(char *text)
{
  char *out = text;
  for (const char *in = text; *in; in++) {
    if (strncmp(in, "\xef\xbb\xbf", 3) == 0) in += 2;
    else if (strncmp(in, "\xc2\xa0", 2) == 0) *out++ = ' ', in++;
    else if (*in == '\x1a' && !in[1]) break; /* the end-of-file mark of DOS */
    else if (*in != '\r') *out++ = *in;
    else if (in[1] != '\n') *out++ = '\n';
  }
  *out = '\0';
}

char *wl_text_decode(const char *bytes, size_t size)
{
  char *text = WL_NEW(char, 3 * size + 1), *end = text;
  if (!convert_all(wide_encoding(bytes, size), bytes, bytes + size, &end) || text + strlen(text) != end) {
    free(text);
    return NULL;
  }
  tidy(text);
  return wl_reallocate(text, strlen(text) + 1, 1);
}

WlStatus wl_text_read(const char *path, size_t limit, char **text, WlError *error)
{
  *text      = NULL;
  FILE *file = fopen(path, "rb");
  if (!file) return wl_fail(error, WL_BAD_INPUT, "%s: cannot open: %s", path, strerror(errno));
  char *bytes       = WL_NEW(char, limit + 1);
  const size_t size = fread(bytes, 1, limit + 1, file);
  const int cause   = ferror(file) ? errno : 0;
  fclose(file);
  if (!cause && size <= limit) *text = wl_text_decode(bytes, size);
  free(bytes);
  if (cause) return wl_fail(error, WL_BAD_INPUT, "%s: cannot read: %s", path, strerror(cause));
  if (size > limit)
    return wl_fail(error, WL_BAD_INPUT, "%s: too large: the limit is %g MiB", path, (double)limit / (1 << 20));
  return *text ? WL_OK : wl_fail(error, WL_BAD_INPUT, "%s: not a text file", path);
}

char *wl_trim(char *text)
{
  while (isspace((unsigned char)*text)) text++;
  for (size_t length = strlen(text); length && isspace((unsigned char)text[length - 1]);) text[--length] = '\0';
  return text;
}

void wl_blank_controls(char *text)
{
  for (; *text; text++)
    if ((unsigned char)*text < ' ') *text = ' ';
}

WlNumberForm wl_parse_number(const char *text, double *value)
{
  char copy[128] = "";
  size_t length  = 0;
  bool comma     = false;
  for (; *text; text++) {
    if (length + 1 == sizeof copy) return WL_NO_NUMBER;
    if (strncmp(text, "\xe2\x88\x92", 3) == 0) copy[length++] = '-', text += 2; /* a typeset minus */
    else if (*text == ',') comma = true;
    else copy[length++] = *text == 'd' || *text == 'D' ? 'e' : *text;
  }
  const char *number = wl_trim(copy), *word = number + strspn(number, "+-.");
  if (wl_same_word(word, "nan") || wl_same_word(word, "inf") || wl_same_word(word, "infinity")) return WL_NOT_FINITE;
  if (number[strspn(number, "0123456789+-.eE")]) return WL_NO_NUMBER;

  char *end;
  errno               = 0;
  const double parsed = strtod(number, &end);
  if (end == number || *end) return WL_NO_NUMBER;
  if (comma) return WL_HAS_COMMA;
  if (errno == ERANGE) return WL_NOT_FINITE;
  *value = parsed;
  return WL_NUMBER;
}

WlNumberText wl_number_text(double value)
{
  WlNumberText number;
  for (int digits = 15; digits <= 17; digits++) {
    snprintf(number.text, sizeof number.text, "%.*g", digits, value);
    if (strtod(number.text, NULL) == value) break;
  }
  return number;
}

WlPointText wl_point_text(int dimension, int digits, const double x[3])
{
  WlPointText point;
  char z[32] = "";
  if (dimension == 3) snprintf(z, sizeof z, ", %.*g", digits, x[2]);
  snprintf(point.text, sizeof point.text, "(%.*g, %.*g%s)", digits, x[0], digits, x[1], z);
  return point;
}

enum { LONGEST_WORD = 64 };

/* The lower case of a byte of UTF-8. */
static int folded(const char *word, size_t index)
{
  const int byte = (unsigned char)word[index];
  if (index && word[index - 1] == '\xc3' && byte >= 0x80 && byte <= 0x9e && byte != 0x97) return byte + 0x20;
  return byte >= 'A' && byte <= 'Z' ? byte - 'A' + 'a' : byte;
}

bool wl_same_word(const char *a, const char *b)
{
  size_t i = 0;
  while (a[i] && folded(a, i) == folded(b, i)) i++;
  return !a[i] && !b[i];
}

int wl_word_index(const char *word, const char *list)
{
  for (int index = 0; *list; index++) {
    const int length = (int)strcspn(list, "|");
    char entry[LONGEST_WORD];
    snprintf(entry, sizeof entry, "%.*s", length, list);
    if (wl_same_word(word, entry)) return index;
    list += length + (list[length] == '|');
  }
  return -1;
}

bool wl_has_extension(const char *path, const char *extension)
{
  const char *dot = strrchr(path, '.');
  return dot && wl_same_word(dot, extension);
}

char *wl_path_beside(const char *path, const char *name)
{
  const char *slash = strrchr(path, '/');
  const int folder  = slash && *name != '/' ? (int)(slash + 1 - path) : 0;
  return wl_format("%.*s%s", folder, path, name);
}

static int least(int a, int b)
{
  return a < b ? a : b;
}

/* The insertions, deletions, replacements and swaps that turn one word into the other. */
static int edit_distance(const char *a, const char *b)
{
  const size_t rows = strnlen(a, LONGEST_WORD), columns = strnlen(b, LONGEST_WORD);
  int cost[LONGEST_WORD + 1][LONGEST_WORD + 1];
  for (size_t i = 0; i <= rows; i++)
    for (size_t j = 0; j <= columns; j++) {
      cost[i][j] = (int)(i + j);
      if (!i || !j) continue;
      const int replaced = cost[i - 1][j - 1] + (folded(a, i - 1) != folded(b, j - 1));
      cost[i][j]         = least(replaced, least(cost[i - 1][j], cost[i][j - 1]) + 1);
      if (i > 1 && j > 1 && folded(a, i - 1) == folded(b, j - 2) && folded(a, i - 2) == folded(b, j - 1))
        cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
    }
  return cost[rows][columns];
}

const char *wl_nearest_word(const char *word, int count, const char *const *candidates)
{
  const int length    = (int)strnlen(word, LONGEST_WORD);
  const char *nearest = NULL;
  int shortest        = length < 3 ? 1 : 2 + length / 5;
  for (int i = 0; i < count; i++) {
    if (!candidates[i]) continue;
    int distance = edit_distance(word, candidates[i]);
    /* One word within the other, as in youngs_modulus, is a near miss too. */
    const bool within = strstr(word, candidates[i]) || strstr(candidates[i], word);
    if (within && length > 3 && strlen(candidates[i]) > 3) distance = least(distance, 1 + length / 5);
    if (distance < shortest) shortest = distance, nearest = candidates[i];
  }
  return nearest;
}

WlHint wl_hint(const char *word, int count, const char *const *candidates)
{
  WlHint hint         = {"there are none"};
  const char *nearest = wl_nearest_word(word, count, candidates);
  if (nearest) snprintf(hint.text, sizeof hint.text, "did you mean \"%.200s\"?", nearest);
  size_t length = 0;
  for (int i = 0; i < count && !nearest; i++) {
    if (!candidates[i]) continue;
    const bool full = length + strlen(candidates[i]) + 32 > sizeof hint.text;
    length += (size_t)snprintf(hint.text + length, sizeof hint.text - length, "%s%s",
                               length ? ", " : "expected one of: ", full ? "..." : candidates[i]);
    if (full) break;
  }
  return hint;
}
