#include "geometries/files/element_shapes.h"

#include <algorithm>
#include <cmath>

// LAPACK comes with deal.II.
extern "C" void dgels_(const char *transposed, const int *rows, const int *columns, // NOLINT
                       const int *sides, double *a, const int *lda, double *b, const int *ldb,
                       double *work, const int *lwork, int *info, std::size_t length);

namespace trigwave {
namespace {

struct Topology {
  std::vector<Place> corners;
  std::vector<std::vector<unsigned>> edges, faces;
};

const Topology &topology_of(const ElementShape &shape) {
  // clang-format off
  static const std::map<std::pair<int, unsigned>, Topology> all{
      {{1, 2}, {{{0, 0, 0}, {1, 0, 0}}, {{0, 1}}, {}}},
      {{2, 3}, {{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, {{0, 1}, {1, 2}, {2, 0}}, {{0, 1, 2}}}},
      {{2, 4}, {{{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}},
                {{0, 1}, {1, 2}, {2, 3}, {3, 0}}, {{0, 1, 2, 3}}}},
      {{3, 4}, {{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
                {{0, 1}, {1, 2}, {2, 0}, {3, 0}, {3, 2}, {3, 1}},
                {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {3, 1, 2}}}},
      {{3, 6}, {{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}},
                {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 4}, {2, 5}, {3, 4}, {3, 5}, {4, 5}},
                {{0, 2, 1}, {3, 4, 5}, {0, 1, 4, 3}, {0, 3, 5, 2}, {1, 2, 5, 4}}}},
      {{3, 8}, {{{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}},
                {{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 5}, {2, 3}, {2, 6}, {3, 7}, {4, 5}, {4, 7}, {5, 6}, {6, 7}},
                {{0, 3, 2, 1}, {0, 1, 5, 4}, {0, 4, 7, 3}, {1, 2, 6, 5}, {2, 3, 7, 6}, {4, 5, 6, 7}}}}};
  // clang-format on
  return all.at({shape.dimension, shape.corners});
}

/// The nodes times the order, which makes them whole: the corners, the edges, and then the faces
/// and the inside, which are like elements of a lower order.
std::vector<Place> lattice(const ElementShape &shape) {
  const int order = shape.order;
  if (order <= 0)
    return std::vector<Place>(order == 0 ? 1 : 0);
  const auto &[corners, edges, faces] = topology_of(shape);
  std::vector<Place> nodes;
  const auto add = [&, &x = corners](unsigned from, unsigned to, double i, unsigned up, double j) {
    Place &node = nodes.emplace_back();
    for (int d = 0; d < 3; ++d)
      node[d] = order * x[from][d] + i * (x[to][d] - x[from][d]) + j * (x[up][d] - x[from][d]);
  };
  for (unsigned k = 0; k < corners.size(); ++k)
    add(k, k, 0, k, 0);
  for (const std::vector<unsigned> &edge : edges)
    for (int i = 1; i < order; ++i)
      add(edge[0], edge[1], i, edge[0], 0);
  for (const std::vector<unsigned> &face : faces)
    for (const Place &inner :
         lattice({2, static_cast<unsigned>(face.size()), order - (face.size() == 3 ? 3 : 2)}))
      add(face[0], face[1], inner[0] + 1, face.back(), inner[1] + 1);
  if (shape.dimension < 3)
    return nodes;
  const bool is_prism = shape.corners == 6;
  for (const Place &inner :
       lattice(is_prism ? ElementShape{2, 3, order - 3}
                        : ElementShape{3, shape.corners, order - (shape.corners == 4 ? 4 : 2)}))
    for (const Place &height : lattice({1, 2, is_prism ? order - 2 : 0}))
      nodes.push_back({inner[0] + 1, inner[1] + 1, inner[2] + height[0] + 1});
  return nodes;
}

/// Each node of the full element stands for a monomial. One with nodes on its edges alone has those
/// that are beyond the first degree in one factor only: a line, or a prism's triangle.
std::vector<Place> exponents_of(const ElementShape &shape, std::size_t nodes) {
  std::vector<Place> exponents = lattice(shape);
  if (nodes < exponents.size() && shape.corners > 3)
    std::erase_if(exponents, [&](const Place &e) {
      return shape.corners == 6 ? e[0] + e[1] > 1 && e[2] > 1
                                : std::ranges::count_if(e, [](double n) { return n > 1; }) > 1;
    });
  return exponents;
}

} // namespace

std::vector<Place> reference_nodes(const ElementShape &shape) {
  std::vector<Place> nodes = lattice(shape);
  for (Place &node : nodes)
    node = {node[0] / shape.order, node[1] / shape.order, node[2] / shape.order};
  return nodes;
}

// The factors solve Σ factor × monomial(node) = monomial(place), by least squares for a triangle
// that lacks its inner nodes.
std::vector<std::vector<double>> shape_values(const ElementShape &shape, std::size_t nodes,
                                              std::span<const Place> places) {
  const std::vector<Place> exponents = exponents_of(shape, nodes), all = reference_nodes(shape);
  const auto monomials = [&](std::span<const Place> at) {
    std::vector<double> values;
    for (const Place &x : at)
      for (const Place &e : exponents)
        values.push_back(std::pow(2 * x[0] - 1, e[0]) * std::pow(2 * x[1] - 1, e[1]) *
                         std::pow(2 * x[2] - 1, e[2]));
    return values;
  };
  std::vector<double> matrix = monomials(std::span(all).first(nodes)), sides = monomials(places);
  const int rows = static_cast<int>(exponents.size()), columns = static_cast<int>(nodes);
  const int count = static_cast<int>(places.size()), room = 2 * (rows + count);
  std::vector<double> work(room);
  int info = 0;
  dgels_("N", &rows, &columns, &count, matrix.data(), &rows, sides.data(), &rows, work.data(),
         &room, &info, 1);
  std::vector<std::vector<double>> factors;
  for (auto first = sides.begin(); first != sides.end(); first += rows)
    factors.emplace_back(first, first + columns);
  return factors;
}

} // namespace trigwave
