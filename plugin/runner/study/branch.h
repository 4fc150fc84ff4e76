// Sweeps over stationary states, in which each case starts from its neighbour.
#pragma once

#include "runner/study/plan.h"

namespace trigwave {

bool follows_branch(const std::vector<StudyCase> &cases);

/// The state of the last case so far that has the same guess and differs in the fewest values; null
/// if there is none.
const Solution *neighbour_of(const LoadedCase &loaded, const std::vector<StudyCase> &earlier);

/// What a table shows of a state and its modes: the largest growth rate, the frequency, the
/// invariants, and the frequency of each mode.
std::vector<std::pair<std::string, double>> branch_readings(const Summary &summary);

} // namespace trigwave
