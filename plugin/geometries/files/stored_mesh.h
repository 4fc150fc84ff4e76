// What a mesh file holds, in Gmsh's terms, and the readers of the formats.
#pragma once

#include <trigwave/grid.h>

#include <map>
#include <string>
#include <string_view>

namespace trigwave {

struct ElementShape {
  int dimension = 0;
  unsigned corners = 1;
  int order = 1;
};

struct StoredMesh {
  struct Element {
    ElementShape shape;
    std::vector<unsigned> nodes; ///< in Gmsh's order, so the corners come first
    std::vector<long> groups;    ///< one that is negative has a name only
    long entity = 0;             ///< the point, curve, surface or volume that it lies on
  };

  /// The nodes that an affine map, as in CoarseMesh::Tie, takes to others.
  struct Period {
    std::array<double, 12> map;
    std::map<unsigned, unsigned> images;
  };

  std::vector<Place> nodes;
  std::vector<Element> elements;
  std::map<std::pair<int, long>, std::string> names;      ///< of groups, by dimension and number
  std::map<std::string, std::vector<unsigned>> node_sets; ///< each names the faces that it spans
  std::vector<Period> periods;
  bool has_boundary_ids = false; ///< as in deal.II, a face that is in no group has the number 0
};

/// By the file's ending and its first words. Like all below, it runs nothing that the file holds,
/// and throws an InputError that names the file and the line.
StoredMesh parse_mesh(std::string bytes, const std::string &file);

/// The versions 1 to 4.1, as text or in binary.
StoredMesh parse_gmsh(std::string_view bytes, const std::string &file);

/// The legacy format, as text or in binary.
StoredMesh parse_vtk(std::string_view bytes, const std::string &file);

StoredMesh parse_abaqus(std::string_view text, const std::string &file);
StoredMesh parse_unv(std::string_view text, const std::string &file);
StoredMesh parse_ucd(std::string_view text, const std::string &file);

} // namespace trigwave
