// Which wave each entry of a Fourier coefficient vector stands for.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace trigwave {

/// One index of the array of modes.
struct ModeAxis {
  int direction = -1;                 ///< none, for the index of length 1 that fills 1D and 2D up
  std::vector<double> wavenumbers{0}; ///< for the Laplacian
  std::vector<double> slopes{0};      ///< for the first derivative, where the Nyquist mode has 0
  double highest = 0;                 ///< the Nyquist wavenumber

  std::size_t size() const { return wavenumbers.size(); }
};

/// This rank's modes: an array with three indices, whose last runs fastest and makes a row.
struct Modes {
  std::array<ModeAxis, 3> axes;
  std::size_t width = 2; ///< doubles for each mode: 2 if complex, 1 for sines and cosines

  std::size_t rows() const { return axes[0].size() * axes[1].size(); }
  std::size_t row_length() const { return axes[2].size(); }

  /// The sum of term(axis, index) over the two axes that select a row.
  template <typename Term> double across(std::size_t row, Term term) const {
    return term(axes[0], row / axes[1].size()) + term(axes[1], row % axes[1].size());
  }
};

inline double wavenumber_squared(const ModeAxis &axis, std::size_t index) {
  return axis.wavenumbers[index] * axis.wavenumbers[index];
}

} // namespace trigwave
