// Space: the points, the linear operators, and functions of those operators.
#pragma once

#include "grid.h"
#include "multiplier.h"
#include "registry.h"
#include "vector.h"

#include <complex>
#include <functional>
#include <memory>
#include <string>

namespace trigwave {

class Sides;

/// A small matrix whose entries are functions of one operator A: out_i = Σ_j F_ij(A) in_j.
class OperatorMatrix {
public:
  /// The largest wave_matrix() or transport_matrix().
  static constexpr int max_rows = 2;
  static constexpr int max_columns = 16;

  virtual ~OperatorMatrix() = default;

  /// `in` holds a coefficient vector for each column and `out` one for each row; for several
  /// fields at once, one such set follows the other. An output may be an input of its own set.
  /// Allocates nothing.
  virtual void apply(Inputs in, Outputs out) const = 0;
};

/// Writes the entries, row by row, for an eigenvalue ω² of m² − c²Δ. It may be negative.
using WaveFunctions = std::function<void(double omega_squared, std::span<double> entries)>;

/// Writes the entries, row by row, for an eigenvalue iκ of a·∇. Those for −κ are the conjugates.
using TransportFunctions =
    std::function<void(double kappa, std::span<std::complex<double>> entries)>;

/// Writes the entries, row by row, for the symbols that some operators have on one wave.
using SymbolFunctions = std::function<void(std::span<const std::complex<double>> symbols,
                                           std::span<std::complex<double>> entries)>;

/// What a discretization is set up for.
struct GridRequest {
  std::array<std::size_t, 3> points{1, 1, 1}; ///< each a value of Discretization::usable_points()
  Communicator communicator;
  bool tune = false;  ///< whether it pays to spend a moment on finding the fastest way
  std::string tuning; ///< if not empty, an earlier Discretization::tuning() to be repeated
};

/// This rank's part of a three-dimensional array that does not depend on the number of ranks.
struct Block {
  std::array<std::size_t, 3> shape{}, offset{}, count{};

  std::size_t size() const { return count[0] * count[1] * count[2]; }
};

/// The constructor takes `(const Parameters &, const Domain &)` and is cheap; set_up() does the
/// work. Coefficient vectors have size() entries, point values grid().local_size(). Between
/// Dirichlet walls coefficients describe functions that vanish there: the System adds the rest.
/// All operations are collective, use the run's threads and, unless noted, allocate nothing.
class Discretization {
public:
  using Registry = trigwave::Registry<Discretization, const Domain &>;

  /// The order of a discretization that converges faster than any power.
  static constexpr int spectral = 1000;

  virtual ~Discretization() = default;

  // Known before set_up().

  /// The order in space of a wave field's point values.
  virtual int order() const = 0;

  /// The same for a field on which an odd derivative acts, such as a transport field.
  virtual int transport_order() const { return order(); }

  /// The smallest possible number of points along a direction that is at least `points`.
  virtual std::size_t usable_points(int direction, std::size_t points) const = 0;

  /// About how much memory set_up() and the operator matrices take, in doubles for each point.
  virtual double doubles_per_point() const = 0;

  virtual void set_up(const GridRequest &request) = 0;

  // Known after it.

  virtual const Grid &grid() const = 0;
  virtual std::size_t size() const = 0;

  /// If so, nothing needs to be copied, and term_to_coefficients() works in place.
  virtual bool coefficients_are_values() const = 0;

  /// `values` is left as it is.
  virtual void to_coefficients(const Vector &values, Vector &coefficients) const = 0;

  /// Overwrites `scratch`, a coefficient vector, which may be `coefficients` itself.
  virtual void to_values(const Vector &coefficients, Vector &values, Vector &scratch) const = 0;

  /// to_coefficients() for a nonlinear term, with dealiasing if that is on. The values have been
  /// multiplied by term_scale(), which saves a pass over them, and may be overwritten.
  virtual void term_to_coefficients(Vector &values, Vector &coefficients) const = 0;
  virtual double term_scale() const { return 1; }

  /// out += factor Δ in, for two different vectors.
  virtual void add_laplacian(Vector &out, double factor, const Vector &in) const = 0;

  /// out += factor ∂ in, for two different vectors. Skew; on periodic domains only. By default
  /// this throws an InputError, as do the others that need ∂, and Δ⁻¹.
  virtual void add_derivative(Vector &out, double factor, int direction, const Vector &in) const;

  /// Applies Δ and Δ⁻¹ in place. Where Δ is singular, the inverse ignores and returns no mean.
  /// These serve diagnostics, and may allocate.
  virtual void apply_laplacian(Vector &coefficients) const = 0;
  virtual void apply_inverse_laplacian(Vector &coefficients) const;

  /// Tight upper bounds on the eigenvalues of −Δ, and on those of |∂| along a periodic direction.
  virtual double largest_eigenvalue() const = 0;
  virtual double largest_wavenumber(int /*direction*/) const { return 0; }

  /// Functions of Ω² = m² − c²Δ, and of a·∇, accurate to round-off. These allocate, and may call
  /// `functions` from several threads.
  virtual std::unique_ptr<OperatorMatrix> wave_matrix(double speed_squared, double mass_squared,
                                                      int rows, int columns,
                                                      const WaveFunctions &functions) const = 0;
  virtual std::unique_ptr<OperatorMatrix>
  transport_matrix(const std::array<double, 3> &velocity, int rows, int columns,
                   const TransportFunctions &functions) const;

  /// Functions of any operators, with up to `most_rows` rows and any number of columns. Throws an
  /// InputError for operators that it cannot apply. By default they must all be rational functions
  /// of Δ, or all of one a·∇, and the two functions above do the work.
  virtual std::unique_ptr<OperatorMatrix> symbol_matrix(std::span<const Multiplier> operators,
                                                        int rows, int columns,
                                                        const SymbolFunctions &functions) const;
  static constexpr int most_rows = 32;

  /// The 1 × 1 matrix that applies an operator.
  std::unique_ptr<OperatorMatrix> matrix_of(const Multiplier &multiplier) const;

  /// The block with which a coefficient vector begins, and which checkpoints store. The default
  /// suits coefficients that are the point values.
  virtual Block stored_block() const;

  /// The largest magnitude within that block, on this rank. A NaN counts as infinite.
  double largest_coefficient(const Vector &coefficients) const {
    return largest_magnitude(std::span(coefficients).first(stored_block().size()));
  }

  /// The choices that set_up() made by timing, on which the last bits of a result depend.
  virtual std::string tuning() const { return {}; }

  /// Whether it honours all that a Region may state: see sides.h. Known before set_up().
  virtual bool takes_any_domain() const { return false; }

  /// On those, fields may differ in their Δ and in their walls. This is the discretization of one
  /// field, on the same grid; the first field's is this one.
  virtual const Discretization &of_field(std::size_t /*field*/) const { return *this; }

  /// And these are a field's conditions on the grid.
  virtual const Sides &sides(std::size_t field) const;
};

} // namespace trigwave
