#include "runner/run/run_directory.h"

#include "initial_data/coefficients.h"
#include "output/checkpoint/checkpoint_file.h"
#include "output/mode_files.h"
#include "parameters/parameter_tree.h"
#include "platform/on_root.h"

#include <fmt/format.h>

namespace trigwave {
namespace {

constexpr auto summary_name = "summary.json";
constexpr auto report_name = "report.html";

} // namespace

template <typename Work> void RunDirectory::in_folder(Work work) const {
  if (exists)
    on_root(ranks, work);
}

RunDirectory::RunDirectory(const Case &described, const std::filesystem::path &path,
                           const Communicator &communicator)
    : the_case(described), ranks(communicator), exists(!path.empty()) {
  in_folder([&] {
    folder = std::make_unique<ResultsDirectory>(path);
    for (const std::string &name : file_names())
      folder->require_free(name);
  });
}

std::vector<std::string> RunDirectory::file_names() const {
  std::vector<std::string> names = ResultFiles::names(*the_case.output);
  names.insert(names.end(), {checkpoint_names[0], checkpoint_names[1], summary_name});
  for (const auto &table : the_case.parameters.tree().tables)
    names.push_back(ParameterTree::stored_name(table.first));
  if (the_case.parameters.integer("Modes/Count") > 0)
    names.insert(names.end(), {modes_table_name, mode_shapes_name});
  return names;
}

void refuse_results_as_input(const Parameters &parameters, const ResultsDirectory &folder) {
  const ParameterTree &tree = parameters.tree();
  for (const Declaration &parameter : tree.declarations())
    if (parameter.pattern.kind == Pattern::Kind::path && tree.is_in_force(parameter.path) &&
        tree.is_given(parameter.path) && folder.holds(parameters.path(parameter.path)))
      parameters.refuse(parameter.path,
                        fmt::format("this is one of the results in {}, which the run would replace",
                                    folder.path().string()),
                        "choose another folder with --output, or read a copy of the file");
}

std::vector<std::string> stated_equations(const Case &the_case) {
  const Parameters &root = the_case.parameters;
  if (the_case.problem_name != "Equations")
    return {the_case.problem->typed_equations()};
  return {root.text("Problem/Equations/Equations"),
          root.text("Constants") + ';' + root.text("Problem/Equations/Constants")};
}

void RunDirectory::refuse_results_as_input() const {
  in_folder([&] { trigwave::refuse_results_as_input(the_case.parameters, *folder); });
}

void RunDirectory::make_room(bool overwrite, Progress &progress) {
  in_folder([&] {
    if (overwrite)
      folder->remove_earlier();
    else if (const auto destination = folder->set_aside_earlier())
      progress.say(fmt::format("earlier results moved to {}", destination->string()));
  });
}

void RunDirectory::discard(const std::string &name) {
  if (const auto file = folder->find(name))
    std::filesystem::remove(*file);
}

void RunDirectory::open_for_writing(const std::string &parameters) {
  in_folder([&] {
    discard(summary_name);
    discard(report_name);
    for (const std::string &name : file_names())
      folder->claim(name);
    for (const auto &[name, table] : the_case.parameters.tree().tables)
      store_coefficient(name, *table, folder->claim(ParameterTree::stored_name(name)));
    const std::filesystem::path file = folder->claim_document("parameters.prm");
    write_file(file, parameters);
    folder->seal(file);
  });
}

void RunDirectory::write_report(const Report &report, const std::string &title,
                                const std::string &parameters, const RunRecord &record,
                                Summary &summary, Progress &progress) {
  in_folder([&] {
    const std::filesystem::path file = folder->claim_document(report_name);
    const Report::Context context{stated_equations(the_case),
                                  record.choice.estimate.value_or(ErrorEstimate()).history,
                                  record.mode_shapes};
    if (const auto lack = report.write(file, title, summary, parameters, context)) {
      progress.warn(*lack);
      summary.notes.push_back(*lack);
    }
    folder->seal(file);
  });
}

void RunDirectory::write_summary(const Summary &summary) {
  in_folder([&] { write_file(folder->claim(summary_name), to_json(summary)); });
}

void RunDirectory::discard_newest_checkpoint() {
  in_folder([&] { discard(checkpoint_names[0]); });
}

bool RunDirectory::has_summary() const { return ranks.any(folder && folder->find(summary_name)); }

std::optional<std::filesystem::path> RunDirectory::report() const {
  return folder ? folder->find(report_name) : std::nullopt;
}

} // namespace trigwave
