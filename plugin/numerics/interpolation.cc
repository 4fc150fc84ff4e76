#include "numerics/interpolation.h"

#include "numerics/grid_lines.h"
#include "numerics/mesh/cell_measures.h"
#include "numerics/mesh/cell_search.h"
#include "numerics/mesh/sampling.h"

#include <trigwave/error.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numbers>

namespace trigwave {

namespace {

/// A value between the points of a series costs as much as all of them. On twice the points, local
/// polynomials do nearly as well.
Grid with_local_interpolants(const Grid &grid) {
  std::vector<Axis> axes = grid.axes;
  for (Axis &axis : axes)
    if (axis.interpolant == Interpolant::trigonometric) {
      axis = Axis::uniform(axis, 2 * axis.size() - (axis.is_periodic() ? 0 : 1));
      axis.interpolant = Interpolant::stencil;
      axis.degree = 15;
    }
  return Grid::shared_evenly(std::move(axes), grid.communicator);
}

} // namespace

Interpolation::Interpolation(const Grid &from, const Grid &to) : stages{from} {
  if (!from.is_tensor() || !to.is_tensor()) {
    if (from.is_tensor())
      *this = Interpolation(from, with_local_interpolants(from));
    sampling = std::make_shared<Sampling>(stages.back(), to.places());
    return;
  }
  for (int d = from.dimension() - 1; d >= 0; --d) {
    Grid next = d == 0 ? to : stages.back();
    next.axes[d] = to.axes[d];
    stages.push_back(std::move(next));
    along.emplace_back(from.axes[d], to.axes[d]);
  }
}

Vector Interpolation::operator()(const Vector &values) {
  Vector result;
  for (std::size_t i = 0; i < along.size(); ++i)
    result = map_lines(stages[i], i == 0 ? values : result, static_cast<int>(along.size() - 1 - i),
                       stages[i + 1],
                       [&](const double *line, double *mapped) { along[i](line, mapped); });
  if (sampling)
    return (*sampling)(along.empty() ? values : result);
  return result;
}

Vector interpolate(const Grid &from, const Vector &values, const Grid &to) {
  return Interpolation(from, to)(values);
}

Vector differentiate(const Grid &grid, const Vector &values, int direction) {
  if (!grid.is_tensor())
    return differentiate(*grid.mesh, values, direction);
  const Axis &axis = grid.axes[direction];
  if (axis.interpolant != Interpolant::trigonometric) {
    std::vector<Weights> slopes;
    for (const double x : axis.points)
      slopes.push_back(slope_weights(axis, x));
    return map_lines(grid, values, direction, grid, [&](const double *line, double *result) {
      for (std::size_t i = 0; i < axis.size(); ++i)
        result[i] = weighted_sum(slopes[i], line);
    });
  }

  LineSeries series(axis, axis.size());
  const double spacing = 2 * std::numbers::pi / series.period_length();
  return map_lines(grid, values, direction, grid, [&](const double *line, double *result) {
    series.load(line);
    const auto modes = series.coefficients();
    for (std::size_t k = 0; k < modes.size(); ++k)
      modes[k] *= std::complex<double>(0, k * spacing);
    const Vector &slope = series.sample(series.period());
    for (std::size_t i = 0; i < axis.size(); ++i)
      result[i] = slope[i] + (series.ramp(1) - series.ramp(0)) / axis.length();
  });
}

Probe::Probe(const Grid &grid, const Place &place) {
  terms.fill({{0, 1}});
  if (!grid.is_tensor()) {
    find_in_mesh(*grid.mesh, place);
    return;
  }
  std::size_t stride = 1;
  for (int d = grid.dimension() - 1; d >= 0; --d) {
    const std::size_t first = d == 0 ? grid.first_plane : 0;
    const std::size_t count = d == 0 ? grid.planes : grid.axes[d].size();
    terms[d].clear();
    for (const auto &[point, factor] : value_weights(grid.axes[d], place[d]))
      if (point >= first && point < first + count)
        terms[d].push_back({(point - first) * stride, factor});
    stride *= grid.axes[d].size();
  }
}

// One rank finds the cell, and hands the factors of its nodes to their owners.
void Probe::find_in_mesh(const Mesh &mesh, const Place &place) {
  const CellSearch search(mesh);
  const CellSearch::Found found = search(place);
  const double least = -mesh.ranks.max(-found.outside);
  // Cells of a low degree cut a curved boundary short.
  if (least > std::max(0.3 / power(4, mesh.degree - 1), 1e-3))
    throw InputError(fmt::format("the probe at ({}) is outside the domain",
                                 fmt::join(std::span(place).first(mesh.dimension), ", ")));
  Vector factors(mesh.extended_size());
  if (mesh.ranks.max(found.outside == least ? mesh.ranks.rank() : -1) == mesh.ranks.rank()) {
    const std::vector<double> shapes = search.shape_values(found.in_cell);
    for (std::size_t k = 0; k < shapes.size(); ++k)
      factors[mesh.nodes_of(found.cell)[k]] = shapes[k];
  }
  mesh.send_ghosts(factors);
  terms[0].clear();
  for (std::size_t node = 0; node < mesh.own_nodes; ++node)
    if (factors[node] != 0)
      terms[0].push_back({node, factors[node]});
}

Vector Probe::weights(std::size_t nodes) const {
  Vector factors(nodes);
  for (const auto &[node, weight] : terms[0])
    factors[node] = weight;
  return factors;
}

double Probe::local_share(const Vector &values) const {
  double sum = 0;
  for (const Term &x : terms[0])
    for (const Term &y : terms[1])
      for (const Term &z : terms[2])
        sum += x.weight * y.weight * z.weight * values[x.offset + y.offset + z.offset];
  return sum;
}

} // namespace trigwave
