// A domain that a file describes.
#include "geometries/coarse_mesh.h"
#include "geometries/files/sided_mesh.h"
#include "numerics/mesh/cell_search.h"
#include "parameters/with_place.h"
#include "text/limits.h"
#include "text/text_file.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>
#include <set>

namespace trigwave {
namespace {

/// Puts neighbours in space next to each other, by halving along each direction in turn.
void order_by_place(std::span<std::size_t> cells, const CoarseMesh &mesh, int dimension, int d) {
  if (cells.size() < 2)
    return;
  const std::size_t half = std::bit_ceil(cells.size()) / 2;
  std::ranges::nth_element(cells, cells.begin() + std::ssize(cells.first(half)), {},
                           [&](std::size_t cell) { return mesh.vertices[mesh.cells[cell][0]][d]; });
  order_by_place(cells.first(half), mesh, dimension, (d + 1) % dimension);
  order_by_place(cells.subspan(half), mesh, dimension, (d + 1) % dimension);
}

class MeshFile final : public Geometry {
public:
  static void declare_parameters(Parameters &parameters) {
    parameters.declare("Path", "", Pattern::path(),
                       "A mesh as Gmsh saves it, whose physical groups name the sides; or one that "
                       "ends in .inp, .ucd, .unv or .vtk.");
  }

  MeshFile(const Parameters &parameters, const Domain &box)
      : dimension(static_cast<int>(box.size())) {
    const std::filesystem::path path = existing_file(parameters, "Path", "a .msh file");
    const StoredMesh stored = parse_mesh(read_bytes(path, limits::mesh_bytes), path.string());
    try {
      content = to_sided_mesh(stored, dimension);
      prepare_search();
      require_glued_cells();
    } catch (const InputError &mistake) {
      throw mistake.at(path.string());
    }
  }

  std::vector<std::string> sides() const override { return content.sides; }
  CoarseMesh coarse_mesh() const override { return content.mesh; }

  Place curved(const Place &straight) const override {
    return is_curved ? curved_in(cell_at[(*search)(straight).cell], straight) : straight;
  }

  Place curved_in(std::size_t cell, const Place &straight) const override {
    const auto &[order, shifts] = content.bends[cell];
    if (shifts.empty())
      return straight;
    const Place in_cell = search->in_cell(place_of[cell], straight).in_cell;
    std::vector<double> nodes, factors{1};
    for (int k = 0; k <= order; ++k)
      nodes.push_back(1.0 * k / order);
    for (int e = 0; e < dimension; ++e)
      factors = along({nodes.size(), 1, LineMatrix::values(nodes, {&in_cell[e], 1}).entries},
                      factors.size(), factors);
    Place place = straight;
    for (std::size_t k = 0; k < shifts.size(); ++k)
      for (int d = 0; d < dimension; ++d)
        place[d] += factors[k] * shifts[k][d];
    return place;
  }

private:
  void prepare_search() {
    const CoarseMesh &mesh = content.mesh;
    cell_at.resize(mesh.cells.size());
    std::iota(cell_at.begin(), cell_at.end(), 0);
    place_of = cell_at;
    order_by_place(cell_at, mesh, dimension, 0);
    straight_cells.dimension = dimension;
    for (const std::size_t cell : cell_at) {
      place_of[cell] = straight_cells.cells();
      is_curved = is_curved || !content.bends[cell].shifts.empty();
      for (const unsigned vertex : std::span(mesh.cells[cell]).first(1 << dimension)) {
        straight_cells.cell_nodes.push_back(vertex);
        for (int d = 0; d < dimension; ++d)
          straight_cells.cell_places[d].push_back(mesh.vertices[vertex][d]);
      }
    }
    search.emplace(straight_cells);
  }

  /// Beside a face on the boundary lies no cell, and within it only its own. A seam may be meant as
  /// a thin wall, which a group that holds nothing else shows.
  void require_glued_cells() const {
    constexpr double hair = 1e-4;
    CoarseMesh mesh = content.mesh;
    std::map<std::array<unsigned, 4>, Place> seams;
    for (const BoundaryFace &face : boundary_faces(mesh, dimension)) {
      const auto place_at = [&](double depth) {
        Place place{};
        for (int k = 0; k < 1 << dimension; ++k)
          for (int d = 0; d < dimension; ++d)
            place[d] += ((k >> face.direction & 1) == face.end ? 1 - depth : depth) *
                        mesh.vertices[mesh.cells[face.cell][k]][d] / (1 << (dimension - 1));
        return place;
      };
      if (const auto inner = (*search)(place_at(0.1));
          inner.outside <= 0 && cell_at[inner.cell] != face.cell)
        refuse("cells overlap", place_at(0.1));
      if (const auto outer = (*search)(place_at(-hair));
          outer.outside <= hair / 2 && cell_at[outer.cell] != face.cell)
        seams[face_key(face.vertices, dimension)] = place_at(0);
    }
    std::set<std::size_t> open_sides;
    for (const auto &[vertices, side] : content.mesh.faces)
      if (!seams.contains(face_key(vertices, dimension)))
        open_sides.insert(side);
    for (const auto &[vertices, side] : content.mesh.faces)
      if (content.has_groups && !open_sides.contains(side))
        seams.erase(face_key(vertices, dimension));
    if (!seams.empty())
      refuse("cells touch or overlap without sharing their nodes, and would hide a wall,",
             seams.begin()->second,
             "; or, if that wall is meant, make its faces a physical group of their own");
  }

  [[noreturn]] void refuse(const std::string &fault, const Place &place,
                           const std::string &otherwise = "") const {
    throw InputError(
        fmt::format("{} at ({:.4g})", fault, fmt::join(std::span(place).first(dimension), ", ")),
        "glue the parts before they are meshed, in Gmsh by BooleanFragments or Coherence" +
            otherwise);
  }

  int dimension;
  SidedMesh content;
  bool is_curved = false;
  Mesh straight_cells;
  std::optional<CellSearch> search;
  std::vector<std::size_t> cell_at, place_of; ///< between the file's order and the search's
};

TRIGWAVE_REGISTER(MeshFile, "Mesh", "a mesh in the format of Gmsh, VTK, Abaqus, I-DEAS or AVS")

} // namespace
} // namespace trigwave
