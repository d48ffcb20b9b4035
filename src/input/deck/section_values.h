/* What a section gives at each step. A step's readings are those of the gauges, and then these for each section. */
#pragma once

#include "input/deck/deck.h"

typedef enum {
  WL_NORMAL_FORCE,
  WL_SHEAR_FORCE,
  WL_MOMENT,
  WL_ECCENTRICITY,
  WL_CRACKED_FRACTION,
  WL_SLIDING_FACTOR,
  WL_UPLIFT,
  WL_SECTION_COLUMNS, /* those above are columns of history.csv */
  WL_SECTION_AREA = WL_SECTION_COLUMNS,
  WL_SECTION_CENTROID, /* this and the next two have three components */
  WL_FORCE_VECTOR   = WL_SECTION_CENTROID + 3,
  WL_MOMENT_VECTOR  = WL_FORCE_VECTOR + 3,
  WL_SECTION_VALUES = WL_MOMENT_VECTOR + 3
} WlSectionValue;

/* The names are part of the format of stored runs. */
static inline const char *wl_section_value_name(int value)
{
  static const char *const names[WL_SECTION_VALUES] = {
      "normal_force", "shear_force", "moment",     "eccentricity", "cracked_fraction", "sliding_factor",
      "uplift",       "area",        "centroid_x", "centroid_y",   "centroid_z",       "force_x",
      "force_y",      "force_z",     "moment_x",   "moment_y",     "moment_z"};
  return names[value];
}

static inline int wl_first_section_reading(const WlDeck *deck, int section)
{
  return deck->gauge_count + WL_SECTION_VALUES * section;
}

static inline int wl_reading_count(const WlDeck *deck)
{
  return wl_first_section_reading(deck, deck->section_count);
}
