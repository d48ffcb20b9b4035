/* The cracks and open joints in a section, and the water in them. Nothing here is collective. */
#pragma once

#include "mechanics/body.h"
#include "mechanics/sections/cut.h"

typedef struct {
  double area;
  WlWrench water; /* on the upper part */
} WlSectionCracks;

/* This rank's share, in the body's trial state. */
WlSectionCracks wl_section_cracks(const WlCut *cut, const WlBody *body);

/* Turns the solid's stress at each Gauss point into the total one, with the pressure of the water in cracks. */
void wl_add_crack_pressures(const WlBody *body, WlTensor *stresses);
