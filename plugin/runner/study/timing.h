// What a case has cost, in a form that does not change from one study to the next.
#pragma once

#include "runner/study/plan.h"

namespace trigwave {

/// Of one run, in the unit of work_of_step().
double work_of(const Case &the_case, const Simulation &start);

/// Gives a finished case its resolved parameters and its work, from the checkpoint in its folder.
/// If its stepping took less than half of `spare_seconds`, it is timed again within them, and the
/// checkpoint keeps the new seconds. Collective.
void measure_cost(StudyCase &one, const std::filesystem::path &folder, const SolveOptions &options,
                  double spare_seconds);

} // namespace trigwave
