/* The failure statistics under rising water. */
#pragma once

#include "failure/answers.h"

/* The statistics take the force for linear in the load factor, and the thrust of water is not. This gives each of
   their loads the force that the run had at that load factor on its way up. It also makes the CoV of a weakest-link
   entry that of the depth, which is nil at the load factor `datum`. */
void wl_restate_for_water(const WlHistory *history, double datum, WlAnswers *answers);
