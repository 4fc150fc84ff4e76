// The state at the start, to the tolerance: a stationary one, or any data of a run that ends there.
#pragma once

#include "runner/accuracy/accuracy.h"
#include "runner/stationary/grid_sequence.h"

namespace trigwave {

struct StateChoice {
  Choice choice;  ///< without a run; its estimate is left out if a run in time will make its own
  Numerics rough; ///< the first grid that had the state to a few digits
  bool is_found = false; ///< if not, the shortfall says why
};

/// Leaves a stationary state with the case's initial data. It starts from the `neighbour` on the
/// same branch, if there is one. Collective.
StateChoice find_state(const Case &the_case, const Resources &resources, const Solution *neighbour,
                       const GridObserver &observer);

} // namespace trigwave
