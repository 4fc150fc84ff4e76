#include "runner/simulation/warnings.h"

#include "initial_data/formulas.h"
#include "numerics/mesh/cell_measures.h"
#include "numerics/norms.h"
#include "numerics/spectrum.h"
#include "runner/case/initial_values.h"

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {
namespace {

/// A solution counts as resolved if the top tenth of the wavenumbers holds less than this share
/// of its size. The paper's soliton has 1e-6 there at h = 1/4, and 2e-3 at h = 1/2, where its
/// error is 0.1.
constexpr double top_wavenumbers = 0.9;
constexpr double resolved_share = 5e-4;

/// What elements leave out is the error itself, and may be so many times that share.
constexpr double cells_tolerate = 40;

double share_of(const Grid &grid, std::span<const Vector> fields) {
  double tail = 0;
  for (int d = 0; d < grid.dimension(); ++d) {
    double sum = 0;
    for (const Vector &field : fields)
      sum += grid.mesh ? truncation(*grid.mesh, field)[d] / cells_tolerate
                       : spectrum(grid, field, d).tail(top_wavenumbers);
    tail = std::max(tail, sum);
  }
  return tail > 0 ? tail / solution_size(fields, grid.communicator) : 0;
}

/// Noise is unresolved by design, so the data is judged without it, and without the walls' motion.
/// Data may lie in the velocities alone.
double share_of_data(const Case &the_case, const SnapshotLayout &layout, const Snapshot &first) {
  const bool is_altered = the_case.signal_to_noise || the_case.needs_sides();
  const Vectors clean = is_altered ? finite_values(the_case, layout.grid) : Vectors();
  const std::span<const Vector> unknowns = is_altered ? clean : first.unknowns;
  const auto fields = unknowns.first(layout.fields);
  return share_of(layout.grid,
                  solution_size(fields, layout.grid.communicator) > 0 ? fields : unknowns);
}

} // namespace

double unresolved_share(const SnapshotLayout &layout, const Snapshot &snapshot) {
  return share_of(layout.grid, std::span(snapshot.unknowns).first(layout.fields));
}

// What is on auto has been checked against finer runs, which says more than these signs do.
std::vector<std::string> warnings_about_numerics(const Case &the_case, const Simulation &simulation,
                                                 const Snapshot &first) {
  const SnapshotLayout &layout = simulation.layout();
  std::vector<std::string> warnings;
  if (const auto warning = simulation.warning_about_step())
    warnings.push_back(*warning);

  if (const double share = the_case.points ? share_of_data(the_case, layout, first) : 0;
      share > resolved_share)
    warnings.push_back(fmt::format("the grid does not resolve the initial data: its shortest waves "
                                   "hold {:.1e} of the data's size; use more points",
                                   share));
  else if (const FormulaProgram *typed = formula_of(*the_case.initial_data);
           typed != nullptr && the_case.points && layout.grid.is_tensor())
    for (int d = 0; d < the_case.dimension(); ++d)
      if (const double needed = the_case.data_features().points[d];
          needed > 1.5 * layout.grid.axes[d].size())
        warnings.push_back(fmt::format("the grid does not resolve a narrow feature of the initial "
                                       "data along {}; use well over {:.0f} points",
                                       "xyz"[d], needed));

  const auto needed = the_case.points ? the_case.term_features().points : std::array<double, 3>{};
  for (int d = 0; d < the_case.dimension(); ++d)
    if (layout.grid.is_tensor() && needed[d] > 1.5 * layout.grid.axes[d].size())
      warnings.push_back(
          fmt::format("the grid does not resolve how the equation's terms vary along {}, and an "
                      "error estimate may miss that; use well over {:.0f} points",
                      "xyz"[d], needed[d]));
  if (const double steps = the_case.step_size ? the_case.term_features().steps : 0;
      steps > 3.0 * simulation.schedule().steps())
    warnings.push_back(
        fmt::format("the step does not resolve how the equation's terms vary in t, and an error "
                    "estimate may miss that; use a step well below {:.2g}",
                    (the_case.end_time - the_case.start_time) / steps));
  return warnings;
}

std::vector<std::string> warnings_before(const Case &the_case, const Simulation &simulation,
                                         const Snapshot &first) {
  std::vector<std::string> warnings = warnings_about_data(the_case, simulation.numerics().points,
                                                          simulation.layout().grid.communicator);
  std::ranges::copy(warnings_about_numerics(the_case, simulation, first),
                    std::back_inserter(warnings));
  return warnings;
}

std::vector<std::string> warnings_after(const Case &the_case, double first_unresolved_share,
                                        double largest_unresolved_share) {
  // Noise makes the share waver; data that was unresolved from the start has had its warning.
  const bool is_uneven = the_case.signal_to_noise || first_unresolved_share > resolved_share;
  const double limit = std::max(resolved_share, is_uneven ? 20 * first_unresolved_share : 0);
  if (!the_case.points || largest_unresolved_share <= limit)
    return {};
  return {fmt::format("the solution outgrew the grid: the shortest waves came to hold {:.1e} of "
                      "its size; use more points",
                      largest_unresolved_share)};
}

BlowUp explain_blow_up(const Case &the_case, Simulation &simulation,
                       double largest_unresolved_share) {
  if (const auto missing = simulation.take_missing_value())
    return {*missing + "\n  write the term so that it has a value there, or end the run earlier",
            true};
  const std::string when = fmt::format("the solution blew up at t = {:.6g}. ", simulation.time());
  if (!the_case.step_size)
    return {when + "Shorter steps do not prevent it, so the likely cause is the equation itself"};
  if (const auto warning = simulation.warning_about_step())
    return {when + "The likely cause is the step: " + *warning};
  if (simulation.clock().steps <= 8)
    return {when + "That is within the first steps: the step is far too long for the forces"};
  if (largest_unresolved_share > resolved_share)
    return {when + "It had outgrown the grid: use more points. If the time stays the same, the "
                   "equation itself blows up"};
  return {when + "The likely cause is the equation itself, or else a step too long for its forces: "
                 "if half the step gives the same time, it is the equation"};
}

} // namespace trigwave
