// Why a tolerance was not met, in words.
#pragma once

#include "runner/accuracy/sequence.h"

namespace trigwave {

/// With the error of the sequence's best run, and a tolerance that can be had. Collective.
std::string explain_shortfall(const Case &the_case, const Sequence &sequence, double tolerance);

/// For a first run that would take `effort` times the work that it may.
std::string explain_long_run(const Case &the_case, const FirstRun &first, double effort);

} // namespace trigwave
