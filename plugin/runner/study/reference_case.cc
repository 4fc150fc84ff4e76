#include "runner/study/reference_case.h"

#include "initial_data/sampled_fields.h"
#include "parameters/parameter_tree.h"
#include "parameters/parameter_value.h"
#include "parameters/with_place.h"
#include "runner/run/time_loop.h"

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {
namespace {

bool defines_scope(const std::string &path) {
  return path == "Output/Probes" || path.starts_with("Output/Quantities") ||
         path == "Output/Derived fields";
}

/// The study says what is written, and how errors are measured.
bool is_taken_from_file(const std::string &path) {
  return !path.starts_with("Output/") && path != reference_key &&
         !(path.starts_with("Accuracy/") && is_physics(path));
}

/// The solution as the initial data "File" would read it.
std::unique_ptr<InitialData> open_solution(const Case &the_case) {
  const Parameters &root = the_case.parameters;
  if (the_case.measure->has_quantities() || the_case.measure->has_probes())
    root.refuse(reference_key, "a snapshot holds only fields, but Applies to lists more",
                "name a parameter file instead");
  Parameters reading = root.tree().clone();
  reading.set("Initial data/File/Path", written_value(Pattern::path(), root.text(reference_key)));
  reading.set("Initial data/File/Time", fmt::format("{}", the_case.end_time));
  try {
    auto data = InitialData::Registry::create("File", reading.subsection("Initial data"),
                                              *the_case.context);
    for (const std::size_t unknown : the_case.measure->unknowns())
      if (data->leaves_out(unknown))
        throw InputError("it lacks " + the_case.problem->unknown_names()[unknown]);
    return data;
  } catch (const InputError &mistake) {
    root.refuse(reference_key, mistake.cause(),
                "name the solution.h5 of a run of this problem, with a snapshot at the End time");
  }
}

} // namespace

LoadedCase case_on_auto(const LoadedCase &model, const std::string &kept) {
  LoadedCase loaded{model.file, model.parameters.tree().clone()};
  Parameters &parameters = loaded.parameters;
  const bool has_scope = !parameters.text("Accuracy/Applies to").empty();
  for (const Declaration &entry : model.parameters.tree().declarations())
    if (!is_physics(entry.path) && entry.path != "Plugins" && !entry.path.starts_with(kept) &&
        !(has_scope && defines_scope(entry.path)))
      parameters.tree().declare(entry); // anew, and so neither changed nor given
  parameters.set("Output/Formats", "hdf5");
  const double duration =
      parameters.number("Time stepping/End time") - parameters.number("Time stepping/Start time");
  if (duration > 0)
    parameters.set("Output/Interval", fmt::format("{}", duration));
  return loaded;
}

bool is_stored_solution(const std::filesystem::path &file) { return is_hdf5_file(file); }

LoadedCase case_of_reference_file(const StudyCase &one) {
  const Values problem = physics_of(one.loaded);
  std::map<Values, LoadedCase> fitting;
  std::string difference;
  for (const LoadedCase &stated : load_cases(one.wanted_reference(), {})) {
    LoadedCase loaded = case_on_auto(one.loaded);
    const ParameterTree &tree = stated.parameters.tree();
    for (const Declaration &entry : tree.declarations())
      if (tree.is_given(entry.path) && is_taken_from_file(entry.path))
        loaded.parameters.tree().set(entry.path, written_value(entry.pattern, tree.get(entry.path)),
                                     {stated.file.string()});
    const std::vector<std::string> keys = differences(physics_of(loaded), problem);
    if (keys.empty())
      fitting.emplace(loaded.parameters.tree().values_in_force(), loaded);
    else
      difference = keys.back();
  }
  if (fitting.size() != 1)
    one.loaded.parameters.refuse(
        reference_key,
        fitting.empty() ? fmt::format("that file describes another problem: {} differs", difference)
                        : fmt::format("that file solves one problem in {} ways", fitting.size()),
        "let it state one method, and either this problem or none");
  return fitting.begin()->second;
}

// A norm with integrals must also see what the case's grid lacks.
Result stored_reference(const StudyCase &one, const Resources &resources) {
  const Case the_case(one.loaded.parameters), resolved(one.resolved);
  Numerics numerics = first_numerics(resolved, resources);
  if (!the_case.measure->is_maximum())
    numerics = with_more_points(resolved, numerics, {2, 2, 2});
  const Grid grid = set_up_space(resolved, numerics, resources)->grid();
  const SnapshotLayout layout{grid, the_case.problem->unknown_names(), one.fields};
  Vectors unknowns(layout.unknowns.size(), Vector(grid.local_size()));
  open_solution(the_case)->fill(grid, the_case.end_time, unknowns);
  Result result;
  result.solution = solution_of(layout, std::move(unknowns));
  return result;
}

void validate_references(const std::vector<StudyCase> &cases) {
  std::map<std::string, std::set<std::size_t>> problems;
  for (const StudyCase &one : cases) {
    const Parameters &root = one.loaded.parameters;
    const std::string wanted = one.wanted_reference();
    if (wanted == "auto" || wanted == "none" || !one.refusal.empty() ||
        !problems[wanted].insert(one.problem).second)
      continue;
    if (!root.text("Time stepping/Stop when").empty())
      root.refuse(reference_key, "runs with Stop when may not end together",
                  "remove one of the two");
    if (!one.names_reference_file())
      continue;
    if (!is_stored_solution(existing_file(root, reference_key, "auto, none, same grid or a file")))
      const Case trial(case_of_reference_file(one).parameters);
    else if (problems[wanted].size() > 1)
      root.refuse(reference_key, "one solution cannot serve several problems",
                  "name one for each case, as in {{a.h5|b.h5}}, or a parameter file");
    else
      open_solution(Case(root));
  }
}

} // namespace trigwave
