#include "geometries/coarse_mesh.h"

#include "numerics/mesh/reference_cell.h"

#include <trigwave/error.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numbers>
#include <set>
#include <utility>

namespace trigwave {
namespace {

using Cell = std::array<unsigned, 8>;
using FaceVertices = std::array<unsigned, 4>;

class Checker {
public:
  Checker(CoarseMesh &checked, int directions)
      : mesh(checked), dimension(directions), corners(1U << dimension) {}

  /// Drops the vertices that no cell has, and turns all cells one way.
  void orient() {
    if (mesh.cells.empty())
      throw InputError(fmt::format("the mesh has no cells of dimension {}", dimension));
    constexpr unsigned unused = std::numeric_limits<unsigned>::max();
    std::vector<unsigned> numbers(mesh.vertices.size(), unused);
    std::vector<Place> used;
    for (Cell &cell : mesh.cells)
      for (unsigned &vertex : std::span(cell).first(corners)) {
        if (vertex >= numbers.size())
          throw InputError("a cell of the mesh has a vertex that does not exist");
        if (numbers[vertex] == unused) {
          numbers[vertex] = used.size();
          used.push_back(mesh.vertices[vertex]);
        }
        vertex = numbers[vertex];
      }
    const auto renumber = [&](FaceVertices &face) {
      for (unsigned &vertex : face)
        vertex = vertex < numbers.size() ? numbers[vertex] : unused;
    };
    for (CoarseMesh::Face &face : mesh.faces)
      renumber(face.vertices);
    for (CoarseMesh::Tie &tie : mesh.ties)
      std::ranges::for_each(tie.faces, renumber);
    mesh.vertices = std::move(used);

    for (Cell &cell : mesh.cells) {
      if (volume_at(cell, 0) < 0)
        for (unsigned k = 0; k < corners; k += 2)
          std::swap(cell[k], cell[k + 1]);
      for (unsigned k = 0; k < corners; ++k)
        if (!(volume_at(cell, k) > 1e-10))
          refuse(cell, "is flat, twisted or not convex");
    }
  }

  std::vector<BoundaryFace> boundary() const {
    struct Seen {
      BoundaryFace face;
      int cells, sense;
    };
    std::map<FaceVertices, Seen> faces;
    for (const Cell &cell : mesh.cells)
      for (int d = 0; d < dimension; ++d)
        for (const int end : {0, 1}) {
          FaceVertices face{};
          for (int k = 0, found = 0; k < 1 << dimension; ++k)
            if ((k >> d & 1) == end)
              face.at(found++) = cell[k];
          const int sense = sense_of(face) * ((d + end) % 2 == 0 ? 1 : -1);
          const BoundaryFace own{face, static_cast<std::size_t>(&cell - mesh.cells.data()), d, end};
          Seen &seen = faces.try_emplace(face_key(face, dimension), own, 0, -sense).first->second;
          if (++seen.cells > 2 || seen.sense == sense)
            refuse(cell, "is inverted, or overlaps its neighbour");
          seen.sense = sense;
        }
    std::vector<BoundaryFace> lonely;
    for (const auto &[key, seen] : faces)
      if (seen.cells == 1)
        lonely.push_back(seen.face);
    return lonely;
  }

private:
  /// Of the edges at a corner, each made of length 1.
  double volume_at(const Cell &cell, unsigned corner) const {
    Jacobian edges;
    for (int e = 0; e < dimension; ++e) {
      const Place &from = mesh.vertices[cell[corner & ~(1U << e)]];
      const Place &to = mesh.vertices[cell[corner | 1U << e]];
      const double length = std::hypot(to[0] - from[0], to[1] - from[1], to[2] - from[2]);
      for (int d = 0; d < dimension; ++d)
        edges.entries[d][e] = (to[d] - from[d]) / length;
    }
    return edges.determinant();
  }

  /// Which way round a face runs, told by its vertices' numbers.
  int sense_of(const FaceVertices &face) const {
    if (dimension < 3)
      return dimension == 1 || face[0] < face[1] ? 1 : -1;
    const FaceVertices ring{face[0], face[1], face[3], face[2]};
    const auto first = std::ranges::min_element(ring) - ring.begin();
    return ring[(first + 1) % 4] < ring[(first + 3) % 4] ? 1 : -1;
  }

  [[noreturn]] void refuse(const Cell &cell, const char *fault) const {
    throw InputError(
        fmt::format("the mesh's cell with a corner at ({:.6g}) {}",
                    fmt::join(std::span(mesh.vertices[cell[0]]).first(dimension), ", "), fault),
        "mesh the domain again");
  }

  CoarseMesh &mesh;
  int dimension;
  unsigned corners;
};

/// The angle of a curved cell between its directions d and e, at a corner or, in three dimensions,
/// halfway along the edge that begins there.
double angle_at(const Region &region, std::size_t cell, int corner, int d, int e) {
  const auto tangent = [&](int along) {
    std::array<Place, 2> ends{};
    for (const int end : {0, 1}) {
      for (int k = 0; k < 1 << region.dimension; ++k) {
        double weight = 1;
        for (int i = 0; i < region.dimension; ++i) {
          const double far = (i == d || i == e ? 0 : 0.5) + (i == along ? 1e-5 * end : 0);
          weight *= ((k ^ corner) >> i & 1) != 0 ? far : 1 - far;
        }
        for (int i = 0; i < 3; ++i)
          ends[end][i] += weight * region.coarse.vertices[region.coarse.cells[cell][k]][i];
      }
      ends[end] = region.geometry->curved_in(cell, ends[end]);
    }
    return along == region.dimension
               ? Place{0, 0, 1}
               : Place{ends[1][0] - ends[0][0], ends[1][1] - ends[0][1], ends[1][2] - ends[0][2]};
  };
  const auto dot = [](const Place &u, const Place &v) {
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
  };
  const Place a = tangent(d), b = tangent(e), edge = tangent(3 - d - e);
  const auto across = [&](const Place &u, const Place &v) {
    return dot(u, v) - dot(u, edge) * dot(v, edge) / dot(edge, edge);
  };
  return std::acos(across(a, b) / std::sqrt(across(a, a) * across(b, b)));
}

} // namespace

FaceVertices face_key(FaceVertices vertices, int dimension) {
  std::fill(vertices.begin() + (1 << (dimension - 1)), vertices.end(), 0);
  std::ranges::sort(vertices);
  return vertices;
}

std::vector<BoundaryFace> boundary_faces(CoarseMesh &mesh, int dimension) {
  Checker checker(mesh, dimension);
  checker.orient();
  return checker.boundary();
}

void take_coarse_mesh(Region &region) {
  CoarseMesh &mesh = region.coarse = region.geometry->coarse_mesh();
  std::map<FaceVertices, FaceVertices> boundary;
  for (const BoundaryFace &face : boundary_faces(mesh, region.dimension))
    boundary[face_key(face.vertices, region.dimension)] = face.vertices;
  std::map<FaceVertices, std::set<std::size_t>> sides_of_faces;
  for (const CoarseMesh::Face &face : std::exchange(mesh.faces, {}))
    if (face.side < region.sides.size())
      sides_of_faces[face_key(face.vertices, region.dimension)].insert(face.side);

  const std::size_t unnamed = region.sides.size();
  if (!std::ranges::all_of(boundary,
                           [&](auto &face) { return sides_of_faces.contains(face.first); })) {
    region.sides.emplace_back("unnamed");
    region.parts.push_back({unnamed});
  }
  std::vector<bool> has_face(region.sides.size());
  for (const auto &[key, vertices] : boundary) {
    const auto &listed = sides_of_faces.try_emplace(key, std::set{unnamed}).first->second;
    const std::vector<std::size_t> sides(listed.begin(), listed.end());
    const std::size_t part = std::ranges::find(region.parts, sides) - region.parts.begin();
    if (part == region.parts.size())
      region.parts.push_back(sides);
    mesh.faces.push_back({vertices, part});
    for (const std::size_t side : sides)
      has_face[side] = true;
  }
  // A group of faces inside the domain can have no condition.
  for (std::size_t side = 0; side < has_face.size(); ++side)
    if (!has_face[side])
      region.sides[side].clear();
}

void close_ties(Region &region, FunctionRef<bool(std::size_t side)> is_wall) {
  const auto key = [&](const FaceVertices &face) { return face_key(face, region.dimension); };
  std::set<FaceVertices> walls, tied;
  for (const auto &[vertices, part] : region.coarse.faces)
    if (std::ranges::any_of(region.parts[part], is_wall))
      walls.insert(key(vertices));
  std::erase_if(region.coarse.ties, [&](const CoarseMesh::Tie &tie) {
    return walls.contains(key(tie.faces[0])) || walls.contains(key(tie.faces[1]));
  });
  for (const CoarseMesh::Tie &tie : region.coarse.ties)
    tied.insert({key(tie.faces[0]), key(tie.faces[1])});
  std::erase_if(region.coarse.faces, [&](auto &face) { return tied.contains(key(face.vertices)); });
}

// The angles of the cells around a corner add up. Curved cells meet with kinks of a few degrees.
std::optional<Place> inward_corner(const Region &region) {
  const int dimension = region.dimension;
  std::map<std::pair<unsigned, unsigned>, double> angles; // by a vertex twice, or by an edge
  for (const CoarseMesh::Face &face : region.coarse.faces)
    for (int k = 0; k < 1 << (dimension - 1); ++k)
      for (const int step : {1, 2})
        angles[std::minmax(face.vertices[k], face.vertices[dimension == 3 ? k ^ step : k])] = 0;
  for (std::size_t cell = 0; cell < region.coarse.cells.size(); ++cell)
    for (int d = 0; d < dimension; ++d)
      for (int e = 0; e < d; ++e)
        for (int k = 0; k < 1 << dimension; ++k) {
          const Cell &vertices = region.coarse.cells[cell];
          const int other = dimension == 3 ? k | 1 << (3 - d - e) : k;
          const auto angle = angles.find(std::minmax(vertices[k], vertices[other]));
          if (angle == angles.end() || (dimension == 3 && other == k))
            continue;
          if (angle->second += angle_at(region, cell, k, d, e);
              angle->second > std::numbers::pi + 0.05)
            return region.geometry->curved_in(cell, region.coarse.vertices[vertices[k]]);
        }
  return std::nullopt;
}

Domain bounding_box(const Region &region) {
  Domain box(region.dimension, {HUGE_VAL, -HUGE_VAL, Boundary::neumann});
  const int samples = region.coarse.faces.size() < 1000 ? 16 : 1;
  for (const CoarseMesh::Face &face : region.coarse.faces)
    for (int i = 0; i <= samples; ++i)
      for (int j = 0; j <= (region.dimension > 2 ? samples : 0); ++j) {
        Place place{};
        for (int d = 0; d < region.dimension; ++d) {
          const auto x = [&](int k) { return region.coarse.vertices[face.vertices[k]][d]; };
          const double s = region.dimension > 1 ? 1.0 * i / samples : 0;
          place[d] =
              std::lerp(std::lerp(x(0), x(1), s), std::lerp(x(2), x(3), s), 1.0 * j / samples);
        }
        place = region.geometry->curved(place);
        for (int d = 0; d < region.dimension; ++d) {
          box[d].lower = std::min(box[d].lower, place[d]);
          box[d].upper = std::max(box[d].upper, place[d]);
        }
      }
  return box;
}

} // namespace trigwave
