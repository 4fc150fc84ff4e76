// The solution at one time, as people know it.
#pragma once

#include <trigwave/grid.h>
#include <trigwave/vector.h>

#include <optional>
#include <string>

namespace trigwave {

/// What all snapshots of a run have in common.
struct SnapshotLayout {
  Grid grid;
  std::vector<std::string> unknowns; ///< the fields, then the velocities
  std::size_t fields = 0;            ///< how many of the unknowns are fields
  std::vector<std::string> invariants;
};

struct Snapshot {
  double time = 0;
  Vectors unknowns; ///< this rank's point values
  std::vector<double> invariants;
  std::optional<double> error;
};

} // namespace trigwave
