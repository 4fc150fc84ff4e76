// The operators fourier(symbol, f) and convolve(g, f), their instances with names of their own, and
// delta().
#pragma once

#include "formulas/expression.h"

#include <trigwave/grid.h>
#include <trigwave/multiplier.h>

namespace trigwave {

/// re + i im, for two operators that keep real fields real.
struct ComplexOperator {
  Multiplier re, im;
  std::string note; ///< on a wave that is dropped
};

/// For one of the `nonlocal_operators`, with the real and the imaginary part of its symbol, its
/// kernel or its power, which have been checked. A symbol is in the `wavenumbers`; at 0/0 it takes
/// the limit, and a wave for which it has none is dropped. A kernel is in x, y and z, which stand
/// for the way to the nearest image. Throws an InputError without a place.
ComplexOperator typed_operator(const std::string &name, const std::array<Expression, 2> &given,
                               const Constants &constants, const Domain &domain);

/// delta(x - 1, 2*y) is the δ at this place, divided by `scale`.
struct TypedPoint {
  std::array<std::optional<double>, 3> place;
  double scale = 1;
};
TypedPoint typed_point(std::span<const Expression> arguments, const Constants &constants,
                       const Domain &domain);

} // namespace trigwave
