// A split gives each corner of an element one cell. As many edges meet at the corner as the element
// has dimensions; each subset of them spans a face, and the faces' centres are the cell's vertices.
#include "geometries/files/sided_mesh.h"

#include "geometries/files/element_shapes.h"
#include "numerics/mesh/reference_cell.h"
#include "text/limits.h"

#include <trigwave/error.h>

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>

namespace trigwave {
namespace {

using Element = StoredMesh::Element;
using Vertices = std::array<unsigned, 8>;

/// A set of an element's corners, with a bit for each.
using Corners = unsigned;

std::vector<Corners> facets_of(const Element &element) {
  const std::size_t count = element.shape.corners;
  if (element.shape.dimension == 3 && count == 8)
    return {0x0f, 0xf0, 0x33, 0x66, 0xcc, 0x99};
  if (element.shape.dimension == 3 && count == 6)
    return {007, 070, 033, 066, 055};
  if (element.shape.dimension == 2 && count == 4)
    return {0x3, 0x6, 0xc, 0x9};
  std::vector<Corners> of_simplex;
  for (std::size_t corner = 0; corner < count; ++corner)
    of_simplex.push_back((1U << count) - 1 - (1U << corner));
  return of_simplex;
}

Corners all_corners(const Element &element) { return (1U << element.shape.corners) - 1; }

/// A face's nodes in a form that does not depend on their order.
Vertices key_of(const Element &element, Corners face) {
  Vertices key;
  key.fill(-1U);
  for (std::size_t corner = 0; corner < element.shape.corners; ++corner)
    if ((face >> corner & 1) != 0)
      key[corner] = element.nodes[corner];
  std::ranges::sort(key);
  return key;
}

bool is_hypercube(const Element &element) {
  return element.shape.corners == 1U << element.shape.dimension;
}

/// For each piece of an element, the faces whose centres are its vertices.
std::vector<std::vector<Corners>> pieces_of(const Element &element, bool splits) {
  const std::vector<Corners> facets = facets_of(element);
  const auto spanned_by = [&](Corners some) {
    Corners face = all_corners(element);
    for (const Corners facet : facets)
      face &= (facet & some) == some ? facet : face;
    return face;
  };
  const std::size_t count = element.shape.corners;
  std::vector<std::vector<Corners>> pieces(splits ? count : 1);
  for (std::size_t corner = 0; corner < count; ++corner) {
    if (!splits) { // Gmsh goes round a face
      pieces[0].push_back(1U << (corner ^ (corner >> 1 & 1)));
      continue;
    }
    std::vector<Corners> &faces = pieces[corner] = {1U << corner};
    for (std::size_t other = 0; other < count; ++other)
      if (std::popcount(spanned_by(faces[0] | 1U << other)) == 2 &&
          spanned_by(faces[0] | 1U << other) == (faces[0] | 1U << other))
        for (std::size_t k = 0, known = faces.size(); k < known; ++k)
          faces.push_back(spanned_by(faces[k] | 1U << other));
  }
  return pieces;
}

Place centre_of(Corners face, const auto &place_of_corner) {
  Place place{};
  for (unsigned corner = 0; corner < 8; ++corner)
    for (int d = 0; d < 3 && (face >> corner & 1) != 0; ++d)
      place[d] += place_of_corner(corner)[d] / std::popcount(face);
  return place;
}

/// The evenly spaced points of a piece, in the element's own coordinates.
std::vector<Place> points_of(const std::vector<Corners> &piece, const ElementShape &shape) {
  const std::vector<Place> corners = reference_nodes(shape);
  const std::size_t n = shape.order + 1;
  std::vector<Place> points(power(n, shape.dimension));
  for (std::size_t k = 0; k < piece.size(); ++k) {
    const Place vertex = centre_of(piece[k], [&](unsigned corner) { return corners[corner]; });
    for (std::size_t i = 0; i < points.size(); ++i) {
      double weight = 1;
      for (int e = 0; e < shape.dimension; ++e) {
        const double share = static_cast<double>(i / power(n, e) % n) / shape.order;
        weight *= (k >> e & 1) != 0 ? share : 1 - share;
      }
      for (int d = 0; d < 3; ++d)
        points[i][d] += weight * vertex[d];
    }
  }
  return points;
}

class Splitter {
public:
  Splitter(const StoredMesh &file, bool is_needed, std::vector<Place> &made)
      : stored(file), splits(is_needed), vertices(made) {}

  std::vector<Vertices> pieces(const Element &element) {
    std::vector<Vertices> result;
    for (const std::vector<Corners> &faces : pieces_of(element, splits)) {
      result.emplace_back();
      for (std::size_t k = 0; k < faces.size(); ++k)
        result.back().at(k) = centre(element, faces[k]);
    }
    return result;
  }

  /// For each of those pieces.
  std::vector<SidedMesh::Bend> bends(const Element &element) {
    const ElementShape &shape = element.shape;
    std::vector<SidedMesh::Bend> result(splits ? shape.corners : 1);
    if (shape.order == 1 || shape.dimension == 1)
      return result;
    const Place &origin = stored.nodes[element.nodes[0]], &next = stored.nodes[element.nodes[1]];
    double bulge = 0;
    auto bend = result.begin();
    for (const Factors &of_piece : factors_for(element)) {
      for (const std::vector<double> &factors : of_piece) {
        Place &shift = bend->shifts.emplace_back();
        for (std::size_t k = 0; k < factors.size(); ++k)
          for (int d = 0; d < 3; ++d)
            shift[d] += factors[k] * (stored.nodes[element.nodes[k]][d] - origin[d]);
        bulge = std::max(bulge, std::hypot(shift[0], shift[1], shift[2]));
      }
      bend++->order = shape.order;
    }
    // Gmsh places the nodes of a straight edge to about twelve digits.
    if (bulge < 1e-10 * std::hypot(next[0] - origin[0], next[1] - origin[1], next[2] - origin[2]))
      result.assign(result.size(), {});
    return result;
  }

private:
  using Factors = std::vector<std::vector<double>>; ///< `[point][node]`

  /// Of the nodes in the shifts of each piece: the element's polynomial less its corners'.
  const std::vector<Factors> &factors_for(const Element &element) {
    const ElementShape &shape = element.shape;
    const auto [entry, is_new] =
        known_factors.try_emplace({shape.corners, shape.order, element.nodes.size()});
    if (!is_new)
      return entry->second;
    for (const std::vector<Corners> &piece : pieces_of(element, splits)) {
      const std::vector<Place> points = points_of(piece, shape);
      Factors &factors =
          entry->second.emplace_back(shape_values(shape, element.nodes.size(), points));
      const Factors straight =
          shape_values({shape.dimension, shape.corners}, shape.corners, points);
      for (std::size_t i = 0; i < points.size(); ++i)
        for (std::size_t k = 0; k < shape.corners; ++k)
          factors[i][k] -= straight[i][k];
    }
    return entry->second;
  }

  unsigned centre(const Element &element, Corners face) {
    const auto [entry, is_new] = numbers.emplace(key_of(element, face), vertices.size());
    if (is_new)
      vertices.push_back(
          centre_of((1U << std::popcount(face)) - 1,
                    [&, &key = entry->first](unsigned k) { return stored.nodes[key[k]]; }));
    return entry->second;
  }

  const StoredMesh &stored;
  bool splits;
  std::vector<Place> &vertices;
  std::map<Vertices, unsigned> numbers;
  std::map<std::tuple<unsigned, int, std::size_t>, std::vector<Factors>> known_factors;
};

/// Version 2.2 repeats a cell for each group that it is in.
std::vector<const Element *> cells_of(const StoredMesh &stored, int dimension) {
  int highest = 0;
  std::set<Vertices> seen;
  std::vector<const Element *> cells;
  for (const Element &element : stored.elements) {
    highest = std::max(highest, element.shape.dimension);
    if (element.shape.dimension == dimension &&
        seen.insert(key_of(element, all_corners(element))).second)
      cells.push_back(&element);
  }
  if (highest > dimension)
    throw InputError(fmt::format("the mesh has {} dimensions", highest),
                     fmt::format("set Dimension = {}", highest));
  if (cells.empty())
    throw InputError(fmt::format("the mesh has no cells of dimension {}", dimension),
                     fmt::format("check Dimension; mesh with gmsh -{}; and if there are physical "
                                 "groups, add a Physical {}, since Gmsh saves nothing else",
                                 dimension,
                                 std::array{"Curve", "Surface", "Volume"}.at(dimension - 1)));
  return cells;
}

/// Sets the coordinates beyond the dimension to zero, if they are all the same.
void flatten(std::vector<Place> &vertices, int dimension) {
  const Place first = vertices[0];
  double size = 0, bulge = 0;
  for (Place &place : vertices)
    for (int d = 0; d < 3; ++d) {
      double &extent = d < dimension ? size : bulge;
      extent = std::max(extent, std::abs(place[d] - first[d]));
      place[d] = d < dimension ? place[d] : 0;
    }
  if (bulge > 1e-9 * size)
    throw InputError(dimension == 1 ? "the mesh does not lie along x"
                                    : "the mesh does not lie in a plane of x and y",
                     "turn it into that position; equations on curves and surfaces are not solved");
}

/// Checkpoints of release 1.1 number the nodes of clockwise cells as its GridIn turned them.
void turn_as_deal_ii(Vertices &cell, const std::vector<Place> &vertices) {
  const Place &a = vertices[cell[0]], &b = vertices[cell[1]], &c = vertices[cell[2]];
  if ((b[0] - a[0]) * (c[1] - a[1]) < (b[1] - a[1]) * (c[0] - a[0]))
    std::swap(cell[1], cell[2]);
}

using Faces = std::vector<const Element *>;

/// The facets that belong to one cell alone, by their keys.
std::map<Vertices, Element> boundary_of(const std::vector<const Element *> &cells) {
  std::map<Vertices, std::pair<const Element *, Corners>> lonely;
  for (const Element *cell : cells)
    for (const Corners facet : facets_of(*cell))
      if (const auto [entry, is_new] = lonely.try_emplace(key_of(*cell, facet), cell, facet);
          !is_new)
        lonely.erase(entry);
  std::map<Vertices, Element> faces;
  for (const auto &[key, entry] : lonely) {
    const auto &[cell, facet] = entry;
    Element &face = faces[key];
    face.shape = {cell->shape.dimension - 1, static_cast<unsigned>(std::popcount(facet))};
    for (unsigned corner = 0; corner < cell->shape.corners; ++corner)
      if ((facet >> corner & 1) != 0)
        face.nodes.push_back(cell->nodes[corner]);
    if (face.shape.corners == 4 && facet != 0x0f && facet != 0xf0) // it joins bottom and top
      std::swap(face.nodes[2], face.nodes[3]);
    // In one dimension deal.II numbers the upper end 1.
    face.entity = face.shape.dimension == 0 && facet == 2 ? 1 : 0;
  }
  return faces;
}

/// The faces on the boundary by their groups or, if no face has one, by their entities.
std::map<long, Faces> grouped_faces(const StoredMesh &stored,
                                    const std::map<Vertices, Element> &boundary, int dimension) {
  std::map<long, Faces> by_group, by_entity;
  std::set<Vertices> grouped;
  for (const Element &face : stored.elements)
    if (const Vertices key = key_of(face, all_corners(face));
        face.shape.dimension == dimension - 1 && boundary.contains(key)) {
      for (const long group : face.groups)
        by_group[group].push_back(&face);
      by_entity[face.entity].push_back(&face);
      if (std::ranges::any_of(face.groups, [](long group) { return group >= 0; }))
        grouped.insert(key);
    }
  for (const auto &[key, face] : boundary)
    if (stored.has_boundary_ids && !grouped.contains(key))
      by_group[face.entity].push_back(&face);
  return by_group.empty() ? by_entity : by_group;
}

void add_sides(const StoredMesh &stored, const std::map<Vertices, Element> &boundary, int dimension,
               Splitter &splitter, SidedMesh &result) {
  std::map<std::string, std::size_t> known;
  const auto add_side = [&](const std::string &name, const Faces &faces) {
    const auto [side, is_new] = known.emplace(name, result.sides.size());
    if (is_new)
      result.sides.push_back(name);
    for (const Element *face : faces)
      for (const Vertices &piece : splitter.pieces(*face))
        result.mesh.faces.push_back({{piece[0], piece[1], piece[2], piece[3]}, side->second});
  };
  const std::map<long, Faces> groups = grouped_faces(stored, boundary, dimension);
  for (const auto &[number, faces] : groups) {
    result.has_groups = result.has_groups || !faces[0]->groups.empty();
    if (const auto name = stored.names.find({dimension - 1, number});
        name != stored.names.end() && !name->second.empty() && !faces[0]->groups.empty())
      add_side(name->second, faces);
  }
  for (const auto &[name, nodes] : stored.node_sets) {
    const std::set<unsigned> members(nodes.begin(), nodes.end());
    Faces faces;
    for (const auto &[key, face] : boundary)
      if (std::ranges::all_of(face.nodes, [&](unsigned node) { return members.contains(node); }))
        faces.push_back(&face);
    if (!faces.empty() && !known.contains(name))
      add_side(name, faces);
  }
  for (const auto &[number, faces] : groups)
    if (number >= 0 && !known.contains(std::to_string(number)))
      add_side(std::to_string(number), faces);
}

void add_ties(const StoredMesh &stored, const std::map<Vertices, Element> &boundary,
              Splitter &splitter, CoarseMesh &mesh) {
  for (const auto &[map, images] : stored.periods)
    for (const auto &[key, face] : boundary) {
      Element image = face;
      for (unsigned &node : image.nodes)
        node = images.contains(node) ? images.at(node) : -1U;
      const Vertices other = key_of(image, all_corners(image));
      if (other == key || std::ranges::count(image.nodes, -1U) > 0 || !boundary.contains(other))
        continue;
      const std::vector<Vertices> from = splitter.pieces(face), to = splitter.pieces(image);
      for (std::size_t k = 0; k < from.size(); ++k)
        mesh.ties.push_back({{{{from[k][0], from[k][1], from[k][2], from[k][3]},
                               {to[k][0], to[k][1], to[k][2], to[k][3]}}},
                             map});
    }
}

} // namespace

SidedMesh to_sided_mesh(const StoredMesh &stored, int dimension) {
  const std::vector<const Element *> cells = cells_of(stored, dimension);
  const bool splits = !std::ranges::all_of(cells, [](auto cell) { return is_hypercube(*cell); });
  std::size_t count = 0;
  for (const Element *cell : cells)
    count += splits ? cell->shape.corners : 1;
  if (count > limits::mesh_cells)
    throw InputError(
        fmt::format("the mesh makes {} cells, and the limit is {}", count, limits::mesh_cells),
        "save a coarser mesh, and let Refinements refine it");

  SidedMesh result;
  Splitter splitter(stored, splits, result.mesh.vertices);
  for (const Element *cell : cells) {
    std::ranges::copy(splitter.pieces(*cell), std::back_inserter(result.mesh.cells));
    std::ranges::move(splitter.bends(*cell), std::back_inserter(result.bends));
  }

  const std::size_t vertices_of_cells = result.mesh.vertices.size();
  const std::map<Vertices, Element> boundary = boundary_of(cells);
  add_sides(stored, boundary, dimension, splitter, result);
  add_ties(stored, boundary, splitter, result.mesh);
  if (result.mesh.vertices.size() > vertices_of_cells)
    throw InputError("a face on the boundary has other edges than its cell",
                     "list the corners of both in Gmsh's order");
  flatten(result.mesh.vertices, dimension);
  for (std::size_t k = 0; k < count && stored.has_boundary_ids && dimension == 2; ++k)
    if (result.bends[k].shifts.empty())
      turn_as_deal_ii(result.mesh.cells[k], result.mesh.vertices);
  for (CoarseMesh::Tie &tie : result.mesh.ties)
    std::fill(tie.map.begin() + 4 * dimension, tie.map.end(), 0);
  return result;
}

} // namespace trigwave
