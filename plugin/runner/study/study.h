// Several runs of one problem, and the table that compares them.
#pragma once

#include "runner/run/solve.h"

namespace trigwave {

/// Validates every case, runs them in folders below `directory`, prints the table and writes
/// study.csv, study.tex and report.html. A comparison, whose point is the seconds, runs its cases
/// one at a time. Returns the exit code.
int run_study(const std::vector<LoadedCase> &cases, const std::filesystem::path &directory,
              const SolveOptions &options, int jobs, bool is_comparison);

} // namespace trigwave
