// The linear part of a problem as y′ = L y, for the unknowns y. It falls into blocks of unknowns
// that are coupled with each other, and on a plane wave each block is a small matrix.
#pragma once

#include "core/form.h"

#include <trigwave/discretization.h>

namespace trigwave {

struct LinearBlock {
  std::vector<std::size_t> unknowns; ///< ascending
  std::vector<std::size_t> fields;   ///< the first of those
  std::vector<Multiplier> entries;   ///< row by row

  std::size_t size() const { return unknowns.size(); }
  bool is_even() const;

  /// The matrix on a plane wave, row by row.
  std::vector<std::complex<double>> symbols(const Wavevector &wave) const;
};

/// Of such a matrix: the λ = −iω with which plane waves grow.
std::vector<std::complex<double>> eigenvalues(std::vector<std::complex<double>> matrix);

/// `damping` holds a constant γ for each field, or is empty. Unknowns also share a block if the
/// linear terms of `linked` couple them.
std::vector<LinearBlock> linear_blocks(const Form &form, std::span<const double> damping = {},
                                       const Form *linked = nullptr);

/// Whether the equations tell left from right, as those with a drift do.
bool has_odd_derivative(const Form &form);

/// Refuses a linear part under which short waves grow without bound, a block that is too large, and
/// operators that walls cannot reflect. `names` are the unknowns'. The InputError has no place.
void require_solvable(const Form &form, const std::vector<std::string> &names, bool has_walls);

/// How fast the solutions of a block can change on a grid.
struct Rates {
  double frequency = 0, decay = 0, growth = 0;
};
Rates largest_rates(const LinearBlock &block, const Discretization &space);

} // namespace trigwave
