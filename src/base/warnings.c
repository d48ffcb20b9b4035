#include "base/warnings.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"

void wl_warn(WlWarnings *warnings, const char *format, ...)
{
  char text[1024];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);

  for (int i = 0; i < warnings->count; i++)
    if (strcmp(warnings->texts[i], text) == 0) return;
  warnings->texts                    = wl_reallocate(warnings->texts, (size_t)warnings->count + 1, sizeof(char *));
  warnings->texts[warnings->count++] = wl_format("%s", text);
}

void wl_warnings_free(WlWarnings *warnings)
{
  for (int i = 0; i < warnings->count; i++) free(warnings->texts[i]);
  free(warnings->texts);
  *warnings = (WlWarnings){0};
}

void wl_warn_all(WlWarnings *warnings, const WlWarnings *more)
{
  for (int i = 0; i < more->count; i++) wl_warn(warnings, "%s", more->texts[i]);
}
