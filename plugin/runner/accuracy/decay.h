// How an error in space falls with more points, and what a spectrum says of that.
#pragma once

#include <span>

namespace trigwave {

/// How an error falls with r times the points: by exp(−order (r^curvature − 1)/curvature). That is
/// a power of r for a curvature of 0, and an exponential, as of a smooth solution's spectrum,
/// for 1.
struct Decay {
  double error = 0, order = 1, curvature = 0;

  /// What a series with these amplitudes leaves out, for a solution of the given size.
  static Decay of_spectrum(std::span<const double> amplitudes, double size);

  double error_at(double ratio) const;

  /// At least 1.
  double ratio_for(double wanted_error) const;

  /// A steep spectrum is a smooth solution's even if it hardly bends.
  bool is_algebraic() const { return curvature < (order > 12 ? 0.1 : 0.5); }
};

} // namespace trigwave
