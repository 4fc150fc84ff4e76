#include "runner/study/tables.h"

#include "output/report/typesetting.h"
#include "parameters/parameter_tree.h"
#include "platform/files.h"
#include "runner/study/error_grid.h"
#include "runner/study/latex.h"
#include "text/spelling.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

namespace trigwave {
namespace {

constexpr auto norm_key = "Accuracy/Norm";

/// In the order of Limit.
constexpr std::array limit_marks{"", "*", "†", "†"}, limit_names{"", "reference", "space", "time"};
constexpr std::array limit_notes{
    "", "An error marked * is too close to the reference's own to be measured by it.",
    "An error marked † is limited by the grid, and says nothing of the order in time.",
    "An error marked † is limited by the step, and says nothing of the order in space."};

constexpr std::array extremes{std::pair("minimum", &QuantityHistory::minimum),
                              std::pair("maximum", &QuantityHistory::maximum)};

/// The case's alternative or, for a key that only other files vary, the value in force.
std::string value_of(const StudyCase &one, const std::string &key) {
  for (const auto &[varied, value] : one.loaded.varied)
    if (varied == key)
      return value;
  const ParameterTree &tree = one.loaded.parameters.tree();
  const bool is_declared = std::ranges::count(tree.declarations(), key, &Declaration::path) > 0;
  return is_declared && tree.is_in_force(key) ? tree.get(key) : "";
}

/// A key's last part, with its subsection where that alone would not tell which it is.
std::string short_name(const std::string &key, const std::vector<std::string> &keys) {
  const std::string name = name_of(key);
  std::string section = name_of(section_of(key));
  if (name == "Name")
    return section;
  const bool is_ambiguous = name == "Order" || std::ranges::count(keys, name, name_of) > 1;
  return is_ambiguous ? section + "/" + name : name;
}

std::string describe_failure(const Reference &reference, const StudyResults &study) {
  const auto &one = *std::ranges::find(study.cases, reference.problem, &StudyCase::problem);
  std::vector<std::string> numerical = study.varied_keys();
  std::erase_if(numerical, is_physics);
  const std::string physics = one.describe(numerical);
  return fmt::format("There are no errors{}, for want of a reference: {}",
                     physics.empty() ? "" : " for " + physics, reference.failure);
}

/// One sentence for all references of a kind; empty if there are none.
std::string describe_references(Reference::Kind kind, std::vector<Reference> references) {
  std::erase_if(references,
                [&](const Reference &one) { return one.kind != kind || !one.failure.empty(); });
  if (references.empty())
    return "";
  std::set<std::string> sources;
  for (const Reference &one : references)
    sources.insert(kind == Reference::Kind::file ? one.file : one.summary.integrator);
  const Summary &run = references[0].summary;
  const std::string method =
      references.size() > 1 || kind == Reference::Kind::file
          ? fmt::to_string(fmt::join(sources, ", "))
          : fmt::format("{}, {} points", run.discretization, fmt::join(run.points, " x ")) +
                (run.integrator.empty()
                     ? ""
                     : fmt::format(", {}, step {:g}", run.integrator, run.step_size));
  constexpr std::array openings{
      "Errors are taken against a converged reference run",
      "Errors are those in time alone, against a converged reference run on the same grid",
      "Errors are taken against the given reference"};
  const std::optional<double> own =
      std::ranges::max(references, {}, &Reference::own_error).own_error;
  return fmt::format("{} ({}), whose own {}.", openings[static_cast<int>(kind)], method,
                     own ? fmt::format("estimated error is {}{:.1e}",
                                       references.size() > 1 ? "at most " : "", *own)
                         : "error is not known");
}

bool shows_other_norms(const StudyResults &study) {
  return std::ranges::any_of(study.cases, [](const StudyCase &one) {
    return one.l2_order && one.refined != Refined::step && !one.reference &&
           one.loaded.parameters.text(norm_key) == "maximum";
  });
}

std::string aligned(const TextTable &table) {
  std::vector<std::size_t> widths(table[0].size());
  for (const auto &row : table)
    for (std::size_t column = 0; column < row.size(); ++column)
      widths[column] = std::max(widths[column], width_of(row[column]));
  std::string text;
  for (const auto &row : table) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      const std::string cell = row[column].empty() ? "-" : printable(row[column]);
      text += cell + std::string(widths[column] + 2 - width_of(cell), ' ');
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text + '\n';
}

std::string describe_orders(const StudyResults &study) {
  std::set<Refined> kinds;
  for (const StudyCase &one : study.cases)
    if (one.order)
      kinds.insert(one.refined);
  if (kinds.empty())
    return "";
  return fmt::format("Orders are in {}, against the previous case that differs in nothing else.",
                     kinds == std::set{Refined::step}     ? "the step size"
                     : kinds == std::set{Refined::points} ? "the grid spacing"
                                                          : "the spacing or step that was refined");
}

/// The selected plugin of a section with the settings that the file fixes, such as
/// "Finite element (degree 3)". What auto has `chosen` is known once the case has run.
std::string plugin_in_words(const StudyCase &one, const std::string &section,
                            const std::string &chosen) {
  const ParameterTree &tree = one.loaded.parameters.tree();
  const std::string name = chosen.empty() ? tree.get(path_in(section, "Name")) : chosen;
  std::vector<std::string> settings;
  for (const Declaration &entry : tree.declarations())
    if (section_of(entry.path) == path_in(section, name) && tree.is_given(entry.path) &&
        !one.brief.contains(entry.path))
      settings.push_back(entry.pattern.kind == Pattern::Kind::choice
                             ? tree.get(entry.path)
                             : folded(name_of(entry.path)) + ' ' + tree.get(entry.path));
  return settings.empty() ? name : fmt::format("{} ({})", name, fmt::join(settings, ", "));
}

std::string method_in_words(const StudyCase &one) {
  const Summary &summary = one.outcome.summary;
  return plugin_in_words(one, "Discretization", summary.discretization) + " + " +
         plugin_in_words(one, "Time stepping", summary.integrator);
}

} // namespace

std::string method_name(const StudyResults &study, const StudyCase &one) {
  const std::filesystem::path &file = one.loaded.file;
  const std::string words = method_in_words(one);
  bool shares_words = false, shares_stem = false;
  for (const StudyCase &other : study.cases)
    if (other.loaded.file != file && method_in_words(other) == words) {
      shares_words = true;
      shares_stem = shares_stem || other.loaded.file.stem() == file.stem();
    }
  return shares_words ? fmt::format("{} [{}]", words, (shares_stem ? file : file.stem()).string())
                      : words;
}

std::string error_in_words(const StudyCase &one) {
  return in_three_digits(one.error) + limit_marks[static_cast<int>(one.limit)];
}

std::string order_in_words(std::optional<double> order) {
  return order ? fmt::format("{:.2f}", std::abs(*order) < 0.005 ? 0 : *order) : "";
}

std::string step_in_words(const StudyCase &one) {
  const Summary &summary = one.outcome.summary;
  return summary.step_size == 0 ? ""
         : summary.shortest_step_size < summary.step_size
             ? fmt::format("{:.3g} to {:.3g}", summary.shortest_step_size, summary.step_size)
             : fmt::format("{:g}", summary.step_size);
}

std::string curve_label(const StudyResults &study, const StudyCase &one,
                        const std::vector<std::string> &without) {
  std::string values = one.describe(without);
  if (!study.is_comparison)
    return values;
  return method_name(study, one) + (values.empty() ? "" : ": " + values);
}

TextTable readable_table(const StudyResults &study) {
  TextTable table(study.cases.size() + 1);
  const auto add_column = [&](const std::string &header,
                              const std::function<std::string(const StudyCase &)> &cell) {
    std::vector<std::string> cells{header};
    std::ranges::transform(study.cases, std::back_inserter(cells), cell);
    if (std::ranges::count(cells, "") < std::ssize(study.cases))
      for (std::size_t row = 0; row < table.size(); ++row)
        table[row].push_back(printable(cells[row]));
  };
  using Row = const StudyCase &;
  add_column("case", [](Row one) { return one.folder; });
  if (study.is_comparison)
    add_column("method", [&](Row one) { return method_name(study, one); });
  const std::vector<std::string> keys = study.varied_keys();
  for (const std::string &key : keys)
    add_column(short_name(key, keys), [&](Row one) {
      if (one.reached_end() && (key == step_key || key == steps_key))
        return key == step_key ? step_in_words(one) : std::to_string(one.outcome.summary.steps);
      return one.brief.contains(key) ? one.brief.at(key) : value_of(one, key);
    });
  const auto add_cost = [&](const std::string &header, const auto &value) {
    add_column(header,
               [&](Row one) { return one.refusal.empty() ? fmt::to_string(value(one)) : ""; });
  };
  add_cost("unknowns", [](Row one) { return one.unknowns(); });
  if (std::ranges::count(keys, steps_key) == 0)
    add_cost("steps", [](Row one) { return one.outcome.summary.steps; });
  if (std::ranges::count(keys, step_key) == 0)
    add_column("step size", step_in_words);
  add_cost("evaluations", [](Row one) { return one.outcome.summary.evaluations; });
  add_cost("seconds", [](Row one) { return fmt::format("{:.3g}", one.outcome.stepping_seconds); });
  add_column("error", error_in_words);
  add_column("order", [&](Row one) { return order_in_words(one.order); });
  if (shows_other_norms(study)) {
    add_column("L2 error", [](Row one) { return in_three_digits(one.outcome.summary.l2_error); });
    add_column("L2 order", [&](Row one) { return order_in_words(one.l2_order); });
    add_column("H1 error", [](Row one) { return in_three_digits(one.outcome.summary.h1_error); });
    add_column("H1 order", [&](Row one) { return order_in_words(one.h1_order); });
  }
  add_column("error estimate",
             [](Row one) { return in_three_digits(one.outcome.summary.error_estimate); });
  add_column("energy drift", [](Row one) { return in_three_digits(one.drift("energy")); });
  add_column("status", &StudyCase::status);
  constexpr std::size_t most_readings = 6;
  const auto in_six_digits = [](std::optional<double> value) {
    return value ? fmt::format("{:.6g}", *value) : "";
  };
  const std::vector<std::string> readings = study.reading_names();
  for (const std::string &name :
       std::span(readings).first(std::min(readings.size(), most_readings))) {
    add_column(name, [&](Row one) { return in_six_digits(one.reading(name)); });
    for (const auto &extreme : extremes)
      add_column(std::string(extreme.first, 3) + ' ' + name,
                 [&](Row one) { return in_six_digits(one.extreme(name, extreme.second)); });
  }
  return table;
}

std::vector<std::string> table_notes(const StudyResults &study) {
  std::vector<std::string> notes;
  if (study.is_interrupted)
    notes.push_back(fmt::format("The study was interrupted with {} of its {} cases begun; --resume "
                                "goes on from there.",
                                study.cases.size(), study.planned));
  const auto any = [&](auto holds) { return std::ranges::any_of(study.cases, holds); };
  if (any([](const StudyCase &one) { return one.error && !one.reference; }))
    notes.emplace_back(study.references.empty()
                           ? "Errors are taken against the exact solution."
                           : "Errors are taken against the exact solution where there is one.");
  using enum Reference::Kind;
  for (const Reference::Kind kind : {converged, same_grid, file})
    if (std::string note = describe_references(kind, study.references); !note.empty())
      notes.push_back(std::move(note));
  for (const Reference &reference : study.references)
    if (!reference.failure.empty())
      notes.push_back(describe_failure(reference, study));
  if (const std::string norm = study.cases[0].loaded.parameters.text(norm_key);
      norm != "maximum" && any([](const StudyCase &one) { return one.error.has_value(); }) &&
      !study.cases[0].brief.contains(norm_key))
    notes.push_back(fmt::format("The norm is {}.", norm));
  if (shows_other_norms(study) && study.cases[0].fields > 1)
    notes.emplace_back("The columns L2 and H1 add up the norms of all real fields and parts; "
                       "Accuracy/Norm gives the norm of the whole.");
  for (const Limit limit : {Limit::reference, Limit::space, Limit::time})
    if (std::ranges::count(study.cases, limit, &StudyCase::limit) > 0)
      notes.emplace_back(limit_notes[static_cast<int>(limit)]);
  if (std::string orders = describe_orders(study); !orders.empty())
    notes.push_back(std::move(orders));
  if (study.ran_side_by_side)
    notes.emplace_back("The cases ran side by side, which may have lengthened their seconds.");
  return notes;
}

std::string failures_in_words(const StudyResults &study) {
  constexpr std::size_t most_named = 5;
  std::vector<std::string> failed;
  for (const StudyCase &one : study.cases)
    if (!one.has_completed())
      failed.push_back(fmt::format("{} ({})", one.folder, one.status()));
  if (failed.empty())
    return "";
  return fmt::format("{} of {} cases did not complete: {}{}\n", failed.size(), study.planned,
                     fmt::join(std::span(failed).first(std::min(failed.size(), most_named)), ", "),
                     failed.size() > most_named ? ", …" : "");
}

std::string table_as_text(const StudyResults &study) {
  std::string text;
  for (const TextTable &grid : error_grids(study))
    text += aligned(grid);
  // A grid has no room for the seconds or the quantities.
  if (text.empty() || study.is_comparison || !study.reading_names().empty())
    text += aligned(readable_table(study));
  for (const std::string &note : table_notes(study))
    text += printable(note) + '\n';
  return text;
}

std::string table_as_csv(const StudyResults &study) {
  const std::vector<std::string> keys = study.varied_keys();
  const std::vector<std::string> readings = study.reading_names();
  const auto number = [](std::optional<double> value) { return value ? csv_number(*value) : ""; };

  std::string text = "case,file";
  for (const std::string &key : keys)
    text += ',' + csv_text(key);
  text += ",unknowns,steps,seconds,error,order,energy_drift,status";
  for (const std::string &name : readings)
    text += ',' + csv_text(name);
  const bool has_norms = std::ranges::any_of(
      study.cases, [](const StudyCase &one) { return one.outcome.summary.l2_error.has_value(); });
  text += has_norms ? ",l2_error,l2_order,h1_error,h1_order" : "";
  text += ",step_size,evaluations,limited_by";
  const std::vector<std::string> quantities = study.quantity_names();
  for (const std::string &name : quantities)
    for (const auto &[word, extreme] : extremes)
      text += ',' + csv_text(name + '_' + word);
  text += '\n';

  for (const StudyCase &one : study.cases) {
    text += one.folder + ',' + csv_text(printable(one.loaded.file));
    for (const std::string &key : keys)
      text += ',' + csv_text(value_of(one, key));
    text += fmt::format(",{},{},{},{},{},{},{}", one.unknowns(), one.outcome.summary.steps,
                        number(one.outcome.stepping_seconds), number(one.error), number(one.order),
                        number(one.drift("energy")), one.status());
    for (const std::string &name : readings)
      text += ',' + number(one.reading(name));
    if (has_norms)
      text +=
          fmt::format(",{},{},{},{}", number(one.outcome.summary.l2_error), number(one.l2_order),
                      number(one.outcome.summary.h1_error), number(one.h1_order));
    text +=
        fmt::format(",{},{},{}", one.refusal.empty() ? number(one.outcome.summary.step_size) : "",
                    one.outcome.summary.evaluations, limit_names[static_cast<int>(one.limit)]);
    for (const std::string &name : quantities)
      for (const auto &[word, extreme] : extremes)
        text += ',' + number(one.extreme(name, extreme));
    text += '\n';
  }
  return text;
}

std::string table_as_latex(const StudyResults &study) {
  const std::vector<TextTable> grids = error_grids(study);
  return as_latex(grids.empty() ? std::vector(1, readable_table(study)) : grids,
                  table_notes(study));
}

} // namespace trigwave
