// Any bytes, as a mesh file of any format, are refused with an InputError or give a mesh that hangs
// together.
#include "geometries/files/sided_mesh.h"
#include "require.h"

#include <trigwave/error.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <set>

using namespace trigwave;

namespace {

void check(const SidedMesh &made, int dimension) {
  std::set<unsigned> used;
  for (const auto &cell : made.mesh.cells) {
    const std::set<unsigned> own(cell.begin(), cell.begin() + (1 << dimension));
    require(own.size() == 1U << dimension, "a cell's vertices differ");
    used.insert(own.begin(), own.end());
  }
  require(used.size() == made.mesh.vertices.size() && *used.rbegin() + 1 == used.size(),
          "the cells use all vertices, and no others");
  for (const Place &place : made.mesh.vertices)
    require(std::isfinite(place[0] + place[1] + place[2]), "the vertices are finite");
  for (const CoarseMesh::Face &face : made.mesh.faces)
    require(face.side < made.sides.size() && std::ranges::max(face.vertices) < used.size(),
            "a face has a side and vertices");
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *bytes, std::size_t size) {
  for (const char *name : {"a.msh", "a.inp", "a.unv"})
    try {
      const StoredMesh stored = parse_mesh(std::string(bytes, bytes + size), name);
      int dimension = 1;
      for (const StoredMesh::Element &element : stored.elements)
        dimension = std::max(dimension, element.shape.dimension);
      check(to_sided_mesh(stored, dimension), dimension);
    } catch (const InputError &) {
    }
  return 0;
}
