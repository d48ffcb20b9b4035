/* Whole lists of warnings. */
#pragma once

#include <stdio.h>

#include "base/warnings.h"

static inline void wl_warn_all(WlWarnings *warnings, const WlWarnings *more)
{
  for (int i = 0; i < more->count; i++) wl_warn(warnings, "%s", more->texts[i]);
}

static inline void wl_warnings_print(const WlWarnings *warnings)
{
  fflush(stdout);
  for (int i = 0; i < warnings->count; i++) fprintf(stderr, "warning: %s\n", warnings->texts[i]);
}
