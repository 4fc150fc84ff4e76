#include "runner/doubts.h"

#include "core/lines.h"
#include "core/norms.h"
#include "core/spectrum.h"
#include "runner/initial_values.h"
#include "runner/term_scan.h"

#include <fmt/core.h>

#include <algorithm>

namespace trigwave {
namespace {

/// A solution counts as resolved if the top tenth of the wavenumbers holds less than this share
/// of its size. The paper's soliton has 1e-6 there at h = 1/4, and 2e-3 at h = 1/2, where its
/// error is 0.1.
constexpr double top_wavenumbers = 0.9;
constexpr double resolved_share = 5e-4;

double share_of(const Grid &grid, std::span<const Vector> fields) {
  double tail = 0;
  for (int d = 0; d < grid.dimension(); ++d) {
    double sum = 0;
    for (const Vector &field : fields)
      sum += spectrum(grid, field, d).tail(top_wavenumbers);
    tail = std::max(tail, sum);
  }
  return tail > 0 ? tail / solution_size(fields, grid.communicator) : 0;
}

/// Noise is unresolved by design, so the data is judged without it. Data may lie in the
/// velocities alone.
double share_of_data(const Case &run, const SnapshotLayout &layout, const Snapshot &first) {
  const Vectors clean = run.signal_to_noise ? finite_values(run, layout.grid) : Vectors();
  const std::span<const Vector> unknowns = run.signal_to_noise ? clean : first.unknowns;
  const auto fields = unknowns.first(layout.fields);
  return share_of(layout.grid,
                  solution_size(fields, layout.grid.communicator) > 0 ? fields : unknowns);
}

/// How badly an unknown meets the boundary condition, in its own units: a jump, or the change
/// of slope over a cell. It is sampled at three close points at each end.
double misfit(const Axis &axis, bool is_velocity, double cell_over_gap, const double *u) {
  const double lower_slope = (4 * u[1] - 3 * u[0] - u[2]) / 2 * cell_over_gap;
  const double upper_slope = (3 * u[5] - 4 * u[4] + u[3]) / 2 * cell_over_gap;
  if (axis.is_periodic())
    return std::max(std::abs(u[5] - u[0]), std::abs(upper_slope - lower_slope));
  if (axis.boundary == Boundary::neumann)
    return std::max(std::abs(lower_slope), std::abs(upper_slope));
  return is_velocity ? std::max(std::abs(u[0]), std::abs(u[5])) : 0;
}

std::optional<std::string> doubt_about_ends(const Case &run, const Grid &grid, int direction,
                                            double harmless) {
  const std::vector<std::string> unknowns = run.problem->unknown_names();
  const std::size_t fields = run.problem->field_names().size();
  constexpr double cell_over_gap = 1000;
  const Axis &axis = grid.axes[direction];
  const double gap = axis.length() / axis.size() / cell_over_gap;
  std::vector<Axis> axes = grid.axes;
  axes[direction].points = {axis.lower,           axis.lower + gap, axis.lower + 2 * gap,
                            axis.upper - 2 * gap, axis.upper - gap, axis.upper};
  axes[direction].weights.resize(6);
  const Grid ends = Grid::shared_evenly(axes, grid.communicator);
  Vectors values(unknowns.size(), Vector(ends.local_size()));
  run.initial_data->fill(ends, run.start_time, values);

  std::vector<double> worst(values.size());
  for (std::size_t k = 0; k < values.size(); ++k)
    visit_lines(ends, values[k], direction, [&](const double *line) {
      worst[k] = std::max(worst[k], misfit(axis, k >= fields, cell_over_gap, line));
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
        "the ends of {} meet; widen the domain, or use walls",
        name, *culprit, along);
  return fmt::format(
      "the initial data does not fit the walls: {} {} at the ends of {}; widen the domain", name,
      axis.boundary == Boundary::neumann ? "has a slope" : "is not zero", along);
}

} // namespace

double unresolved_share(const SnapshotLayout &layout, const Snapshot &snapshot) {
  return share_of(layout.grid, std::span(snapshot.unknowns).first(layout.fields));
}

std::vector<std::string> doubts_about_domain(const Case &run, const PointCounts &points,
                                             const Communicator &communicator) {
  const Grid grid = uniform_grid(run, points, communicator);
  double harmless = 1e-4 * solution_size(finite_values(run, grid), communicator);
  if (run.has_auto_values())
    harmless = std::clamp(run.tolerance, 1e-3 * harmless, harmless);
  std::vector<std::string> doubts;
  for (int d = 0; d < run.dimension(); ++d)
    if (const auto doubt = doubt_about_ends(run, grid, d, harmless))
      doubts.push_back(*doubt);
  return doubts;
}

// What is on auto has been checked against finer runs, which says more than these signs do.
std::vector<std::string> doubts_about_numerics(const Case &run, const Simulation &simulation,
                                               const Snapshot &first) {
  const SnapshotLayout &layout = simulation.layout();
  std::vector<std::string> doubts;
  if (const auto doubt = simulation.doubt_about_step(); doubt && run.step_size)
    doubts.push_back(*doubt);

  if (const double share = run.points ? share_of_data(run, layout, first) : 0;
      share > resolved_share)
    doubts.push_back(fmt::format("the grid does not resolve the initial data: its shortest waves "
                                 "hold {:.1e} of the data's size; use more points",
                                 share));

  const auto needed =
      run.points ? points_to_see_terms(run, layout.grid.communicator) : std::array<double, 3>{};
  for (int d = 0; d < run.dimension(); ++d)
    if (needed[d] > 2.0 * layout.grid.axes[d].size())
      doubts.push_back(
          fmt::format("the grid does not resolve how the equation's terms vary along {}, and an "
                      "error estimate may miss that; use well over {:.0f} points",
                      "xyz"[d], needed[d]));
  if (const double steps = run.step_size ? run.terms_in_time().steps : 0;
      steps > 2.0 * simulation.schedule().steps())
    doubts.push_back(
        fmt::format("the step does not resolve how the equation's terms vary in t, and an error "
                    "estimate may miss that; use a step well below {:.2g}",
                    (run.end_time - run.start_time) / steps));
  return doubts;
}

std::vector<std::string> doubts_before(const Case &run, const Simulation &simulation,
                                       const Snapshot &first) {
  std::vector<std::string> doubts =
      doubts_about_domain(run, simulation.numerics().points, simulation.layout().grid.communicator);
  std::ranges::copy(doubts_about_numerics(run, simulation, first), std::back_inserter(doubts));
  return doubts;
}

std::vector<std::string> doubts_after(const Case &run, double first_unresolved_share,
                                      double largest_unresolved_share) {
  // Noise makes the share waver; data that was unresolved from the start has had its warning.
  const bool is_uneven = run.signal_to_noise || first_unresolved_share > resolved_share;
  const double limit = std::max(resolved_share, is_uneven ? 20 * first_unresolved_share : 0);
  if (!run.points || largest_unresolved_share <= limit)
    return {};
  return {fmt::format("the solution outgrew the grid: the shortest waves came to hold {:.1e} of "
                      "its size; use more points",
                      largest_unresolved_share)};
}

std::string explain_blow_up(const Case &run, const Simulation &simulation,
                            double largest_unresolved_share) {
  const std::string when = fmt::format("the solution blew up at t = {:.6g}. ", simulation.time());
  if (const auto doubt = simulation.doubt_about_step())
    return when + "The likely cause is the step: " + *doubt;
  if (simulation.clock().steps <= 8)
    return when + "That is within the first steps: the step is far too long for the forces, or a "
                  "force has no value for some u, as log(u^2) has none at 0";
  if (largest_unresolved_share > resolved_share)
    return when + "It had outgrown the grid: use more points. If the time stays the same, the "
                  "equation itself blows up";
  return when +
         "The likely cause is the equation itself, or else a step too long for its forces: "
         "if half the step gives the same time, it is the equation" +
         (run.terms_in_time().exists ? ", or a term that has no value at that time, such as 0/0"
                                     : "");
}

} // namespace trigwave
