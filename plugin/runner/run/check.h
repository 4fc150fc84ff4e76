// `trigwave check`: what a run would do, without doing it.
#pragma once

#include "runner/run/solve.h"

namespace trigwave {

/// Everything that can be checked without stepping or writing. Throws an InputError.
/// Returns the disk space that the results need, which a study adds up.
double validate_case(const Case &the_case, const SolveOptions &options);

/// Validates each case and describes it on standard output; writes no file. A case that this
/// machine cannot hold is described and then refused, with an InputError like any other.
void check_cases(const std::vector<LoadedCase> &cases, const std::filesystem::path &directory,
                 const SolveOptions &options);

} // namespace trigwave
