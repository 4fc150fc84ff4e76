// Errors against a converged run, for problems without an exact solution.
#pragma once

#include "runner/study/plan.h"

#include <functional>

namespace trigwave {

/// What measuring against a reference needs from the study. Both are collective.
struct ReferenceServices {
  /// Runs a reference into the named folder of the study.
  std::function<Result(const LoadedCase &, const std::string &folder)> run;

  /// The distance of a case's end from that of a reference.
  std::function<double(const StudyCase &, const Result &)> distance;
};

/// Solves the problem of the given cases with everything on auto, to ever smaller
/// tolerances until its own error is far below theirs or can be made no smaller. Sets their
/// errors, and leaves the last run's final fields in `solution`.
Reference measure_against_reference(const std::vector<StudyCase *> &cases,
                                    const ReferenceServices &services,
                                    std::optional<Solution> &solution);

} // namespace trigwave
