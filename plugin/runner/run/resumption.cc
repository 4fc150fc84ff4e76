#include "runner/run/resumption.h"

#include "output/checkpoint/checkpoint_file.h"
#include "parameters/parameter_tree.h"
#include "text/spelling.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace trigwave {
namespace {

constexpr auto end_time_path = "Time stepping/End time";

/// Whether a parameter has no part in the snapshots that have been written.
bool may_change(const std::string &path, const RunRecord &record) {
  return !has_part_in_results(path) || path == end_time_path ||
         (!record.tolerance &&
          (path == "Accuracy/Tolerance" || path == "Accuracy/Relative tolerance"));
}

/// Format 1 had other defaults. A file that leaves them out is still the same run.
void adopt_format_1(RunRecord &record) {
  Numerics &numerics = record.choice.numerics;
  numerics.is_format_1 = true;
  for (const char *path : {"Constants", "Output/Quantities", "Output/Derived fields",
                           "Time stepping/Stop when", "Domain/Boundary conditions", "Domain/Jump"})
    record.given.emplace(path, "");
  record.given.emplace("Domain/Geometry", "Box");
  record.given.emplace("Domain/Absorbing sides", "all");
  numerics.discretization = record.resolved["Discretization/Name"];
  for (const auto &[path, former] :
       {std::pair("Discretization/Name", "Fourier"), {"Accuracy/Tolerance", "1e-06"}})
    if (record.given[path] == former)
      record.given[path] = "auto";
}

void refuse_changes(const Case &the_case, const RunRecord &record) {
  const ParameterTree &tree = the_case.parameters.tree();
  std::vector<Mistake> changes;
  for (const auto &[path, value] : tree.values_in_force()) {
    // One that the checkpoint does not know is a later version's, or that of a plugin whose
    // "Name" has changed. The resolved values are those of the run's own parameters.prm.
    const auto given = record.given.find(path);
    const auto resolved = record.resolved.find(path);
    if (may_change(path, record) || given == record.given.end() || given->second == value ||
        (resolved != record.resolved.end() && resolved->second == value))
      continue;
    changes.push_back(
        {tree.locate(path), fmt::format("this is {}, but the run to be resumed had {}",
                                        cited(value), cited(given->second))});
  }
  if (the_case.end_time < record.end_time)
    changes.push_back(
        {tree.locate(end_time_path), fmt::format("this is {}, but the run to be resumed goes to {}",
                                                 the_case.end_time, record.end_time)});
  if (the_case.end_time > record.end_time && tree.get("Time stepping/Steps") != "auto")
    changes.push_back(
        {tree.locate("Time stepping/Steps"),
         "with a later End time this is another step: resume the run's parameters.prm"});
  if (the_case.end_time > record.end_time && record.files.snapshots > 0 &&
      record.choice.numerics.integrator.empty())
    changes.push_back({tree.locate(end_time_path),
                       "the run to be resumed ended at its start, and so has chosen no steps"});
  if (changes.empty())
    return;
  changes.back().remedy = "undo the change, or start a new run without --resume";
  throw InputError::of(std::move(changes));
}

void extend(RunRecord &record, double end_time) {
  record.end_time = end_time;
  record.is_at_end = false;
  record.choice.estimate.reset();
  record.choice.shortfall.clear();
  record.choice.warning.clear();
}

} // namespace

std::optional<Resumption> find_resumption(const Case &the_case,
                                          const std::filesystem::path &directory, bool has_summary,
                                          const Communicator &communicator, Progress &progress) {
  std::string fault;
  for (const std::string name : checkpoint_names) {
    const std::filesystem::path file = directory / name;
    if (!communicator.any(communicator.is_root() && std::filesystem::exists(file)))
      continue;
    const std::optional<std::string> bytes = read_checkpoint_record(file, communicator);
    if (!bytes) {
      fault += fmt::format("{} is damaged; ", file.string());
      continue;
    }

    Resumption found{file, RunRecord::decode(*bytes)};
    RunRecord &record = found.record;
    if (record.first_format == 1)
      adopt_format_1(record);
    record.choice.numerics.is_before_1_2 |= !record.given.contains("Domain/Absorbing layer");
    record.given.insert({{"Accuracy/Manufactured solution", ""},
                         {"Domain/Absorbing layer", "damping"},
                         {"Domain/Absorbed wavenumber", "auto"},
                         {"Coefficients", ""},
                         {"Accuracy/Norm", "maximum"},
                         {"Modes/Count", "0"},
                         {"Time stepping/Steps", "auto"},
                         {"Time stepping/Gautschi/Force filter", ""},
                         {"Time stepping/Gautschi/Argument filter", ""},
                         {"Output/Probe interval", "step"},
                         {"Accuracy/Applies to", ""}});
    refuse_changes(the_case, record);
    if (the_case.end_time > record.end_time && !record.clock.has_stopped)
      extend(record, the_case.end_time);
    found.is_over =
        has_summary && name == checkpoint_names[0] &&
        (record.has_blown_up() || (record.is_at_end && !record.lacks_estimate(the_case)));

    const std::string shortened =
        communicator.broadcast(record.files.shortened_file(directory).value_or(""));
    if (!found.is_over && !shortened.empty()) {
      fault += fmt::format("{} lacks some of what it held when {} was written; ", shortened,
                           file.string());
      continue;
    }
    if (!fault.empty())
      progress.warn(fault + "going on from the previous checkpoint");
    return found;
  }
  if (!fault.empty())
    progress.warn(fault + "no checkpoint is left, so the run starts again");
  return std::nullopt;
}

} // namespace trigwave
