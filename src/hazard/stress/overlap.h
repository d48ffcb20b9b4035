/* The kernel's integral over one cell that is large against it, by Gauss rules that end where the ball does. */
#pragma once

#include "hazard/stress/blocks.h"

/* Adds the cell's weight and weighted stress, in the rows of wl_blocks_sum. */
void wl_overlap_sum(const WlStressField *field, int cell, const WlBall *ball, double sums[WL_MOST_ROWS]);
