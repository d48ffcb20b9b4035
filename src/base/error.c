#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

WlStatus wl_fail(WlError *error, WlStatus status, const char *format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(error->message, sizeof error->message, format, arguments);
  va_end(arguments);
  return error->status = status;
}
