// Arnoldi's process, for linear systems (GMRES) and for eigenvalues. The ranks share each vector,
// and a complex one is its real part followed by its imaginary part. Everything is collective.
#pragma once

#include <trigwave/communicator.h>
#include <trigwave/loops.h>
#include <trigwave/vector.h>

#include <complex>

namespace trigwave {

using LinearMap = FunctionRef<Vector(const Vector &)>;

/// y += a x. Unless a is real, both are complex.
void add_complex(Vector &y, std::complex<double> a, const Vector &x);

/// x times the factors, which repeat.
Vector scaled(Vector x, const Vector &factors);

/// Σ conj(a) b.
std::complex<double> product(const Vector &a, const Vector &b, bool is_complex,
                             const Communicator &ranks);
double length(const Vector &x, const Communicator &ranks);

/// An orthonormal basis V and a matrix H with A V = V H. From p starting vectors H has p diagonals
/// below its own (Ruhe's band form), and then shows an eigenvalue up to p times. ARPACK and SLEPc's
/// Krylov–Schur start from one, and leave it to round-off to find a second copy.
class Arnoldi {
public:
  using Numbers = std::vector<std::complex<double>>;

  struct RitzPair {
    std::complex<double> value;
    double error; ///< as a share of the value; from the residual
    Numbers coordinates;
  };

  Arnoldi(Vectors starts, bool complex, const Communicator &communicator);

  /// Whether the basis spans an invariant space, so that no step is left.
  bool is_exhausted() const { return columns.size() == basis.size(); }
  std::size_t steps() const { return columns.size(); }

  /// Returns the new column of H.
  const Numbers &step(LinearMap map);

  /// The largest first.
  std::vector<RitzPair> ritz_pairs() const;

  /// Σ coordinates × basis, which is complex if `as_complex`.
  Vector combine(const Numbers &coordinates, bool as_complex) const;

private:
  Numbers orthogonalize_and_add(Vector x);

  bool is_complex;
  Communicator ranks;
  Vectors basis;
  std::vector<Numbers> columns;
};

struct LinearSolution {
  Vector x;
  double residual; ///< as a share of the right side
};

/// GMRES with the preconditioner on the right. It gives up after some hundred steps.
LinearSolution gmres(LinearMap matrix, LinearMap preconditioner, const Vector &right_side,
                     double tolerance, bool is_complex, const Communicator &ranks);

} // namespace trigwave
