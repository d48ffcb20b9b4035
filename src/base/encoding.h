/* Text as people save it: any common encoding and line end. */
#pragma once

#include <stddef.h>

#include "base/error.h"

/* Reads a file of at most `limit` bytes, decoded as by wl_text_decode, into a string for the caller to free. */
WlStatus wl_text_read(const char *path, size_t limit, char **text, WlError *error);

/* Turns UTF-8, UTF-16, UTF-32 or Latin-1 (Windows-1252) into UTF-8 with "\n" line ends, plain spaces for no-break ones
   and no byte-order mark, for the caller to free. NULL if the bytes are no text. */
char *wl_text_decode(const char *bytes, size_t size);
