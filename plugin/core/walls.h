// Dirichlet walls that hold values other than zero. The field is split into a harmonic function
// with those values and a rest that vanishes on the walls, which is all that a discretization sees.
#pragma once

#include <trigwave/system.h>

namespace trigwave {

/// Whether one of this rank's points lies on such a wall, or has a value that others give it.
bool is_on_dirichlet_wall(const Grid &grid, std::size_t point);

/// Whether so many fields all have the same Δ and the same walls.
bool has_one_laplacian(std::size_t fields, const Discretization &space);

/// The system's discretization along one direction alone, set up for this process.
using LineFactory = std::function<std::unique_ptr<Discretization>(const Axis &)>;

/// Makes the system hold the wall values of the fields `u`, and takes their harmonic parts
/// out of them. Without Dirichlet walls it does nothing. Collective.
void hold_initial_walls(System &system, std::span<Vector> u, const LineFactory &make_line);

} // namespace trigwave
