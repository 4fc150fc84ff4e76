// Places and times that avoid every grid, and fill a box evenly: Kronecker's sequences.
#pragma once

#include <trigwave/grid.h>

namespace trigwave {

/// The axes 0 to 2 are those of space, and 3 is the time.
inline double scattered(double number, int axis, double lower, double upper) {
  constexpr std::array turns{0.6180339887498949, 0.4142135623730951, 0.7320508075688772,
                             0.6457513110645906};
  const double place = 0.5 + (number + 1) * turns[axis];
  return lower + (upper - lower) * (place - std::floor(place));
}

/// One batch of such places.
struct ScatteredPlaces {
  explicit ScatteredPlaces(const Domain &box, std::size_t batch = 0) {
    for (std::size_t d = 0; d < box.size(); ++d)
      vectorized_for(0, Points::capacity,
                     [to = x[d].data(), first = 1.0 * batch * Points::capacity, d,
                      extent = box[d]](std::size_t i) {
                       to[i] =
                           scattered(first + static_cast<int>(i), d, extent.lower, extent.upper);
                     });
  }

  Points at(double t, std::size_t count = Points::capacity) const {
    return {0, count, t, {x[0].data(), x[1].data(), x[2].data()}};
  }

  std::array<std::array<double, Points::capacity>, 3> x{};
};

} // namespace trigwave
