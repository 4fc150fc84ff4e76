// Dirac's δ on a grid.
#pragma once

#include <trigwave/grid.h>
#include <trigwave/vector.h>

#include <optional>

namespace trigwave {

/// The point values whose quadrature with a field gives that field at the place. Along a direction
/// that the place lacks they are constant. Where x is a radius they are a shell, or at the centre a
/// point. Throws an InputError for a place outside a mesh. Collective.
Vector point_source(const Grid &grid, const std::array<std::optional<double>, 3> &place);

} // namespace trigwave
