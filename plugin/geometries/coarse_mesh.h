// Checks a geometry's cells, and finds its boundary.
#pragma once

#include <trigwave/sides.h>

namespace trigwave {

/// Fills in the region's coarse mesh, and adds to its sides and parts what the mesh has beyond the
/// named sides. Throws an InputError, without a place, for cells that make no mesh.
void take_coarse_mesh(Region &region);

/// The box around the curved mesh.
Domain bounding_box(const Region &region);

/// The vertices of a face in ascending order, by which it is known from either side.
std::array<unsigned, 4> face_key(std::array<unsigned, 4> vertices, int dimension);

} // namespace trigwave
