/* The part of a report that draws where the body fails. */
#pragma once

#include "output/report/report_words.h"
#include "output/report/sketch.h"

/* The state of the step with the highest load. It has no arrays if none was kept. */
typedef struct {
  WlState state;
  int index; /* in the history */
} WlPeakState;

/* A plane model has one view, and a solid one along each axis. */
typedef struct {
  WlSketch last;      /* of a plane model alone */
  const WlStep *step; /* that the views show */
  int view_count;
  WlSketch views[3];
} WlCrackPictures;

/* Collective. They are to be freed in any case. */
PetscErrorCode wl_crack_pictures_create(const WlModel *model, const WlState *last, const WlPeakState *peak,
                                        const WlResults *results, WlCrackPictures *pictures);
void wl_crack_pictures_free(WlCrackPictures *pictures);

void wl_write_cracks(const WlReport *report, const WlCrackPictures *pictures);
