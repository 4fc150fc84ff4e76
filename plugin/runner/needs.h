// The memory and the disk space that a run takes, and whether the machine has them.
#pragma once

#include "runner/run.h"

namespace trigwave {

/// About how many bytes the results take, with the checkpoints.
double disk_needed(const Case &run, const Numerics &numerics);

// Each of these throws an InputError that says what is needed and what there is. Collective.

void require_memory(const Case &run, const Numerics &numerics, const Communicator &communicator);

/// Results that the options replace or go on with count as free space.
void require_disk_space(double bytes, const std::filesystem::path &directory,
                        const RunOptions &options);

/// Such as "640 kB" or "1.5 GB".
std::string bytes_in_words(double bytes);

} // namespace trigwave
