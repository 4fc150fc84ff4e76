// (R′ − shift)⁻¹, by GMRES. The preconditioner is the inverse of the linear part together with what
// N′ does to constants: point by point for a sparse matrix, and as its mean for Fourier's symbols.
#pragma once

#include "stationary/krylov.h"
#include "stationary/rest_frame.h"

namespace trigwave {

/// (L − G + D − shift)⁻¹ or nearly, where D acts point by point and `local` holds its columns.
/// Where that is singular, −rate stands in. Collective.
std::function<Vector(const Vector &)> preconditioner(RestFrame &frame, const Vectors &local,
                                                     std::complex<double> shift, double rate);

/// With a complex shift its vectors are complex. It serves while the frame keeps its linearization.
/// Everything is collective.
class Resolvent {
public:
  Resolvent(RestFrame &rest_frame, std::complex<double> at, double rate);

  LinearSolution solve(const Vector &right_side, double tolerance);

  const std::complex<double> shift;
  const bool is_complex;
  std::function<Vector(const Vector &)> precondition;

private:
  Vector apply(const Vector &x);

  RestFrame &frame;
  std::optional<double> defect; ///< of the preconditioner, on the first right side
};

} // namespace trigwave
