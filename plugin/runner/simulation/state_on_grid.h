// The state that a case starts from, as one grid has it.
#pragma once

#include "runner/case/case.h"
#include "stationary/solvers.h"
#include "stationary/stationary.h"

namespace trigwave {

/// Null for any other initial data.
const Stationary *stationary_data(const Case &the_case);

/// The system with the walls of the data, or of a stationary state's guess. Everything is
/// collective.
class StateOnGrid {
public:
  /// The case and the discretization must outlive it. Refuses equations that hold t, or lack the
  /// symmetry that the state needs.
  StateOnGrid(const Case &described, const Numerics &numerics, const Discretization &space);

  /// From a state nearby, or else from the guess. The result is the best there is, even if the
  /// attempt has failed. Unless it `may_move`, it keeps its place where the equations allow any.
  std::pair<Stationary::Found, Attempt> find(const Solution *start, bool is_close,
                                             bool may_move = false);

  /// Between the shown unknowns, and the stepped ones less their harmonic parts.
  Vectors stepped(Vectors unknowns) const;
  Vectors shown(Vectors unknowns) const;

  const Case &the_case;
  const Grid &grid;
  System system;
  Vectors data; ///< stepped

private:
  void require_symmetries();
};

/// Lets a stationary state that has been found settle on this grid, so that a run there holds it.
void settle_state(const Case &the_case, const Numerics &numerics, const Discretization &space);

} // namespace trigwave
