#include "runner/check.h"

#include "core/memory.h"
#include "runner/disk_space.h"
#include "runner/doubts.h"
#include "runner/interruption.h"
#include "runner/progress.h"
#include "runner/verdict.h"

#include <fmt/format.h>

#include <iostream>

namespace trigwave {
namespace {

/// Checking is quick, so it leaves the data of larger runs alone. They check it when they start.
constexpr double most_memory_for_a_look = 1e9;

/// Sets the run up, for the refusals and the doubts that only the grid can show.
std::optional<std::vector<std::string>> look_at_data(const Case &run, const Numerics &numerics,
                                                     const Resources &resources) {
  if (run.memory_needed(numerics) > most_memory_for_a_look * resources.communicator.size())
    return std::nullopt;
  Simulation simulation(run, numerics, resources);
  return doubts_before(run, simulation, simulation.observe());
}

std::string domain_in_words(const Domain &domain) {
  constexpr std::array boundaries{"periodic", "Neumann", "Dirichlet"};
  std::vector<std::string> extents;
  for (const Extent &extent : domain)
    extents.push_back(fmt::format("[{:g}, {:g}] {}", extent.lower, extent.upper,
                                  boundaries.at(static_cast<int>(extent.boundary))));
  return fmt::format("{}", fmt::join(extents, " × "));
}

std::string describe(const LoadedCase &loaded, const Case &run, const Numerics &numerics) {
  std::string text = loaded.file.string();
  for (const auto &[path, value] : loaded.varied)
    text += fmt::format(", {} = {}", path, value);
  text += '\n';
  const auto add = [&](const std::string &label, const std::string &value, bool is_given = true) {
    text += fmt::format("  {:<13} {}{}\n", label, value, is_given ? "" : " (auto)");
  };

  add("problem", run.problem_name);
  for (const std::string &line : run.problem->describe())
    add("", line);
  add("fields", fmt::format("{}", fmt::join(run.problem->field_names(), ", ")));
  add("initial data", run.parameters.text("Initial data/Name") +
                          (run.exact_solution(run.end_time) ? ", with an exact solution" : ""));
  add("domain", domain_in_words(run.domain));
  add("time", fmt::format("from {:g} to {:g}", run.start_time, run.end_time));

  const Schedule schedule = run.schedule(numerics);
  add("space",
      fmt::format("{}, {} points", run.discretization_name, points_in_words(run, numerics)),
      run.points.has_value());
  add("integrator", numerics.integrator, run.integrator_name.has_value());
  add("steps", fmt::format("{} of size {:g}", schedule.steps(), schedule.step_size()),
      run.step_size.has_value());
  add("snapshots",
      fmt::format("{}, at intervals of {:g}", schedule.snapshots(), numerics.interval));
  add("memory", fmt::format("about {}", describe_bytes(run.memory_needed(numerics))));
  add("disk space", fmt::format("about {}", describe_bytes(disk_needed(run, numerics))));
  if (run.has_auto_values())
    add("note", fmt::format("the search for a tolerance of {:g} starts from the values marked "
                            "(auto), and may end with finer ones",
                            run.tolerance));
  for (const std::string &note : adjustments(run, numerics))
    add("note", note);
  return text;
}

} // namespace

double validate_case(const LoadedCase &loaded, const RunOptions &options) {
  const Case run(loaded.parameters);
  const Resources resources = resources_for(options);
  const Numerics numerics = first_numerics(run, resources);
  require_memory(run, numerics, resources);
  look_at_data(run, numerics, resources);
  return disk_needed(run, numerics);
}

void check_cases(const std::vector<LoadedCase> &cases, const std::filesystem::path &directory,
                 const RunOptions &options) {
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
    const Case run(loaded.parameters);
    const Numerics numerics = first_numerics(run, resources);
    const auto doubts = look_at_data(run, numerics, resources);
    print(describe(loaded, run, numerics));
    require_memory(run, numerics, resources);
    for (const std::string &warning : loaded.warnings)
      progress.warn(warning);
    if (doubts)
      for (const std::string &doubt : *doubts)
        progress.warn(doubt);
    else
      progress.say("note: on a grid this large, only the run itself checks the data and the step");
    disk += disk_needed(run, numerics);
  }
  require_disk_space(disk, directory, options);
  print(cases.size() == 1
            ? fmt::format("the input is valid; the results would go to {}\n", directory.string())
            : fmt::format("all {} cases are valid; about {} of results would go to {}\n",
                          cases.size(), describe_bytes(disk), directory.string()));
}

} // namespace trigwave
