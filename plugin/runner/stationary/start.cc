#include "runner/stationary/start.h"

#include "runner/simulation/state_on_grid.h"

#include <fmt/format.h>

namespace trigwave {
namespace {

/// Returns what is lacking, if a mode that is to be excited was not found.
std::string excite_modes(const Stationary &data, const History &shapes) {
  if (data.excited_modes.empty())
    return "";
  Vectors sum(shapes.unknowns.size() / 2, Vector(shapes.grid.local_size()));
  for (const auto &[number, amplitude] : data.excited_modes) {
    if (number >= shapes.snapshots.size())
      return fmt::format("mode {} is to be excited, but only {} were found", number,
                         shapes.snapshots.size());
    for (std::size_t k = 0; k < sum.size(); ++k)
      add(sum[k], amplitude, shapes.snapshots[number].unknowns[k]);
  }
  data.excitation = Solution{shapes.grid, sum};
  return "";
}

/// The state and the shapes both get the finer of their grids.
void share_grid(const Case &the_case, const Resources &resources, Numerics &of_state,
                ModeChoice &modes) {
  if (total(modes.numerics.points) >= total(of_state.points)) {
    of_state = modes.numerics;
    return;
  }
  const Grid grid = set_up_space(the_case, of_state, resources)->grid();
  for (Snapshot &shape : modes.shapes.snapshots) {
    shape.unknowns = unknowns_on(grid, {modes.shapes.grid, shape.unknowns});
    double size = 0;
    for (std::size_t k = 0; k < the_case.form.fields(); ++k)
      size = std::max(size, grid.communicator.max(largest_magnitude(shape.unknowns[k])));
    for (Vector &values : shape.unknowns)
      assign(values, 1 / size, values);
  }
  modes.shapes.grid = grid;
}

} // namespace

Start prepare_start(const Case &the_case, const Resources &resources, const Solution *neighbour,
                    const GridObserver &observer) {
  const Stationary *data = stationary_data(the_case);
  const bool ends_here = the_case.end_time == the_case.start_time;
  StateChoice state{{}, coarsest_grid(the_case, the_case.discretizations.front()), true};
  if (data != nullptr || ends_here)
    state = find_state(the_case, resources, neighbour, observer);
  Start start{std::move(state.choice), state.is_found};
  if (!ends_here && state.is_found)
    start.choice.shortfall.clear(); // the run checks the state with all else
  if (!state.is_found || the_case.parameters.integer("Modes/Count") == 0)
    return start;

  ModeChoice &modes = start.modes.emplace(find_modes(the_case, resources, state.rough, observer));
  if (start.choice.shortfall.empty())
    start.choice.shortfall = modes.shortfall;
  if (start.choice.tolerance == 0)
    start.choice.tolerance = modes.tolerance;
  if (ends_here)
    share_grid(the_case, resources, start.choice.numerics, modes);
  if (const std::string lack = data != nullptr ? excite_modes(*data, modes.shapes) : "";
      !lack.empty()) {
    start.choice.shortfall = lack + (modes.shortfall.empty() ? "" : ": " + modes.shortfall);
    start.is_found = false;
  }
  return start;
}

} // namespace trigwave
