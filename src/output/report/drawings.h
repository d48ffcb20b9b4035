/* The figures that a sketch makes on a page. */
#pragma once

#include "failure/answers.h"
#include "output/report/page.h"
#include "output/report/sketch.h"
#include "solver/history.h"

bool wl_sketch_has_cracks(const WlSketch *sketch);

/* Damage and joints, with the water and the sections of the step that the sketch shows. */
void wl_draw_cracks(const WlSketch *sketch, const char *title, const WlDeck *deck, const WlStep *step, WlPage *page);

void wl_draw_failure_origins(const WlSketch *sketch, const char *title, const WlFailureAnswers *answers, int colour,
                             WlPage *page);
