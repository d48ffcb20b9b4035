/* From a distribution or a spectrum to the answers. The same on every rank, with no communication. */
#pragma once

#include "failure/answers.h"
#include "failure/branch.h"

/* The mean, the quantiles and the curve of an entry. `offset` plus the distribution's variable is a load factor of the
   elastic body. */
void wl_conclude_strength(const WlFailureSpec *spec, const WlDistribution *strength, WlBranch *branch, double offset,
                          WlWarnings *warnings, WlFailureAnswers *answers);

/* The lifetime under the sustained load whose merged spectrum is given; that is used up. */
WlLifetimeAnswers wl_conclude_lifetime(const WlLifetimeSpec *spec, WlSpectrum *sustained, WlWarnings *warnings);
