// A function that a table gives at the points of a tensor grid, and that formulas use by its name.
#pragma once

#include <trigwave/grid.h>
#include <trigwave/vector.h>

#include <string>

namespace trigwave {

/// Along a direction in which the table is smooth, it is the polynomial through the ten nearest
/// points. Along any other it is Fritsch and Carlson's monotone cubic, which does not overshoot.
class Tabulated {
public:
  /// The names of the coordinates of a table over wavenumbers. No user can take them.
  static constexpr auto length_of_k = "#k", signed_k = "#k_x";

  /// The last direction of the values runs fastest. A periodic axis repeats.
  Tabulated(std::vector<std::string> names, std::vector<Axis> along, Vector at_points);

  /// A derivative. Beyond an axis's extent it is NaN.
  double operator()(Place place, std::array<int, 3> orders = {}) const;

  bool is_smooth_everywhere() const { return is_smooth[0] && is_smooth[1] && is_smooth[2]; }
  bool is_in_space() const { return coordinates[0] == "x"; }

  /// Of the values, and of the points to ten digits.
  std::string checksum() const;

  const std::vector<std::string> coordinates;
  const std::vector<Axis> axes;
  const Vector values;

  /// The least distance between a steep rise and a steep fall.
  std::array<double, 3> narrowest_peak{HUGE_VAL, HUGE_VAL, HUGE_VAL};

private:
  struct Stencil;
  void survey(std::size_t direction);
  Stencil stencil(std::size_t direction, double x) const;
  double interpolate(std::span<const Stencil> stencils, std::size_t line) const;
  double derivative(Place place, std::array<int, 3> orders) const;

  std::array<bool, 3> is_smooth{true, true, true};
};

} // namespace trigwave
