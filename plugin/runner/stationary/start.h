// What comes before the first step: the stationary state, and the modes.
#pragma once

#include "runner/stationary/mode_search.h"
#include "runner/stationary/state_search.h"

namespace trigwave {

struct Start {
  /// For a run that ends at its start, its numerics and its estimate. The shortfall is also that of
  /// the modes.
  Choice choice;
  bool is_found = true; ///< if not, there is nothing to run
  std::optional<ModeChoice> modes;
};

/// Does nothing for a case that asks for neither, and has steps to take. Collective.
Start prepare_start(const Case &the_case, const Resources &resources, const Solution *neighbour,
                    const GridObserver &observer);

} // namespace trigwave
