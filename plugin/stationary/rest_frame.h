// A system in the frame that moves and turns with a state U(x − ct) exp(−iωt). Such a state has
// y′ = G y with G = −c·∇ − iω, so it is a zero of
//
//   R(y) = (L − G) y + N(y),
//
// and its modes are the eigenvectors of R′. The forces N are a black box: N′ is a difference
// quotient. Vectors hold point values, part after part, less the harmonic parts of the walls.
#pragma once

#include "core/form.h"

#include <trigwave/system.h>

namespace trigwave {

struct Motion {
  std::array<double, 3> velocity{};
  double frequency = 0;

  bool operator==(const Motion &) const = default;
};

/// All its functions that work on vectors are collective.
class RestFrame {
public:
  /// Without a `velocity_unit` the parts are the fields: u_t = G u is put in, and a wave field's
  /// row is its acceleration. With one they are all unknowns, and velocities count in that unit.
  /// Absorbing layers act only then. The system must outlive it.
  RestFrame(System &equations, const Motion &motion, double at_time, double velocity_unit = 0);

  System &system;
  const Form form;
  const Grid &grid;
  const std::size_t parts, points;

  const Discretization &space(std::size_t part) const;
  bool is_first_order() const { return unit > 0; }

  /// R, R′ and its two summands. N′ is taken where linearize_about() says; at first that is zero.
  Vector residual(const Vector &x);
  Vector jacobian(const Vector &dx) { return derivative(dx, true, true); }
  Vector linear_part(const Vector &dx) { return derivative(dx, true, false); }
  Vector force_derivative(const Vector &dx) { return derivative(dx, false, true); }
  void linearize_about(const Vector &x);

  /// Where the equations conserve a field's mean, states come in a family. This picks the one on
  /// the guess's background, or with its mean if it has none, by a constant in the field's row.
  void hold_backgrounds(const Vector &guess);

  /// A grid breaks the symmetry of shifts, and each would pull a state to a place of its own. This
  /// ties states near x to the guess's place by a spring.
  void hold_place(const Vector &x, const Vector &guess, const std::vector<int> &directions);

  /// The same for the size, if every multiple of a state is one too. Returns whether that is so.
  /// It comes before hold_place().
  bool hold_size(const Vector &guess);

  /// Of those springs; it is zero on a true state.
  double holding_force(const Vector &x) const;

  /// The sign s for which the complex transport fields have ψ_t = −i s Hψ, with H > 0 on short
  /// waves; zero if there are none.
  double turning_sign() const;

  /// L − G, row by row.
  std::vector<Multiplier> symbols() const;

  /// The size of the two summands of R′ on this shape, or on a broad bump if it is zero.
  double rate(Vector shape);

  /// From the values of the unknowns, and back.
  Vector pack(const Vectors &unknowns) const;
  Vectors unpack(const Vector &x);

  Vector part_of(const Vector &x, std::size_t part) const;
  Vector constant(std::size_t part) const;

  /// With zero on the walls, and constrained nodes that follow the others.
  Vector admissible(Vector x) const;

  /// If the part is a number, gives all its values that walls leave free their mean, and returns
  /// that.
  double level_number(std::size_t part, Vector &part_values) const;

  /// The complex parts times i, and the others zero; and the derivative along a direction.
  Vector times_i(const Vector &x) const;
  Vector slope(const Vector &x, int direction) const;

  double inner_product(const Vector &a, const Vector &b) const;
  double mean(const Vector &x, std::size_t part) const;
  double largest(const Vector &x) const { return grid.communicator.max(largest_magnitude(x)); }

  /// The largest magnitude with the harmonic parts.
  double size(const Vector &x) const;

  Vector weights; ///< of the quadrature rule

private:
  /// An operator from an unknown to a row.
  struct Entry {
    std::size_t row, unknown;
    Multiplier multiplier;
    SecondOrder terms;
    std::shared_ptr<const OperatorMatrix> rest;
  };

  /// Adds `push` × (the sum of `reads` times x − `level`) to the residual.
  struct Pin {
    Vector reads, push;
    double level;
  };

  Entry entry(std::size_t row, std::size_t unknown, const Multiplier &multiplier) const;
  void apply(const Entry &entry, const Vector &in, Vector &out);
  void load(const Vector &x, bool is_change, State &state);
  void add_forces(const State &state, double factor);
  Vector finish(bool is_change, bool with_linear_part);
  void add_pins(const Vector &x, bool is_change, Vector &result) const;
  Vector derivative(const Vector &dx, bool with_linear_part, bool with_forces);
  double unit_of(std::size_t part) const { return part < form.fields() ? 1 : unit; }
  double reading(const Vector &reads, const Vector &x) const;

  const double time, unit;
  std::vector<Entry> entries, velocities; ///< the latter give u_t from u
  Vectors wall_drift;                     ///< G on each field's harmonic part, if it has one
  std::vector<Pin> pins, anchors;
  double volume = 0, base_size = 0;
  State base, loaded, shifted;
  Forces forces;
  Vectors rows;
  Vector values, scratch;
};

} // namespace trigwave
