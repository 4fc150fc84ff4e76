#include "core/damping.h"

#include "core/layers.h"
#include "numerics/batch_pointers.h"

#include <algorithm>

namespace trigwave {

Damping::Damping(const Problem &problem, const Form &form, const Discretization &discretization,
                 bool splits)
    : space(discretization), rates(form.fields()) {
  const Grid &grid = space.grid();
  const Region &region = space.sides(0).region;
  const Layers layers(problem, form, Domain(grid.axes.begin(), grid.axes.end()), region);
  const bool has_own = form.has_damping();
  if (!has_own && !layers.exist() && !region.has_condition(&Condition::damps))
    return;

  Vectors gamma(rates.size(), Vector(grid.local_size()));
  const auto find_rates = [&](const Points &at, Outputs results) {
    const Outputs own = batch_arrays(2 * gamma.size()).last(gamma.size());
    if (has_own)
      problem.damping(at, own);
    if (layers.exist())
      layers.find_rates(at, results);
    for (std::size_t k = 0; k < gamma.size(); ++k)
      for (std::size_t i = 0; i < at.size; ++i)
        results[k][i] =
            (form.has_damping(k) ? own[k][i] : 0) + (layers.exist() ? results[k][i] : 0);
  };
  grid.for_each_batch(0, [&](const Points &at) { find_rates(at, OutputPointers(gamma, at)); });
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
