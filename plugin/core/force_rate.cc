#include "core/force_rate.h"

#include "numerics/normal_numbers.h"

#include <trigwave/linear_flow.h>

#include <algorithm>

namespace trigwave {

// A change passes from u to v and back, perhaps by way of r: over six steps, whose growth is
// averaged, it comes back to its own units.
double measure_force_rate(System &system, double t, const State &solution) {
  constexpr int iterations = 8, averaged = 6;
  const Discretization &space = system.discretization();
  const Grid &grid = space.grid();
  const std::size_t waves = solution.u.size(), fields = waves + solution.r.size();
  const auto size_of = [&](const State &state, std::size_t begin, std::size_t end) {
    double largest = 0;
    for (std::size_t k = begin; k < end; ++k)
      largest = std::max(largest, space.largest_coefficient(state[k]));
    return grid.communicator.max(largest);
  };

  Forces undisturbed = system.make_forces(), disturbed = undisturbed;
  system.evaluate(t, solution, undisturbed);
  State change = solution, moved = solution;
  Vector noise(grid.local_size());
  for (std::size_t k = 0; k < change.size(); ++k) {
    for (std::size_t i = 0; i < noise.size(); ++i)
      noise[i] = normal_number(0, k, grid.first_point() + i);
    space.of_field(k % fields).to_coefficients(noise, change[k]);
  }

  const double of_fields = size_of(solution, 0, fields);
  const double of_velocities =
      system.reads_velocities() ? size_of(solution, fields, solution.size()) : 0;
  double rate = 1;
  for (int left = iterations; left > 0 && rate > 0; --left) {
    const double before = size_of(change, 0, change.size());
    const double nudge =
        1e-7 /
        std::max({size_of(change, 0, fields) / (of_fields > 0 ? of_fields : 1), 1e-30,
                  of_velocities > 0 ? size_of(change, fields, change.size()) / of_velocities : 0});
    for (std::size_t k = 0; k < change.size(); ++k) {
      assign(moved[k], 1, solution[k]);
      add(moved[k], nudge, change[k]);
    }
    system.evaluate(t, moved, disturbed);
    for (std::size_t k = 0; k < fields; ++k) {
      if (k < waves)
        assign(change.u[k], 1 / before, change.v[k]);
      add(disturbed[k], -1, undisturbed[k]);
      assign(k < waves ? change.v[k] : change[k], 1 / (nudge * before), disturbed[k]);
    }
    const double growth = size_of(change, 0, change.size());
    rate *= left <= averaged || growth == 0 ? std::pow(growth, 1.0 / averaged) : 1;
  }
  system.take_missing_value();
  return std::isfinite(rate) ? rate : 0;
}

// The rate of the state is found from a step of the linear flow, and from the forces.
double measure_solution_rate(System &system, double t, const State &solution) {
  const Discretization &space = system.discretization();
  const std::size_t waves = solution.u.size(), fields = waves + solution.r.size();
  const double frequency =
      std::max(system.largest_frequency(), system.largest_transport_frequency());
  const double fastest =
      std::max({frequency, system.largest_dissipation(), system.largest_damping()});
  const double moment = 1e-3 / (fastest > 0 ? fastest : 1);
  Forces forces = system.make_forces();
  system.evaluate(t, solution, forces);
  system.take_missing_value();
  State change = solution;
  LinearFlow(system, moment, {{.now = {0, 1}}}).apply(solution, {&forces}, change);

  Vector values(space.grid().local_size()), scratch(space.size());
  const auto size_of = [&](const State &state, std::size_t begin, std::size_t end) {
    double largest = 0;
    for (std::size_t k = begin; k < end; ++k) {
      space.of_field(k % fields).to_values(state[k], values, scratch);
      largest = std::max(largest, largest_magnitude(values));
    }
    return space.grid().communicator.max(largest);
  };
  for (std::size_t k = 0; k < change.size(); ++k)
    add(change[k], -1, solution[k]);
  const std::size_t shown = system.problem().field_names().size(); // without those of layers
  const double size = size_of(solution, 0, shown);
  const double speed = size_of(change, 0, shown) / moment;
  const double acceleration = size_of(change, fields, change.size()) / moment;
  // A field that starts from nothing has no size yet, and what only decays has no frequency.
  const double rate = std::max(speed / size, std::sqrt(acceleration / size));
  return std::isfinite(rate) ? std::min(rate, frequency + system.force_rate()) : 0;
}

} // namespace trigwave
