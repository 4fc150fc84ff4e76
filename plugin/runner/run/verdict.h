// What a run says of itself when it ends.
#pragma once

#include "runner/run/run_record.h"
#include "runner/run/solve.h"

namespace trigwave {

/// The summary of a record. One that has neither blown up nor come to its end, with all the
/// estimates that it needs, was interrupted. Collective.
Summary summarize(const Case &the_case, const RunRecord &record);

/// What was adjusted in the case's values, such as a step that does not divide the interval.
std::vector<std::string> adjustments(const Case &the_case, const Numerics &numerics);

/// The few lines for standard output: the verdict and the error first, the report last.
std::string summary_in_words(const Result &outcome, const std::filesystem::path &directory);

int exit_code(Status status);

} // namespace trigwave
