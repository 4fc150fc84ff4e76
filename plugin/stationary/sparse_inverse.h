// The linear part of a discretization by point values as a sparse matrix, factorized by UMFPACK.
#pragma once

#include "stationary/rest_frame.h"

namespace trigwave {

/// (L − G + D − shift)⁻¹, where D acts point by point and `local` holds its columns. Each rank
/// inverts its own block. Collective.
std::function<Vector(const Vector &)> sparse_inverse(RestFrame &frame, const Vectors &local,
                                                     std::complex<double> shift);

} // namespace trigwave
