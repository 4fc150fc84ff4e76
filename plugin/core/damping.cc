#include "core/damping.h"

#include "core/domain/matched_layers.h"
#include "core/layers.h"
#include "numerics/batch_pointers.h"
#include "numerics/mesh/mesh.h"

#include <algorithm>

namespace trigwave {
namespace {

/// Where γ jumps from one cell to the next, a node has the mean over its cells.
void average_over_cells(const Mesh &mesh, Vectors &gamma,
                        FunctionRef<void(const Points &, Outputs)> find_rates) {
  CellQuadrature cell(mesh, LineRule::lobatto(mesh.degree + 1));
  Vectors sums(gamma.size() + 1, Vector(mesh.extended_size()));
  Vectors rates(gamma.size(), Vector(cell.size()));
  std::array<Vector, 3> places;
  for (std::size_t number = 0; number < mesh.cells(); ++number) {
    cell.move_to(number);
    places.fill({});
    for (std::size_t q = 0; q < cell.size(); ++q)
      cell.append_inner_place(q, places);
    for_each_batch(places, 0, [&](const Points &at) { find_rates(at, OutputPointers(rates, at)); });
    for (std::size_t k = 0; k < sums.size(); ++k)
      for (std::size_t q = 0; q < cell.size(); ++q)
        sums[k][mesh.nodes_of(number)[q]] += cell.weights[q] * (k < rates.size() ? rates[k][q] : 1);
  }
  for (Vector &sum : sums)
    mesh.send_ghosts(sum);
  for (std::size_t k = 0; k < gamma.size(); ++k)
    for (std::size_t i = 0; i < mesh.own_nodes; ++i)
      gamma[k][i] = sums.back()[i] > 0 ? sums[k][i] / sums.back()[i] : gamma[k][i];
}

} // namespace

Damping::Damping(const Problem &problem, const Form &form, const Discretization &discretization,
                 bool splits)
    : space(discretization), rates(form.fields()) {
  const Grid &grid = space.grid();
  const Region &region = space.sides(0).region;
  const Domain box(grid.axes.begin(), grid.axes.end());
  const Layers layers(problem, form_of(problem, grid.dimension()), box, region);
  const bool has_own = form.has_damping(), has_layers = layers.exist() && !has_matched_layers(box);
  largest_rate = largest_rest = largest_matched_rate(problem, box);
  if (!has_own && !has_layers && !region.has_condition(&Condition::damps))
    return;

  Vectors gamma(rates.size(), Vector(grid.local_size()));
  const auto find_rates = [&](const Points &at, Outputs results) {
    const Outputs own = batch_arrays(2 * gamma.size()).last(gamma.size());
    if (has_own)
      problem.damping(at, own);
    if (has_layers)
      layers.find_rates(at, results);
    for (std::size_t k = 0; k < gamma.size(); ++k)
      for (std::size_t i = 0; i < at.size; ++i)
        results[k][i] = (form.has_damping(k) ? own[k][i] : 0) + (has_layers ? results[k][i] : 0);
  };
  grid.for_each_batch(0, [&](const Points &at) { find_rates(at, OutputPointers(gamma, at)); });
  if (has_own && region.has_rough_terms)
    average_over_cells(*grid.mesh, gamma, find_rates);
  for (std::size_t k = 0; k < form.waves.size(); ++k) {
    space.sides(k).average_on_interfaces(0, gamma[k], [&](const Points &at) {
      const Outputs results = batch_arrays(2 * gamma.size()).first(gamma.size());
      find_rates(at, results);
      return results[k][0];
    });
    space.sides(k).add_damping(form.waves[k].speed_squared, gamma[k]);
  }

  for (std::size_t k = 0; k < rates.size(); ++k) {
    if (form.is_number(k))
      continue;
    constexpr double infinity = std::numeric_limits<double>::infinity();
    double highest = -infinity;
    double lowest = infinity;
    for (const double rate : gamma[k]) {
      highest = std::isfinite(rate) ? std::max(highest, rate) : infinity;
      lowest = std::min(lowest, rate);
    }
    highest = grid.communicator.max(highest);
    lowest = -grid.communicator.max(-lowest);
    if (!std::isfinite(highest))
      throw InputError("the damping of " + problem.field_names()[k] + " is not finite on the grid");
    largest_rate = std::max({largest_rate, highest, -lowest});
    if (lowest == highest) {
      rates[k].constant = highest;
    } else {
      rates[k] = {true, 0, std::move(gamma[k])};
      values.resize(grid.local_size());
      coefficients.resize(space.size());
    }
    rates[k].taken_out = splits ? std::clamp(0.0, lowest, highest) : 0;
    largest_rest =
        std::max({largest_rest, highest - rates[k].taken_out, rates[k].taken_out - lowest});
  }
}

void Damping::decay(std::size_t field, double duration, Vector &damped, double less) {
  const Rate &rate = rates[field];
  if (rate.varies) {
    space.to_values(damped, values, coefficients);
    parallel_vectorized_for(values.size(),
                            [to = values.data(), gamma = rate.at_points.data(), duration,
                             less](auto i) { to[i] *= std::exp(-duration * (gamma[i] - less)); });
    space.of_field(field).to_coefficients(values, damped);
  } else if (rate.constant != less) {
    assign(damped, std::exp(-duration * (rate.constant - less)), damped);
  }
}

void Damping::add_force(std::size_t field, const Vector &damped, Vector &force, double less) {
  const Rate &rate = rates[field];
  if (rate.varies) {
    space.to_values(damped, values, coefficients);
    parallel_vectorized_for(values.size(), [to = values.data(), gamma = rate.at_points.data(),
                                            less](auto i) { to[i] *= gamma[i] - less; });
    space.of_field(field).to_coefficients(values, coefficients);
    add(force, -1, coefficients);
  } else if (rate.constant != less) {
    add(force, less - rate.constant, damped);
  }
}

} // namespace trigwave
