#include "runner/case/initial_values.h"

#include "core/walls.h"
#include "numerics/batch_pointers.h"
#include "numerics/interpolation.h"
#include "numerics/normal_numbers.h"
#include "parameters/parameter_tree.h"

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {
namespace {

/// "x = 0, y = 2" for the first of the ranks' faults, or nothing. A rank without one passes the
/// number of its points.
std::optional<std::string> first_fault(const Grid &grid, std::size_t fault) {
  const int rank = grid.communicator.rank();
  const double witness = -grid.communicator.max(fault < grid.local_size() ? -rank : -HUGE_VAL);
  if (witness == HUGE_VAL)
    return std::nullopt;
  Place x = witness == rank ? grid.place(fault) : Place{};
  grid.communicator.sum(x);
  std::string place;
  for (int d = 0; d < grid.dimension(); ++d)
    place += fmt::format("{}{} = {:.6g}", d > 0 ? ", " : "", "xyz"[d], x[d]);
  return place;
}

/// Where the values of a section's plugin come from: the first formulas that it declares, other
/// than constants, or else the choice of it.
std::string defining_parameter(const Case &the_case, const std::string &section) {
  std::string choice = path_in(section, "Name");
  const std::string plugin = path_in(section, the_case.parameters.text(choice));
  for (const Declaration &entry : the_case.parameters.tree().declarations())
    if (section_of(entry.path) == plugin && entry.pattern.kind == Pattern::Kind::formulas &&
        name_of(entry.path) != "Constants")
      return entry.path;
  return choice;
}

void require_finite(const Case &the_case, const Grid &grid, const Vectors &unknowns,
                    const std::string &parameter) {
  for (std::size_t k = 0; k < unknowns.size(); ++k) {
    const auto fault =
        std::ranges::find_if(unknowns[k], [](double u) { return !std::isfinite(u); });
    if (const auto place = first_fault(grid, fault - unknowns[k].begin()))
      the_case.parameters.refuse(
          parameter,
          fmt::format("{} is not finite at {}", the_case.problem->unknown_names()[k], *place),
          "write it so that it has a value at every grid point");
  }
}

void require_uniform(const Case &the_case, const Grid &grid, std::size_t unknown,
                     const Vector &values) {
  std::array extremes{-HUGE_VAL, -HUGE_VAL};
  for (const double value : values)
    extremes = {std::max(extremes[0], value), std::max(extremes[1], -value)};
  grid.communicator.max(extremes);
  if (extremes[0] + extremes[1] > 1e-10 * std::abs(extremes[0]))
    the_case.parameters.refuse(
        defining_parameter(the_case, "Initial data"),
        fmt::format("{} varies in space, but by its equation it is one number",
                    the_case.problem->unknown_names()[unknown]),
        "give it one value, or add 0*x to its equation to make it a field");
}

Vectors zero_unknowns(const Case &the_case, const Grid &grid) {
  Vectors unknowns(the_case.problem->unknown_names().size());
  for (Vector &values : unknowns)
    values.resize(grid.local_size());
  return unknowns;
}

} // namespace

Grid uniform_grid(const Case &the_case, const PointCounts &points,
                  const Communicator &communicator) {
  std::vector<Axis> axes;
  for (int d = 0; d < the_case.dimension(); ++d)
    axes.push_back(Axis::uniform(the_case.domain[d], points[d]));
  return Grid::shared_evenly(std::move(axes), communicator);
}

Vectors finite_values(const Case &the_case, const Grid &grid) {
  Vectors unknowns = zero_unknowns(the_case, grid);
  the_case.initial_data->fill(grid, the_case.start_time, unknowns);
  // The data is not meant for all of the box around a shape.
  if (!the_case.region().is_box && grid.is_tensor())
    for (Vector &values : unknowns)
      std::ranges::replace_if(
          values, [](double u) { return !std::isfinite(u); }, 0);
  require_finite(the_case, grid, unknowns, defining_parameter(the_case, "Initial data"));
  for (std::size_t k = 0; k < unknowns.size(); ++k)
    if (the_case.form.is_number(k))
      require_uniform(the_case, grid, k, unknowns[k]);
  return unknowns;
}

void require_finite_solution(const Case &the_case, const Grid &grid) {
  const InitialData *solution = the_case.exact_solution(the_case.start_time);
  if (solution == nullptr || solution == the_case.initial_data.get())
    return;
  Vectors unknowns = zero_unknowns(the_case, grid);
  grid.for_each_batch(the_case.start_time,
                      [&](const Points &at) { solution->exact(at, OutputPointers(unknowns, at)); });
  require_finite(the_case, grid, unknowns, "Accuracy/Exact solution");
}

void require_finite_terms(const Case &the_case, const Grid &grid, std::span<const Vector> fields) {
  const Form &form = the_case.form;
  if (form.is_nonlocal()) // what stands in for an integral may not fit; the first step tells
    return;
  std::vector faults(thread_count(), std::vector(fields.size(), grid.local_size()));
  grid.for_each_batch(the_case.just_after_start(), [&](const Points &at) {
    const InputPointers u(fields.first(form.waves.size()), at);
    const InputPointers r(fields.last(form.transports.size()), at);
    const auto look_at = [&](const Form::Term &term, const double *values) {
      std::size_t &fault = faults[thread_index()][term.field];
      for (std::size_t i = 0; i < at.size; ++i)
        if (!std::isfinite(values[i]) && !is_on_dirichlet_wall(grid, at.first + i))
          fault = std::min(fault, at.first + i);
    };
    form.visit_terms({at, u, r}, look_at);
    visit_damping(*the_case.problem, form, at, look_at);
  });
  for (std::size_t k = 0; k < fields.size(); ++k) {
    const std::size_t fault = std::ranges::min(faults, {}, [k](auto &own) { return own[k]; })[k];
    if (const auto place = first_fault(grid, fault))
      the_case.parameters.refuse(
          defining_parameter(the_case, "Problem"),
          fmt::format("a term in the equation of {} is not finite at {} for the initial data",
                      the_case.problem->field_names()[k], *place),
          "write it so that it has a value there, as log(u^2 + 1e-300) has at u = 0");
  }
}

void add_noise(const Case &the_case, const PointCounts &noise_points, const Grid &grid,
               Vectors &unknowns) {
  if (!the_case.signal_to_noise)
    return;
  const Grid drawn_on = uniform_grid(the_case, noise_points, grid.communicator);
  Vectors fields = finite_values(the_case, drawn_on);
  fields.resize(the_case.problem->field_names().size());
  for (std::size_t k = 0; k < fields.size(); ++k) {
    if (the_case.form.is_number(k))
      continue;
    Vector &values = fields[k];
    double squares = 0;
    for (const double value : values)
      squares += value * value;
    const double mean_square = grid.communicator.sum(squares) / drawn_on.global_size();
    const double deviation = std::sqrt(mean_square) * std::pow(10, -*the_case.signal_to_noise / 20);
    const std::size_t first = drawn_on.first_plane * drawn_on.plane_size();
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = is_on_dirichlet_wall(drawn_on, i)
                      ? 0
                      : deviation * normal_number(the_case.seed, k, first + i);
    add(unknowns[k], 1, interpolate(drawn_on, values, grid));
  }
}

} // namespace trigwave
