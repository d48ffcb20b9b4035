/* The outline of a binary MSH 4.1 file: its groups, and where its nodes and elements are. With that, each rank can read
   any of them by itself. */
#pragma once

#include "mesh/gmsh/msh_file.h"

/* False if the file is of another format, or if its outline is faulty. Free the outline in either case. */
bool wl_msh_read_outline(const char *path, WlMshOutline *outline);
void wl_msh_outline_free(WlMshOutline *outline);
