// Checks a geometry's cells, and finds its boundary.
#pragma once

#include <trigwave/sides.h>

namespace trigwave {

/// Fills in the region's coarse mesh, and adds to its sides and parts what the mesh has beyond the
/// named sides. Throws an InputError, without a place, for cells that make no mesh.
void take_coarse_mesh(Region &region);

/// A face that has one cell, with its vertices in the cell's order.
struct BoundaryFace {
  std::array<unsigned, 4> vertices;
  std::size_t cell;
  int direction, end; ///< in the cell
};

/// Checks the cells likewise, and turns them all one way.
std::vector<BoundaryFace> boundary_faces(CoarseMesh &mesh, int dimension);

/// Takes the tied faces off the boundary. But those on a side that `is_wall` are untied instead.
void close_ties(Region &region, FunctionRef<bool(std::size_t side)> is_wall);

/// A place where the boundary has a corner or an edge that points into the domain.
std::optional<Place> inward_corner(const Region &region);

/// The box around the curved mesh.
Domain bounding_box(const Region &region);

/// The vertices of a face in ascending order, by which it is known from either side.
std::array<unsigned, 4> face_key(std::array<unsigned, 4> vertices, int dimension);

} // namespace trigwave
