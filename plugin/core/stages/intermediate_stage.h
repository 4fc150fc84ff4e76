// Runs a stage whose results the later ones read: a convolution, a constraint, an integral.
#pragma once

#include "core/stages/field_operator.h"

namespace trigwave {

/// All is collective.
class IntermediateStage {
public:
  /// Both must outlive it. Throws an InputError for what the discretization cannot apply.
  IntermediateStage(const Form::Intermediate &described, const Discretization &discretization);

  /// `kernel` runs the stage's own on a batch.
  using Kernel = FunctionRef<void(const Points &, Outputs)>;
  void run(double t, Kernel kernel);

  Vectors results; ///< point values or, for a number, one entry; they stay where they are

private:
  void solve(double t, Kernel kernel);
  double at_maximum(double t, Kernel kernel) const;

  const Form::Intermediate &stage;
  const Discretization &space;
  const Sides &sides;
  SecondOrder parts; ///< of the inverted operator
  std::optional<FieldOperator> inverse;

  /// Between walls, a first derivative is that of V's interpolant, along this direction.
  std::vector<std::optional<int>> slopes;
  std::vector<std::optional<FieldOperator>> operators; ///< none for V itself
  Vector harmonic;                                     ///< has V's first values on the walls
  Vector coefficients, spare, zeros;
  double volume = 1;
};

} // namespace trigwave
