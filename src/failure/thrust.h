/* The forces that belong to the load factors of the failure statistics under rising water. */
#pragma once

#include "failure/answers.h"

/* The statistics take the force for linear in the load factor, and the thrust of water is not. This gives each of
   their loads the force that the run had at that load factor on its way up. */
void wl_restate_forces(const WlHistory *history, WlAnswers *answers);
