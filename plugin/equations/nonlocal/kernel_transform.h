// ĝ(k) = ∫ g(x) exp(−i k·x) dx over a box centred on zero, to round-off or nearly, also where g has
// corners, jumps or a pole that can be integrated. It is the same on every grid, so no comparison
// of runs would show its error.
#pragma once

#include "formulas/program.h"

#include <trigwave/grid.h>
#include <trigwave/multiplier.h>
#include <trigwave/vector.h>

#include <mutex>

namespace trigwave {

class KernelTransform {
public:
  /// The box has the lengths of the domain. Throws an InputError if it cannot be accurate.
  KernelTransform(FormulaProgram formula, const Domain &domain);

  /// May be called from several threads.
  std::complex<double> operator()(Place k);

  /// That of the real part; and whether there is no other.
  Multiplier::Function::Symmetry symmetry() const;
  bool is_even() const { return is_point_symmetric; }

private:
  using Complex = std::complex<double>;

  void find_symmetries();
  void lay_panels();
  void expand();
  bool refine();
  std::vector<Complex> moments(int direction, double k) const;
  double radial_transform(double k) const;

  FormulaProgram kernel;
  int dimension;
  Place half{}; ///< of the box's lengths
  std::array<bool, 3> is_mirrored{};
  bool is_point_symmetric = true, is_radial = false;

  /// g is a product of Legendre series on each cell between these; or r^(d−1) g is, along a radius.
  std::vector<std::vector<double>> edges;
  Vector coefficients;

  /// The sums over the first directions, for the components of k that were asked for last.
  std::array<std::vector<Complex>, 3> partial_sums;
  Place last{NAN, NAN, NAN};
  std::map<Place, Complex> known;
  std::mutex turn;
};

} // namespace trigwave
