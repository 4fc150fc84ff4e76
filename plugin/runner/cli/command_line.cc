#include "runner/cli/command_line.h"

#include "core/registry.h"
#include "parameters/parameter_tree.h"
#include "platform/interruption.h"
#include "platform/process_lifetime.h"
#include "platform/threads.h"
#include "platform/worker.h"
#include "runner/cli/arguments.h"
#include "runner/run/check.h"
#include "runner/run/progress.h"
#include "runner/run/verdict.h"
#include "runner/study/study.h"

#include <trigwave/geometry.h>
#include <trigwave/quantity.h>
#include <trigwave/version.h>

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <iostream>

namespace trigwave {
namespace {

template <typename Interface> std::string list_plugins(const std::string &heading) {
  std::string text = heading + '\n';
  for (const auto &[name, entry] : Interface::Registry::entries())
    text += fmt::format("  {:<26} {}{}\n", name, entry.description,
                        entry.only_for.empty() ? "" : fmt::format(" (for {})", entry.only_for));
  return text;
}

/// The answer to a command that needs no case.
std::string information(const Arguments &arguments) {
  if (arguments.command == "help")
    return usage();
  if (arguments.command == "version")
    return fmt::format("trigwave {}\n", TRIGWAVE_VERSION);
  if (arguments.command == "list")
    return list_plugins<Problem>("Problems") + list_plugins<InitialData>("\nInitial data") +
           list_plugins<Geometry>("\nGeometries") +
           list_plugins<Discretization>("\nDiscretizations") +
           list_plugins<Integrator>("\nIntegrators") +
           (Quantity::Registry::entries().empty() ? "" : list_plugins<Quantity>("\nQuantities"));
  Parameters root;
  declare_all_parameters(root);
  return arguments.markdown ? root.tree().print_reference() : root.tree().print_commented();
}

/// The directory that all the cases agree on, or else one named after their file or its folder.
std::filesystem::path study_directory(const std::vector<LoadedCase> &cases,
                                      const Arguments &arguments) {
  std::filesystem::path first = results_directory(cases.front(), arguments.options);
  if (std::ranges::all_of(cases, [&](const LoadedCase &loaded) {
        return results_directory(loaded, arguments.options) == first;
      }))
    return first;
  const std::filesystem::path file =
      std::filesystem::absolute(cases.front().file).lexically_normal();
  if (arguments.files.size() == 1)
    return "output" / file.stem();
  return fmt::format("output/compare-{}", file.parent_path().filename().string());
}

int run_one(const LoadedCase &loaded, const SolveOptions &options) {
  const std::filesystem::path directory = results_directory(loaded, options);
  const Result outcome = run_case(loaded, directory, options);
  if (options.communicator.is_root()) {
    if (!outcome.summary.reason.empty())
      std::cerr << outcome.summary.reason + '\n';
    if (!options.quiet)
      std::cout << summary_in_words(outcome, directory);
  }
  return exit_code(outcome.summary.status);
}

/// `check` rehearses a run under mpirun, to share out its memory. Other commands never need MPI.
Arguments read_arguments_and_join_ranks(const std::vector<std::string> &words,
                                        ProcessLifetime &lifetime) {
  using Launchers = ProcessLifetime::Launchers;
  Arguments arguments;
  try {
    arguments = parse_arguments(words);
  } catch (const InputError &) {
    if (std::ranges::count(words, "--no-mpi") == 0)
      lifetime.join_ranks(Launchers::mpirun); // so that one rank speaks for all
    throw;
  }
  if (arguments.may_use_mpi && (arguments.command == "run" || arguments.command == "compare"))
    lifetime.join_ranks(Launchers::any);
  else if (arguments.may_use_mpi && arguments.command == "check")
    lifetime.join_ranks(Launchers::mpirun);
  return arguments;
}

/// OMP_NUM_THREADS stands in for --threads, but does not keep cases from running side by side.
std::optional<int> threads_for(const SolveOptions &options, int jobs) {
  const std::optional<int> asked = threads_in_environment();
  if (options.threads || !asked)
    return options.threads;
  return jobs == 1 ? *asked : std::clamp(available_cores({}) / jobs, 1, *asked);
}

int carry_out(Arguments arguments) {
  const std::string &command = arguments.command;
  SolveOptions &options = arguments.options;
  options.communicator = Communicator::world();
  options.threads = threads_for(options, arguments.jobs);
  const bool is_root = options.communicator.is_root();

  std::vector<LoadedCase> cases;
  if (command != "help" && command != "version")
    for (const std::filesystem::path &file : arguments.files)
      std::ranges::move(load_cases(file, arguments.overrides), std::back_inserter(cases));
  for (const std::string &name : replaced_plugins())
    Progress(options.communicator, options.quiet)
        .say(fmt::format("note: the plugin \"{}\" takes the place of the built-in one", name));
  if (command != "run" && command != "compare" && command != "check") {
    if (is_root)
      std::cout << information(arguments);
    return 0;
  }

  if (options.communicator.size() > 1 && std::ranges::any_of(cases, [](const LoadedCase &loaded) {
        return loaded.parameters.integer("Dimension") == 1;
      })) {
    if (!is_root)
      return 0;
    options.communicator = Communicator();
    Progress(options.communicator, options.quiet)
        .say("note: a run in one dimension gains nothing from MPI, and uses one rank only");
  }

  const std::filesystem::path directory = study_directory(cases, arguments);
  if (arguments.prints_folder && is_root)
    std::cout << directory.string() << '\n' << std::flush;
  if (command == "check") {
    check_cases(cases, directory, options);
    return 0;
  }
  const std::string reference = cases.front().parameters.text("Study/Reference");
  if (command == "run" && cases.size() == 1 && cases.front().varied.empty() &&
      (reference == "auto" || reference == "none"))
    return run_one(cases.front(), options);
  return run_study(cases, directory, options, arguments.jobs, command == "compare");
}

int run_words(const std::vector<std::string> &words) {
  listen_for_interruption();
  ProcessLifetime lifetime;
  try {
    const int code = carry_out(read_arguments_and_join_ranks(words, lifetime));
    if (!std::cout.flush() || std::fflush(stdout) != 0 || std::ferror(stdout) != 0)
      throw Error("cannot write to standard output");
    return lifetime.end(code);
  } catch (const std::exception &error) {
    std::cout.flush();
    return lifetime.fail(error);
  }
}

} // namespace

int run_command_line(int argc, char **argv) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (words != std::vector<std::string>{"--worker"})
    return run_words(words);
  serve_commands(run_words);
  return 0;
}

} // namespace trigwave
