#include "numerics/mesh/mesh.h"

#include <trigwave/error.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

namespace trigwave {

void Mesh::number_locally() {
  const auto for_each_node = [&](auto visit) {
    std::ranges::for_each(cell_nodes, visit);
    for (Constraint &constraint : constraints) {
      visit(constraint.node);
      for (auto &term : constraint.sum)
        visit(term.first);
    }
  };
  const auto is_own = [&](Node node) {
    return node >= first_node && node < first_node + own_nodes;
  };
  for_each_node([&](Node node) {
    if (!is_own(node))
      ghosts.push_back(node);
  });
  std::ranges::sort(ghosts);
  ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());
  for_each_node([&](Node &node) {
    node = is_own(node) ? node - first_node
                        : own_nodes + (std::ranges::lower_bound(ghosts, node) - ghosts.begin());
  });

  const std::vector<std::size_t> ends = ranks.gather(first_node + own_nodes);
  all_nodes = ends.back();
  std::vector<double> wanted(ranks.size()), asked(ranks.size());
  for (const Node ghost : ghosts)
    ++wanted[std::ranges::upper_bound(ends, ghost) - ends.begin()];
  const std::vector<std::size_t> one_each(ranks.size(), 1);
  ranks.exchange(wanted.data(), one_each, asked.data(), one_each);
  ghosts_per_rank.assign(wanted.begin(), wanted.end());
  lent_per_rank.assign(asked.begin(), asked.end());
  wanted.assign(ghosts.begin(), ghosts.end());
  messages.resize(std::accumulate(lent_per_rank.begin(), lent_per_rank.end(), std::size_t{0}));
  ranks.exchange(wanted.data(), ghosts_per_rank, messages.data(), lent_per_rank);
  for (const double node : messages)
    lent.push_back(static_cast<Node>(node) - first_node);
}

void Mesh::complete() {
  number_locally();
  weights.assign(extended_size(), 0);
  for (Vector &coordinates : places)
    coordinates.assign(extended_size(), -HUGE_VAL);
  CellQuadrature quadrature(*this, LineRule::lobatto(degree + 1));
  bool is_inside_out = false;
  for (std::size_t cell = 0; cell < cells(); ++cell) {
    quadrature.move_to(cell);
    for (std::size_t k = 0; k < quadrature.size(); ++k) {
      const Node node = nodes_of(cell)[k];
      is_inside_out = is_inside_out || !(quadrature.inverse[k].determinant() > 0);
      weights[node] += quadrature.weights[k];
      // Cells differ about a node's place by round-off, and the ranks must not.
      for (int d = 0; d < 3; ++d)
        places[d][node] = std::max(places[d][node], d < dimension ? places_of(cell, d)[k] : 0);
    }
  }
  if (ranks.any(is_inside_out))
    throw InputError(fmt::format("a curved cell of degree {} is inside out", degree),
                     "refine the mesh, or bend it less, as gmsh -optimize_ho does");
  condense(weights);
  send_ghosts(weights);
  weights.resize(own_nodes);
  for (Vector &coordinates : places) {
    send_ghosts(coordinates, true);
    coordinates.resize(own_nodes);
  }
  is_bound.assign(extended_size(), false);
  for (const Constraint &constraint : constraints)
    is_bound[constraint.node] = true;
}

std::vector<double> Mesh::values_on(std::size_t cell, const Vector &extended) const {
  std::vector<double> values(nodes_per_cell());
  std::ranges::transform(nodes_of(cell), values.begin(), [&](Node node) { return extended[node]; });
  return values;
}

Vector Mesh::extend(const Vector &own) const {
  Vector extended(extended_size());
  std::copy_n(own.begin(), own_nodes, extended.begin());
  fetch_ghosts(extended);
  return extended;
}

void Mesh::fetch_ghosts(Vector &extended) const {
  for (std::size_t i = 0; i < lent.size(); ++i)
    messages[i] = extended[lent[i]];
  ranks.exchange(messages.data(), lent_per_rank, extended.data() + own_nodes, ghosts_per_rank);
}

void Mesh::send_ghosts(Vector &extended, bool takes_larger) const {
  ranks.exchange(extended.data() + own_nodes, ghosts_per_rank, messages.data(), lent_per_rank);
  for (std::size_t i = 0; i < lent.size(); ++i) {
    double &own = extended[lent[i]];
    own = takes_larger ? std::max(own, messages[i]) : own + messages[i];
  }
}

void Mesh::distribute(Vector &extended) const {
  for (const auto &[node, sum] : constraints) {
    extended[node] = 0;
    for (const auto &[free, factor] : sum)
      extended[node] += factor * extended[free];
  }
}

void Mesh::condense(Vector &extended) const {
  for (const auto &[node, sum] : constraints) {
    for (const auto &[free, factor] : sum)
      extended[free] += factor * extended[node];
    extended[node] = 0;
  }
}

CellQuadrature::CellQuadrature(const Mesh &cells, LineRule line_rule)
    : rule(std::move(line_rule)), weights(power(rule.points.size(), cells.dimension)),
      inverse(weights.size()), mesh(cells),
      to_points(LineMatrix::values(LineRule::lobatto(mesh.degree + 1).points, rule.points)),
      slopes(LineMatrix::slopes(rule.points, rule.points)) {
  places.fill(std::vector<double>(size()));
}

void CellQuadrature::move_to(std::size_t cell) {
  const std::size_t n = rule.points.size();
  std::ranges::fill(inverse, Jacobian());
  for (int d = 0; d < mesh.dimension; ++d) {
    // A small cell far from the origin would lose digits.
    std::vector<double> offsets(mesh.places_of(cell, d).begin(), mesh.places_of(cell, d).end());
    const double corner = offsets[0];
    for (double &offset : offsets)
      offset -= corner;
    offsets = values(offsets);
    for (int e = 0; e < mesh.dimension; ++e) {
      const std::vector<double> slope = along(slopes, power(n, e), offsets);
      for (std::size_t q = 0; q < size(); ++q)
        inverse[q].entries[d][e] = slope[q];
    }
    std::ranges::transform(offsets, places[d].begin(), [&](double x) { return corner + x; });
  }
  const double half = mesh.radial_dimension / 2.0;
  const double sphere = 2 * std::pow(std::numbers::pi, half) / std::tgamma(half);
  for (std::size_t q = 0; q < size(); ++q) {
    weights[q] = inverse[q].determinant();
    for (std::size_t d = 0, rest = q; std::cmp_less(d, mesh.dimension); ++d, rest /= n)
      weights[q] *= rule.weights[rest % n];
    if (mesh.radial_dimension > 1)
      weights[q] *= sphere * std::pow(places[0][q], mesh.radial_dimension - 1);
    inverse[q] = inverse[q].inverse();
  }
}

Place CellQuadrature::inner_place(std::size_t q) const {
  Place place{};
  for (int d = 0; d < 3; ++d)
    place[d] = std::lerp(places[d][q], (places[d].front() + places[d].back()) / 2, 1e-9);
  return place;
}

void CellQuadrature::append_inner_place(std::size_t q, std::array<Vector, 3> &to) const {
  for (int d = 0; d < 3; ++d)
    to[d].push_back(inner_place(q)[d]);
}

std::vector<double> CellQuadrature::values(std::span<const double> at_nodes) const {
  if (rule.points.front() == 0 && to_points.rows == to_points.columns)
    return {at_nodes.begin(), at_nodes.end()};
  return along_all(to_points, mesh.dimension, at_nodes);
}

std::vector<double> CellQuadrature::derivative(std::span<const double> at_points,
                                               int direction) const {
  std::vector<double> result(size());
  for (int e = 0; e < mesh.dimension; ++e) {
    const std::vector<double> slope = along(slopes, power(slopes.rows, e), at_points);
    for (std::size_t q = 0; q < size(); ++q)
      result[q] += inverse[q].entries[e][direction] * slope[q];
  }
  return result;
}

} // namespace trigwave
