/* Rules for the entries under `sections`. */
#pragma once

#include "input/deck/key.h"

/* Also scales the normal to a length of 1. */
WlSectionCheck wl_check_section_spec;
