// Stationary states on one grid, from a guess. Both functions are collective.
#pragma once

#include "stationary/rest_frame.h"

namespace trigwave {

struct Attempt {
  enum class End { converged, nearly, stalled, at_zero, at_constant };

  Vector state;
  End end = End::stalled;
  double error = HUGE_VAL;       ///< about how far the state is from the exact one of the grid
  std::vector<double> residuals; ///< the largest magnitude, iteration by iteration
  double frequency = 0;          ///< that goes with a given mass

  /// A coarse grid breaks symmetries, and then may only nearly have a state.
  bool is_usable() const { return end == End::converged || end == End::nearly; }
  void judge(double allowance, double size) {
    end = error <= allowance ? End::converged : error < 1e-3 * size ? End::nearly : End::stalled;
  }
};

/// What a state of some size may err.
using Allowance = FunctionRef<double(double size)>;

/// A zero of the frame's residual, by Newton's method. Unless the guess `is_close`, it is first
/// steered away from zero.
Attempt find_zero(RestFrame &frame, const Vector &guess, bool is_close, Allowance allowance);

/// A minimum of the energy among the states whose complex fields have ∫|ψ|² = mass, in a frame that
/// does not turn. Unless the guess `is_close`, a saddle is told from a minimum.
Attempt find_ground_state(RestFrame &frame, const Vector &guess, double mass, bool is_close,
                          Allowance allowance);

} // namespace trigwave
