// Rational functions of Δ on point values, F(λ) = c + Σ r/(λ − p) in the eigenvalues λ of −Δ, by
// one sparse solve for each pole. A Chebyshev series for them grows with the grid; this does not.
#pragma once

#include <trigwave/discretization.h>

namespace trigwave {

/// Null unless the functions are of that form, with the poles of the operators, and the solves are
/// the cheaper way. At λ = 0 they have the value that `functions` gives, also if that is a pole.
std::unique_ptr<OperatorMatrix> by_partial_fractions(const Discretization &space,
                                                     std::span<const Multiplier> operators,
                                                     int rows, int columns,
                                                     const WaveFunctions &functions);

} // namespace trigwave
