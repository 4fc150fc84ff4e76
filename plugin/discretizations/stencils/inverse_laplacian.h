// Poisson's equation on a grid of point values, solved to round-off by conjugate gradients.
#pragma once

#include <trigwave/discretization.h>

namespace trigwave {

/// Discretization::apply_inverse_laplacian(), through add_laplacian(). The Laplacian must be
/// symmetric under the grid's weights, and `field` zero on Dirichlet walls.
void invert_laplacian(const Discretization &space, Vector &field);

} // namespace trigwave
