// The errors of a study in two variables as papers print them, such as the ε–τ table of Bao and
// Dong (Numer. Math. 120, 2012): the refinement runs across, and the orders stand beneath the
// errors.
#pragma once

#include "runner/study/tables.h"

namespace trigwave {

/// A table for each method, which ends with the largest error of each column. None if the study
/// has no errors, or its cases do not fill such grids.
std::vector<TextTable> error_grids(const StudyResults &study);

} // namespace trigwave
