// The polynomials by which the further nodes of an element bend it.
#pragma once

#include "geometries/files/stored_mesh.h"

#include <span>

namespace trigwave {

/// Where Gmsh puts an element's nodes, in its order, within the unit cube.
std::vector<Place> reference_nodes(const ElementShape &shape);

/// For each of some places in that cube, the factors of the element's first `nodes` nodes in the
/// polynomial through them: `[place][node]`.
std::vector<std::vector<double>> shape_values(const ElementShape &shape, std::size_t nodes,
                                              std::span<const Place> places);

} // namespace trigwave
