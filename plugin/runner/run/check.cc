#include "runner/run/check.h"

#include "equations/dispersion.h"
#include "numerics/stored_names.h"
#include "platform/interruption.h"
#include "platform/memory.h"
#include "runner/run/disk_space.h"
#include "runner/run/progress.h"
#include "runner/run/verdict.h"
#include "runner/simulation/state_on_grid.h"
#include "runner/simulation/warnings.h"
#include <trigwave/sides.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <iostream>

namespace trigwave {
namespace {

/// Checking is quick, so it leaves the data of larger runs alone. They check it when they start.
constexpr double most_memory_for_a_look = 1e9;

/// Sets the run up, for the refusals and the doubts that only the grid can show.
std::optional<std::vector<std::string>> look_at_data(const Case &the_case, const Numerics &numerics,
                                                     const Resources &resources) {
  if (the_case.memory_needed(numerics) > most_memory_for_a_look * resources.communicator.size())
    return std::nullopt;
  Simulation simulation(the_case, numerics, resources);
  if (stationary_data(the_case) != nullptr || the_case.parameters.integer("Modes/Count") > 0) {
    const StateOnGrid with_its_symmetries(the_case, numerics, simulation.discretization());
    if (stationary_data(the_case) != nullptr) // the guess need not fit the grid or the walls
      return std::vector<std::string>();
  }
  return warnings_before(the_case, simulation, simulation.observe());
}

std::string domain_in_words(const Case &the_case) {
  const Domain &domain = the_case.domain;
  std::vector<std::string> extents;
  for (const Extent &extent : domain)
    extents.push_back(
        fmt::format("[{:g}, {:g}]", extent.lower, extent.upper) +
        (!the_case.needs_sides() || extent.is_periodic()
             ? fmt::format(" {}", boundary_names.at(static_cast<int>(extent.boundary)))
             : ""));
  if (!the_case.needs_sides())
    return fmt::format("{}", fmt::join(extents, " × "));
  std::vector<std::string> sides = domain.region->sides;
  std::erase(sides, "");
  return fmt::format("{} in {}, with the sides {}", the_case.parameters.text("Domain/Geometry"),
                     fmt::join(extents, " × "), fmt::join(sides, ", "));
}

std::string describe(const LoadedCase &loaded, const Case &the_case, const Numerics &numerics) {
  std::string text = loaded.file.string();
  for (const auto &[path, value] : loaded.varied)
    text += fmt::format(", {} = {}", path, value);
  text += '\n';
  const auto add = [&](const std::string &label, const std::string &value, bool is_given = true) {
    text += fmt::format("  {:<13} {}{}\n", label, value, is_given ? "" : " (auto)");
  };

  add("problem", the_case.problem_name);
  for (const std::string &line : the_case.problem->describe())
    add("", line);
  add("fields", fmt::format("{}", fmt::join(the_case.problem->field_names(), ", ")));
  const std::vector<std::string> relations =
      dispersion_relations(*the_case.problem, the_case.dimension());
  for (const std::string &relation : relations)
    add(&relation == relations.data() ? "dispersion" : "", relation);
  add("initial data",
      the_case.parameters.text("Initial data/Name") +
          (the_case.exact_solution(the_case.end_time) ? ", with an exact solution" : ""));
  add("domain", domain_in_words(the_case));
  add("time", fmt::format("from {:g} to {:g}", the_case.start_time, the_case.end_time));

  const Schedule schedule = the_case.schedule(numerics);
  add("space", fmt::format("{}, {}", numerics.discretization, the_case.in_words(numerics, " × ")),
      the_case.points.has_value());
  if (!numerics.integrator.empty()) {
    add("integrator", numerics.integrator, the_case.integrator_name.has_value());
    add("steps", fmt::format("{} of size {:g}", schedule.steps(), schedule.step_size()),
        the_case.step_size.has_value());
    add("snapshots",
        fmt::format("{}, at intervals of {:g}", schedule.snapshots(), numerics.interval));
  }
  add("memory", fmt::format("about {}", describe_bytes(the_case.memory_needed(numerics))));
  add("disk space", fmt::format("about {}", describe_bytes(disk_needed(the_case, numerics))));
  if (the_case.has_auto_values())
    add("note", fmt::format("the search for a tolerance {} starts from the values marked (auto), "
                            "and may end with others",
                            the_case.tolerance.absolute && !the_case.tolerance.relative
                                ? fmt::format("of {:g}", *the_case.tolerance.absolute)
                                : "that follows the solution's size"));
  for (const std::string &note : adjustments(the_case, numerics))
    add("note", note);
  return text;
}

} // namespace

double validate_case(const Case &the_case, const SolveOptions &options) {
  const Resources resources = resources_for(options);
  const Numerics numerics = first_numerics(the_case, resources, true);
  require_memory(the_case, numerics, resources);
  look_at_data(the_case, numerics, resources);
  return disk_needed(the_case, numerics);
}

void check_cases(const std::vector<LoadedCase> &cases, const std::filesystem::path &directory,
                 const SolveOptions &options) {
  const Resources resources = resources_for(options);
  Progress progress(options.communicator, options.quiet);
  const auto print = [&](const std::string &text) {
    if (options.communicator.is_root() && !options.quiet)
      std::cout << text << std::flush;
  };

  double disk = 0;
  for (const LoadedCase &loaded : cases) {
    if (options.communicator.any(is_interruption_requested()))
      throw Error("the check was interrupted");
    const Case the_case(loaded.parameters);
    const Numerics numerics = first_numerics(the_case, resources);
    const auto warnings = look_at_data(the_case, numerics, resources);
    print(describe(loaded, the_case, numerics));
    require_memory(the_case, numerics, resources);
    for (const std::string &warning : loaded.warnings)
      progress.warn(warning);
    if (warnings)
      for (const std::string &warning : *warnings)
        progress.warn(warning);
    else
      progress.say("note: on a grid this large, only the run itself checks the data and the step");
    disk += disk_needed(the_case, numerics);
  }
  require_disk_space(disk, directory, options);
  print(cases.size() == 1
            ? fmt::format("the input is valid; the results would go to {}\n", directory.string())
            : fmt::format("all {} cases are valid; about {} of results would go to {}\n",
                          cases.size(), describe_bytes(disk), directory.string()));
}

} // namespace trigwave
