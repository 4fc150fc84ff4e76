// From the coefficients that an integrator steps to what people look at.
#pragma once

#include "core/evaluator.h"
#include "output/snapshot.h"

namespace trigwave {

/// Holds one array of point values for each unknown and, for the invariant at hand, one for each
/// derivative that it needs; never more. All functions are collective.
class Observation {
public:
  /// Writes the coefficients of one unknown of the present solution.
  using Reader = std::function<void(std::size_t unknown, Vector &coefficients)>;

  Observation(System &observed, Reader reader);

  /// Without its error.
  Snapshot snapshot(double time);

  /// The shown fields alone.
  Vectors fields(double time);

private:
  Vectors stepped_values(double time, std::size_t count);
  Vector values_after(std::size_t unknown, void (Discretization::*operation)(Vector &) const);
  Vector values_of(const FieldOperand &operand, const Vectors &unknowns);
  Vector gradient_squared(std::size_t field, const Vector &values, bool is_per_mass);
  double integrate(std::size_t invariant, double time, const Vectors &unknowns, const Grid &places);
  double integrate_near_walls(std::size_t invariant, double time, const Vectors &unknowns);
  void show(double time, Vectors &unknowns) const;

  System &system;
  const Form form;
  std::optional<Evaluator> definitions;
  std::map<std::size_t, NumberCode> codes; ///< of the unknowns that are numbers
  Vectors defined;                         ///< its results, while a snapshot is made
  const Grid &grid;
  Reader read;
  std::size_t waves, field_count;
  std::vector<Invariant> invariants;
  std::vector<double> harmonic_gradients; ///< the mean of |∇ℓ|² for each field's harmonic part ℓ
};

} // namespace trigwave
