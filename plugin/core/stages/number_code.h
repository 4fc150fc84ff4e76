// An unknown that is one number, as a vector of coefficients: a multiple of a fixed one.
// Integrators step it like any field, and it needs no transform.
#pragma once

#include <trigwave/discretization.h>

#include <algorithm>

namespace trigwave {

class NumberCode {
public:
  /// The fixed vector is that of the constant 1, as far as walls allow. Collective.
  explicit NumberCode(const Discretization &space)
      : ranks(space.grid().communicator), unit(space.size()) {
    space.to_coefficients(Vector(space.grid().local_size(), 1), unit);
    const double largest = ranks.max(space.largest_coefficient(unit));
    pivot = std::ranges::find(unit, largest) - unit.begin();
    scale = largest * ranks.sum(pivot < unit.size() ? 1 : 0);
  }

  /// Collective.
  double read(const Vector &coefficients) const {
    return ranks.sum(pivot < unit.size() ? coefficients[pivot] : 0) / scale;
  }

  void write(double number, Vector &coefficients) const { assign(coefficients, number, unit); }

private:
  Communicator ranks;
  Vector unit;
  std::size_t pivot;
  double scale; ///< its entries there, summed over the ranks that have one
};

} // namespace trigwave
