// The features of what has no formula: a plugin's terms, and data from a file, a plugin or a
// spectrum. A fine sampling shows them.
#pragma once

#include "runner/case/case.h"

namespace trigwave {

/// `steps` is positive if they vary in time at all.
Features sample_terms(const Case &the_case);

Features sample_data(const Case &the_case);

} // namespace trigwave
