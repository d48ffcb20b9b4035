/* Gmsh takes a value for any name without complaint, so the script is searched for each parameter's first use. */
#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/arena.h"
#include "base/encoding.h"
#include "base/memory.h"
#include "base/text.h"
#include "base/words.h"
#include "mesh/gmsh.h"

enum { MAX_SCRIPT_BYTES = 256 << 20, MAX_SCRIPTS = 64, MAX_CONSTANTS = 200 };

typedef struct {
  const WlMeshSpec *spec;
  WlArena *arena;
  bool *used;
  bool incomplete; /* an included script could not be read */
  int script_count, constant_count;
  const char *constants[MAX_CONSTANTS];
  double defaults[MAX_CONSTANTS];
} Search;

typedef struct {
  const char *text;
  size_t length;
} Token;

static bool is_name_letter(char c)
{
  return isalnum((unsigned char)c) || c == '_';
}

static const char *past(const char *text, const char *closing)
{
  const char *found = strstr(text, closing);
  return found ? found + strlen(closing) : text + strlen(text);
}

/* The word, string, `==` or single sign after a token; empty at the end. */
static Token next_token(Token token)
{
  const char *c = token.text + token.length;
  for (;;) {
    if (isspace((unsigned char)*c)) c++;
    else if (strncmp(c, "//", 2) == 0) c = past(c, "\n");
    else if (strncmp(c, "/*", 2) == 0) c = past(c + 2, "*/");
    else break;
  }
  const char *end = *c == '"' ? past(c + 1, "\"") : c + (*c != '\0') + (strncmp(c, "==", 2) == 0);
  while (is_name_letter(*c) && is_name_letter(*end)) end++;
  return (Token){c, (size_t)(end - c)};
}

static bool is(Token token, const char *word)
{
  return token.length == strlen(word) && strncmp(token.text, word, token.length) == 0;
}

static WlStatus search_script(Search *search, const char *path, WlError *error);

static WlStatus follow_include(Search *search, const char *path, Token command, WlError *error)
{
  const Token name = next_token(command);
  if (*name.text != '"' || name.length < 3) {
    search->incomplete |= is(command, "Include");
    return WL_OK;
  }
  const char *unquoted = wl_arena_keep(&search->arena, wl_format("%.*s", (int)name.length - 2, name.text + 1));
  const char *other    = wl_arena_keep(&search->arena, wl_path_beside(path, unquoted));
  return is(command, "Include") || wl_has_extension(other, ".geo") ? search_script(search, other, error) : WL_OK;
}

/* From `name = 100` or `name = {100, Min 1}`. */
static void note_constant(Search *search, Token name)
{
  Token value = next_token(next_token(name));
  if (is(value, "{")) value = next_token(value);
  char *end;
  const double number                      = strtod(value.text, &end);
  const bool plain                         = end > value.text && strchr(",}]", *next_token((Token){end, 0}).text);
  search->defaults[search->constant_count] = plain ? number : NAN;
  search->constants[search->constant_count++] =
      wl_arena_keep(&search->arena, wl_format("%.*s", (int)name.length, name.text));
}

static WlStatus note_name(Search *search, const char *path, Token token, bool in_constants, WlError *error)
{
  const bool assigned = is(next_token(token), "=");
  if (assigned && in_constants && search->constant_count < MAX_CONSTANTS) note_constant(search, token);
  for (int i = 0; i < search->spec->parameter_count; i++) {
    const char *name = search->spec->parameters[i].name;
    if (search->used[i] || !is(token, name)) continue;
    search->used[i] = true;
    Token value     = next_token(next_token(token));
    if (assigned && !in_constants && !is(value, name))
      return wl_fail(error, WL_BAD_INPUT,
                     "%s: %s sets the parameter \"%s\" itself, which would override yours; write DefineConstant[ %s = "
                     "... ]; there",
                     search->spec->place, path, name, name);
  }
  return WL_OK;
}

static WlStatus search_script(Search *search, const char *path, WlError *error)
{
  char *text;
  WlError unread;
  if (++search->script_count > MAX_SCRIPTS || wl_text_read(path, MAX_SCRIPT_BYTES, &text, &unread) != WL_OK) {
    search->incomplete = true;
    return WL_OK;
  }
  wl_arena_keep(&search->arena, text);
  bool in_constants = false;
  for (Token token = next_token((Token){text, 0}); token.length; token = next_token(token)) {
    if (is(token, "DefineConstant") || is(token, ";")) in_constants = token.length > 1;
    else if (is(token, "Include") || is(token, "Merge")) WL_TRY(follow_include(search, path, token, error));
    else if (is_name_letter(*token.text)) WL_TRY(note_name(search, path, token, in_constants, error));
  }
  return WL_OK;
}

WlStatus wl_geo_check_parameters(const WlMeshSpec *spec, WlError *error)
{
  if (!spec->parameter_count) return WL_OK;
  Search search   = {.spec = spec};
  search.used     = wl_arena_allocate(&search.arena, (size_t)spec->parameter_count, sizeof(bool));
  WlStatus status = search_script(&search, spec->file, error);
  for (int i = 0; i < spec->parameter_count && status == WL_OK && !search.incomplete; i++) {
    const char *name = spec->parameters[i].name;
    if (!search.used[i])
      status = wl_fail(error, WL_BAD_INPUT, "%s: %s has no parameter \"%s\"; %s", spec->place, spec->file, name,
                       wl_hint(name, search.constant_count, search.constants).text);
  }
  wl_arena_free(&search.arena);
  return status;
}

double wl_geo_default(const WlMeshSpec *spec, const char *name)
{
  Search search = {.spec = &(WlMeshSpec){0}};
  WlError unused;
  search_script(&search, spec->file, &unused);
  double value = NAN;
  for (int i = search.constant_count; i--;)
    if (strcmp(search.constants[i], name) == 0) value = search.defaults[i];
  wl_arena_free(&search.arena);
  return value;
}
