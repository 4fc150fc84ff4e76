#include "runner/simulation/data_warnings.h"

#include "numerics/batch_pointers.h"
#include "numerics/grid_lines.h"
#include "numerics/norms.h"
#include "runner/case/initial_values.h"

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {
namespace {

/// How badly an unknown meets the boundary condition, in its own units: a jump, or the change
/// of slope over a cell. It is sampled at three close points at each end.
double misfit(const Axis &axis, bool is_velocity, double cell_over_gap, const double *u,
              double jump) {
  const double lower_slope = (4 * u[1] - 3 * u[0] - u[2]) / 2 * cell_over_gap;
  const double upper_slope = (3 * u[5] - 4 * u[4] + u[3]) / 2 * cell_over_gap;
  if (axis.is_periodic())
    return std::max(std::abs(u[5] - u[0] - jump), std::abs(upper_slope - lower_slope));
  if (axis.boundary == Boundary::neumann)
    return std::max(std::abs(lower_slope), std::abs(upper_slope));
  return is_velocity ? std::max(std::abs(u[0]), std::abs(u[5])) : 0;
}

std::optional<std::string> warning_about_ends(const Case &the_case, const Grid &grid, int direction,
                                              double velocity_scale, double harmless) {
  const std::vector<std::string> unknowns = the_case.problem->unknown_names();
  const std::size_t fields = the_case.problem->field_names().size();
  constexpr double cell_over_gap = 1000;
  const Axis &axis = grid.axes[direction];
  const double gap = axis.length() / axis.size() / cell_over_gap;
  std::vector<Axis> axes = grid.axes;
  axes[direction].points = {axis.lower,           axis.lower + gap, axis.lower + 2 * gap,
                            axis.upper - 2 * gap, axis.upper - gap, axis.upper};
  axes[direction].weights.resize(6);
  const Grid ends = Grid::shared_evenly(axes, grid.communicator);
  Vectors values(unknowns.size(), Vector(ends.local_size()));
  the_case.initial_data->fill(ends, the_case.start_time, values);

  std::vector<double> worst(values.size());
  for (std::size_t k = 0; k < values.size(); ++k)
    if (!the_case.form.is_number(k))
      visit_lines(ends, values[k], direction, [&](const double *line) {
        const double jump = direction == 0 ? the_case.region().jump(k) : 0;
        worst[k] = std::max(worst[k], (k >= fields ? velocity_scale : 1) *
                                          misfit(axis, k >= fields, cell_over_gap, line, jump));
      });
  ends.communicator.max(worst);
  const auto culprit = std::ranges::max_element(worst);
  if (*culprit <= harmless)
    return std::nullopt;

  const std::string &name = unknowns[culprit - worst.begin()];
  const char along = "xyz"[direction];
  if (axis.is_periodic())
    return fmt::format(
        "the initial data does not fit the periodic domain: {} is off by {:.2g} where "
        "the ends of {} meet; widen the domain, or use walls or a Jump",
        name,
        *culprit / (culprit - worst.begin() >= std::ssize(the_case.problem->field_names())
                        ? velocity_scale
                        : 1),
        along);
  return fmt::format(
      "the initial data does not fit the walls: {} {} at the ends of {}; widen the domain", name,
      axis.boundary == Boundary::neumann ? "has a slope" : "is not zero", along);
}

/// The data's formulas, or an exact solution, at a time.
Vectors values_at(const Case &the_case, const InitialData &source, const Grid &grid, double time) {
  Vectors values(the_case.problem->unknown_names().size(), Vector(grid.local_size()));
  grid.for_each_batch(time,
                      [&](const Points &at) { source.exact(at, OutputPointers(values, at)); });
  return values;
}

/// Passes over what is not finite, as a formula may be at a time for which it is not meant.
double largest_change(const Grid &grid, const Vector &before, const Vector &after) {
  double largest = 0;
  for (std::size_t i = 0; i < before.size(); ++i)
    if (const double change = std::abs(after[i] - before[i]);
        change > largest && std::isfinite(change))
      largest = change;
  return grid.communicator.max(largest);
}

// A first difference keeps its slope as it gets shorter; one of cos(t) at t = 0 does not.
std::optional<std::string> warning_about_velocity(const Case &the_case, const Grid &grid,
                                                  std::size_t wave) {
  const InitialData &data = *the_case.initial_data;
  if (!data.leaves_out(the_case.problem->field_names().size() + wave))
    return std::nullopt;
  const double moment = 1e-7 * (the_case.end_time - the_case.start_time);
  const auto at = [&](double later) {
    return values_at(the_case, data, grid, the_case.start_time + later)[wave];
  };
  const Vector first = at(0);
  const double change = largest_change(grid, first, at(moment));
  if (change <= 1e-12 * grid.communicator.max(largest_magnitude(first)) ||
      largest_change(grid, first, at(2 * moment)) > 3 * change)
    return std::nullopt;
  return fmt::format(
      "the formula for {0} changes with t, but the velocity {0}_t is left out, so {0} starts at "
      "rest; "
      "for a wave that moves as the formula does add {0}_t = dt({0}), or else write {0}_t = 0",
      the_case.problem->field_names()[wave]);
}

std::optional<std::string> warning_about_moved_walls(const Case &the_case, const Grid &grid,
                                                     int direction, double harmless) {
  std::vector<Axis> axes = grid.axes;
  axes[direction].points = {axes[direction].lower, axes[direction].upper};
  axes[direction].weights.resize(2);
  const Grid walls = Grid::shared_evenly(axes, grid.communicator);
  const InitialData *exact = the_case.exact_solution(the_case.end_time);
  const InitialData &source = exact != nullptr ? *exact : *the_case.initial_data;
  const Vectors first = values_at(the_case, source, walls, the_case.start_time);
  for (const double share : {0.0137, 0.1931, 0.4283, 0.7591, 1.0}) {
    const double time = std::lerp(the_case.start_time, the_case.end_time, share);
    const Vectors later = values_at(the_case, source, walls, time);
    for (std::size_t k = 0; k < the_case.problem->field_names().size(); ++k)
      if (const double change = largest_change(walls, first[k], later[k]);
          change > harmless && !the_case.form.is_number(k) &&
          change > 1e-9 * solution_size(values_at(the_case, source, grid, time),
                                        grid.communicator)) // beyond round-off
        return fmt::format(
            "{} moves {} on a wall along {}, by {:.2g} at t = {:.3g}, but Dirichlet walls hold "
            "their "
            "initial values; for walls that move, write Boundary conditions such as left: u = "
            "sin(t)",
            exact != nullptr ? "the exact solution" : "the formula of the initial data",
            the_case.problem->field_names()[k], "xyz"[direction], change, time);
  }
  return std::nullopt;
}

// A layer damps motion, so a constant may lie under it; and its inner third damps next to nothing.
std::optional<std::string> warning_about_layers(const Case &the_case, const Grid &grid,
                                                const Vectors &data, int direction,
                                                double velocity_scale, double size) {
  const Axis &axis = grid.axes[direction];
  const std::size_t fields = the_case.problem->field_names().size();
  const std::size_t last = axis.size() - 1;
  const auto depth =
      static_cast<std::size_t>(2.0 / 3 * axis.absorbing_width / axis.length() * last);
  std::array<double, 2> covered{};
  for (std::size_t k = 0; k < data.size(); ++k)
    if (!the_case.form.is_number(k))
      visit_lines(grid, data[k], direction, [&](const double *line) {
        const auto activity = [&](std::size_t i, std::size_t end) {
          return k < fields ? std::abs(line[i] - line[end]) : velocity_scale * std::abs(line[i]);
        };
        for (std::size_t i = 0; i <= depth; ++i)
          covered = {std::max(covered[0], axis.absorbs[0] ? activity(i, 0) : 0),
                     std::max(covered[1], axis.absorbs[1] ? activity(last - i, last) : 0)};
      });
  grid.communicator.max(covered);
  const double most = std::max(covered[0], covered[1]);
  if (most <= 0.01 * size)
    return std::nullopt;
  return fmt::format(
      "the absorbing layer at the {} end of {} lies over the initial data, and absorbs it: {:.0f} "
      "% of its "
      "size is in there; use a smaller Absorbing width or a wider domain, or name the Absorbing "
      "sides",
      covered[0] > covered[1] ? "lower" : "upper", "xyz"[direction],
      100 * std::min(1.0, most / size));
}

/// On the coarsest elements that the domain has.
std::optional<std::string>
warning_about_conditions(const Case &the_case, const Communicator &communicator, double harmless) {
  const auto space =
      the_case.make_discretization({.discretization = the_case.discretizations.front()});
  PointCounts points{1, 1, 1};
  for (int d = 0; d < the_case.dimension(); ++d)
    points[d] = space->usable_points(d, 16);
  space->set_up({points, communicator});
  const Vectors data = finite_values(the_case, space->grid());
  const std::vector<std::string> fields = the_case.problem->field_names();
  for (std::size_t k = 0; k < fields.size(); ++k) {
    Vector wanted = data[k];
    space->sides(k).set_walls(wanted);
    if (const double miss = largest_change(space->grid(), data[k], wanted); miss > harmless)
      return fmt::format("the initial data does not fit the walls: {} misses its Boundary "
                         "conditions by {:.2g}, and those take its place there",
                         fields[k], miss);
  }
  return std::nullopt;
}

} // namespace

std::vector<std::string> warnings_about_data(const Case &the_case, const PointCounts &points,
                                             const Communicator &communicator) {
  const Grid grid = uniform_grid(the_case, points, communicator);
  const Vectors data = finite_values(the_case, grid);
  const std::size_t fields = the_case.problem->field_names().size();
  const double of_fields = solution_size(std::span(data).first(fields), communicator);
  const double of_velocities = solution_size(std::span(data).subspan(fields), communicator);
  // The time for which a velocity acts: the data tells it, unless it has only velocities.
  const double duration = the_case.end_time - the_case.start_time;
  const double velocity_scale = of_fields > 0 && of_velocities > 0
                                    ? std::min(of_fields / of_velocities, duration)
                                    : duration / 10;
  const double size = std::max(of_fields, velocity_scale * of_velocities);
  const double harmless = the_case.has_auto_values() ? std::clamp(the_case.tolerance.for_size(size),
                                                                  1e-7 * size, 1e-4 * size)
                                                     : 1e-4 * size;

  std::vector<std::string> warnings;
  const auto add = [&](std::optional<std::string> warning) {
    if (warning)
      warnings.push_back(std::move(*warning));
  };
  for (int d = 0; d < the_case.dimension(); ++d) {
    if (!the_case.needs_sides() || the_case.domain[d].is_periodic())
      add(warning_about_ends(the_case, grid, d, velocity_scale, harmless));
    if (!the_case.needs_sides() && the_case.domain[d].boundary == Boundary::dirichlet)
      add(warning_about_moved_walls(the_case, grid, d, harmless));
    if (the_case.domain[d].absorbing_width > 0)
      add(warning_about_layers(the_case, grid, data, d, velocity_scale, size));
  }
  if (the_case.region().has_condition(&Condition::is_wall))
    add(warning_about_conditions(the_case, communicator,
                                 size > 0 ? harmless : the_case.tolerance.absolute.value_or(1e-6)));
  for (std::size_t wave = 0; wave < data.size() - fields; ++wave)
    add(warning_about_velocity(the_case, grid, wave));
  return warnings;
}

} // namespace trigwave
