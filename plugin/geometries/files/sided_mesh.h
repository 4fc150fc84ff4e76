// From the elements of a file to the lines, quadrilaterals or hexahedra that p4est can refine.
#pragma once

#include "geometries/files/stored_mesh.h"

#include <trigwave/geometry.h>

namespace trigwave {

struct SidedMesh {
  /// How far a curved cell is from the straight one, at evenly spaced points, with x running
  /// fastest. A polynomial through those gives the file's shape exactly.
  struct Bend {
    int order = 1;
    std::vector<Place> shifts; ///< empty for a straight cell
  };

  CoarseMesh mesh;
  std::vector<std::string> sides; ///< the groups' names, then their numbers
  bool has_groups = false;        ///< or else the sides are Gmsh's entities
  std::vector<Bend> bends;        ///< for each cell
};

/// If any cell is of another shape, all are split at their midpoints: a triangle into three
/// quadrilaterals, a tetrahedron into four hexahedra. Throws an InputError without a place.
SidedMesh to_sided_mesh(const StoredMesh &stored, int dimension);

} // namespace trigwave
