// What a study's errors are taken against, if not the exact solution: "Study/Reference".
#pragma once

#include "runner/study/plan.h"

#include <functional>

namespace trigwave {

/// What measuring against a reference needs from the study. Everything here is collective.
struct ReferenceServices {
  Resources resources;

  /// Runs a reference into the named folder of the study or, without a name, in memory.
  std::function<Result(const LoadedCase &, const std::string &folder)> run;

  /// The distance of a case's end from that of a reference.
  std::function<double(const StudyCase &, const Result &)> distance;

  /// Removes such a folder.
  std::function<void(const std::string &folder)> discard;
};

using CaseGroup = std::vector<StudyCase *>;

/// Sorts the cases into groups that share a reference.
std::vector<CaseGroup> group_by_reference(const CaseGroup &cases);

/// Finds the reference of such a group, and sets its errors. A reference that the study chooses
/// is refined until its own error is far below theirs, but within a multiple of their work. Leaves
/// its final fields in `solution`.
Reference measure_against_reference(const CaseGroup &cases, std::size_t number,
                                    const ReferenceServices &services,
                                    std::optional<Solution> &solution);

/// Marks the cases of a series in the step whose error is partly that of the grid, and the reverse.
/// Only a series with doubtful orders is looked at.
void mark_other_errors(const CaseGroup &series, const ReferenceServices &services);

} // namespace trigwave
