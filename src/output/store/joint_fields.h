/* The joints' state at the nodes on both their sides, for ParaView. Other nodes have zeros. */
#pragma once

#include "mechanics/state.h"

/* The pressure is that of contact, without the water's, and is negative where a bond is in tension. */
typedef enum { WL_JOINT_OPENING, WL_JOINT_SLIP, WL_JOINT_PRESSURE, WL_JOINT_WATER, WL_JOINT_FIELDS } WlJointField;

const char *wl_joint_field_name(WlJointField field);

/* Collective. Fills in a value of each field for each owned node. */
PetscErrorCode wl_joint_fields_compute(const WlModel *model, const WlState *state, double *fields[WL_JOINT_FIELDS]);
