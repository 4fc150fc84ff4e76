// The solution at one time, as people know it.
#pragma once

#include <trigwave/results.h>

namespace trigwave {

/// What all snapshots of a run have in common.
struct SnapshotLayout {
  Grid grid;
  std::vector<std::string> unknowns; ///< the fields, then the velocities
  std::size_t fields = 0;            ///< how many of the unknowns are fields
  std::vector<std::string> invariants;
  std::vector<std::size_t> numbers{}; ///< unknowns that solution.h5 holds without a grid
};

} // namespace trigwave
