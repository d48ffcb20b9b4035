/* Rules that tie several keys together, one function for each section of the schema that has any. */
#pragma once

#include "input/deck/key.h"

WlSectionCheck wl_check_mesh_spec, wl_check_model_spec, wl_check_region_spec, wl_check_material_spec,
    wl_check_support_spec, wl_check_load_spec, wl_check_gauge_spec, wl_check_test_spec, wl_check_steps_spec,
    wl_check_failure_spec, wl_check_lifetime_spec, wl_check_reliability_spec, wl_check_size_effect_spec,
    wl_check_load_measure, wl_check_whole_deck;

/* For an entry whose name goes into those of files or columns. */
WlStatus wl_check_entry_name(const WlNode *node, WlError *error);
