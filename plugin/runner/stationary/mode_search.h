// The subsection "Modes": the spectrum about the initial state, confirmed on a second grid.
#pragma once

#include "runner/stationary/grid_sequence.h"

namespace trigwave {

struct ModeChoice {
  Numerics numerics;    ///< of the shapes
  double tolerance = 0; ///< for the size of the rates
  std::vector<NormalMode> modes;

  /// A snapshot for each mode, with its number as the time. The disturbance is
  /// exp(growth_rate t) (u cos(frequency t) + u_sine sin(frequency t)), for each unknown u.
  History shapes;

  std::vector<std::string> warnings;
  std::string shortfall; ///< why the tolerance was not met; empty if it was
};

/// From the grid `first` on, which is the only one if it is given. A stationary state must have
/// been found. Collective.
ModeChoice find_modes(const Case &the_case, const Resources &resources, const Numerics &first,
                      const GridObserver &observer);

} // namespace trigwave
