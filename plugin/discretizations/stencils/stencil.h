// A linear operator along one axis whose rows repeat, and what it sees beyond the axis's ends.
#pragma once

#include <trigwave/grid.h>

#include <vector>

namespace trigwave {

/// (S u)_i = Σ_k weight(i, k) u_{i+k}, for |k| ≤ reach(). Finite differences have one distinct
/// row; finite elements have one for each node that a cell adds.
struct Stencil {
  static constexpr int max_reach = 6;

  std::vector<std::vector<double>> rows;

  int reach() const { return static_cast<int>(rows[0].size() / 2); }
  const std::vector<double> &row(std::size_t point) const { return rows[point % rows.size()]; }
  double weight(std::size_t point, int offset) const { return row(point)[reach() + offset]; }

  /// The stencil times a factor, with central weights that make it annihilate constants.
  Stencil scaled(double factor) const;

  /// The largest absolute eigenvalue on an endless axis. Those on a finite one are among these.
  double spectral_radius() const;
};

/// The point that stands for a place beyond an axis, and the sign that its value takes there.
struct Image {
  std::size_t index;
  double sign;
};

/// A periodic axis repeats; a Neumann wall reflects evenly, and a Dirichlet wall oddly.
inline Image image_of(const Axis &axis, std::ptrdiff_t place) {
  const auto size = static_cast<std::ptrdiff_t>(axis.size());
  double sign = 1;
  while (place < 0 || place >= size) {
    if (axis.is_periodic())
      place += place < 0 ? size : -size;
    else
      place = place < 0 ? -place : 2 * (size - 1) - place;
    if (axis.boundary == Boundary::dirichlet)
      sign = -sign;
  }
  return {static_cast<std::size_t>(place), sign};
}

} // namespace trigwave
