// What the command line and its studies need around solve().
#pragma once

#include "runner/accuracy/accuracy.h"
#include "runner/case/case_loading.h"

#include <trigwave/solve.h>

namespace trigwave {

/// The cores and ranks that the options leave to a run. Collective.
Resources resources_for(const SolveOptions &options);

/// What --output says, or else the case's `Directory`, or else output/<the file's stem>.
std::filesystem::path results_directory(const LoadedCase &loaded, const SolveOptions &options);

/// solve() for a case from a file, into that directory. A search starts from the `precedent` if
/// that fits, and leaves its own there. A stationary state is sought from its `neighbour`, if it
/// has one.
Result run_case(const LoadedCase &loaded, const std::filesystem::path &directory,
                SolveOptions options, std::optional<Precedent> *precedent = nullptr,
                const Solution *neighbour = nullptr);

} // namespace trigwave
