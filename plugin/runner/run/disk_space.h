// The disk space that a run takes, and whether the machine has it.
#pragma once

#include "runner/run/solve.h"

namespace trigwave {

/// About how many bytes the results take, with the checkpoints.
double disk_needed(const Case &the_case, const Numerics &numerics);

/// Throws an InputError that says what is needed and what there is. Results that the options
/// replace or go on with count as free space. Collective.
void require_disk_space(double bytes, const std::filesystem::path &directory,
                        const SolveOptions &options);

} // namespace trigwave
