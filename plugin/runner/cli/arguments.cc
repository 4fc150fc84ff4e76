#include "runner/cli/arguments.h"

#include "platform/threads.h"
#include "text/nearest_name.h"
#include "text/spelling.h"

#include <boost/program_options/cmdline.hpp>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <sstream>

namespace trigwave {
namespace {

namespace po = boost::program_options;

constexpr auto see_help = "see trigwave --help";

po::options_description describe_options() {
  const auto value = [](const char *name) { return po::value<std::string>()->value_name(name); };
  po::options_description options("Options", 100);
  auto add = options.add_options();
  add("set", value("\"Section/Key=value\""), "override a parameter; may be repeated");
  add("output", value("DIR"), "the folder for the results (default: output/FILE)");
  add("overwrite", "replace earlier results instead of moving them to previous-N/");
  add("resume", "go on from the last checkpoint, if there is one");
  add("threads", value("N"), "threads for each process (default: OMP_NUM_THREADS, or by the grid)");
  add("jobs", value("N"), "run so many cases of a study side by side");
  add("no-mpi", "run alone, also as one of a launcher's several tasks");
  add("quiet", "print only warnings and errors");
  add("print-folder", "for scripts: begin the output with the results' folder");
  add("defer-report", "leave report.html to a later call with --resume");
  add("markdown", "with `parameters`: print a reference page");
  add("help,h", "print this text");
  add("version", "print the version");
  return options;
}

int read_count(const po::option &option) {
  const std::string &text = option.value.at(0);
  int count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (error != std::errc() || end != text.data() + text.size() || count < 1 || count > most_threads)
    throw InputError(fmt::format("--{} cannot be {}", option.string_key, cited(text)),
                     fmt::format("give a whole number from 1 to {}", most_threads));
  return count;
}

std::vector<po::option> split_into_options(const std::vector<std::string> &words) {
  const po::options_description described = describe_options();
  // An abbreviation that works today would break when an option is added.
  const int style = po::command_line_style::unix_style ^ po::command_line_style::allow_guessing;
  try {
    return po::command_line_parser(words).options(described).style(style).run().options;
  } catch (const po::unknown_option &error) {
    std::vector<std::string> names;
    for (const auto &option : described.options())
      names.push_back(fmt::format("--{}", option->long_name()));
    throw InputError(fmt::format("unknown option {}", cited(error.get_option_name())),
                     suggest_name(error.get_option_name(), names));
  } catch (const po::error &error) {
    throw InputError(error.what(), see_help);
  }
}

void take_option(const po::option &option, Arguments &arguments) {
  const std::string &key = option.string_key;
  SolveOptions &options = arguments.options;
  if (key.empty())
    arguments.files.emplace_back(option.value.at(0));
  else if (key == "set")
    arguments.overrides.push_back(option.value.at(0));
  else if (key == "output")
    options.output = option.value.at(0);
  else if (key == "overwrite")
    options.overwrite = true;
  else if (key == "resume")
    options.resume = true;
  else if (key == "threads")
    options.threads = read_count(option);
  else if (key == "jobs")
    arguments.jobs = read_count(option);
  else if (key == "no-mpi")
    arguments.may_use_mpi = false;
  else if (key == "quiet")
    options.quiet = true;
  else if (key == "print-folder")
    arguments.prints_folder = true;
  else if (key == "defer-report")
    options.defer_report = true;
  else if (key == "markdown")
    arguments.markdown = true;
  else
    arguments.command = key;
}

/// Takes the command from the front of the files.
std::string take_command(std::vector<std::filesystem::path> &files) {
  const std::vector<std::string> commands{"run", "compare", "check", "list", "parameters", "help"};
  if (files.empty())
    return "run";
  const std::filesystem::path first = files.front();
  if (std::ranges::count(commands, first.string()) > 0) {
    files.erase(files.begin());
    return first;
  }
  std::error_code missing;
  if (first == first.stem() && !std::filesystem::exists(first, missing))
    if (const auto meant = nearest_name(first, commands))
      throw InputError(fmt::format("{} is neither a command nor a file", cited(first.string())),
                       fmt::format("did you mean \"{}\"?", *meant));
  return "run";
}

void refuse_contradictions(const Arguments &arguments) {
  const std::string &command = arguments.command;
  const SolveOptions &options = arguments.options;
  const bool lists = command == "list" || command == "parameters";
  if (arguments.files.empty() && (!lists || !arguments.overrides.empty()))
    throw InputError("no parameter file is given",
                     fmt::format("usage: trigwave {} FILE.prm [options]; {}", command, see_help));
  if (command == "run" && arguments.files.size() > 1)
    throw InputError(fmt::format("a run takes one parameter file, but {} follows {}",
                                 cited(arguments.files[1].string()),
                                 cited(arguments.files[0].string())),
                     "use trigwave compare for several files, and put quotes around a --set");
  if (options.overwrite && options.resume)
    throw InputError("--overwrite and --resume contradict each other", "give one of the two");
  if (options.output && options.output->empty())
    throw InputError("--output is empty", "name a folder");
  if (arguments.markdown && command != "parameters")
    throw InputError("--markdown belongs to trigwave parameters", see_help);
}

} // namespace

Arguments parse_arguments(const std::vector<std::string> &words) {
  Arguments arguments;
  for (const po::option &option : split_into_options(words))
    take_option(option, arguments);
  if (arguments.command.empty())
    arguments.command = take_command(arguments.files);
  if (arguments.command != "help" && arguments.command != "version")
    refuse_contradictions(arguments);
  return arguments;
}

std::string usage() {
  std::ostringstream text;
  text << R"(trigwave solves nonlinear wave equations with trigonometric integrators.

Usage:
  trigwave [run] FILE.prm [options]       one run, or a study if the file holds alternatives
  trigwave compare FILE.prm... [options]  several methods on one problem, side by side
  trigwave check FILE.prm... [options]    validate and describe the run; write nothing
  trigwave list [FILE.prm]                the plugins, with those that the file loads
  trigwave parameters [FILE.prm]          a commented file with every parameter and its default

)" << describe_options()
       << R"(
Exit codes:
  0  done                 2  input refused          4  tolerance not met
  1  failed, interrupted  3  the solution blew up
)";
  return text.str();
}

} // namespace trigwave
