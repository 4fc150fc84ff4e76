#include "runner/study/plan.h"

#include "formulas/tokens.h"
#include "parameters/parameter_tree.h"
#include "runner/run/check.h"
#include "runner/study/branch.h"
#include "text/spelling.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

namespace trigwave {
namespace {

constexpr auto noise_key = "Initial data/Noise points";

bool is_method(const std::string &key) {
  return !is_physics(key) && !key.starts_with("Output/") && key != "Accuracy/Estimate error";
}

/// One value for all directions is the same as that value for each.
std::string once_if_repeated(const std::string &list) {
  const std::vector<std::string_view> entries = split(list, ',');
  const bool repeats =
      !entries.empty() && std::ranges::count(entries, entries[0]) == std::ssize(entries);
  return repeats ? std::string(entries[0]) : list;
}

Values values_where(const LoadedCase &loaded, bool (*is_wanted)(const std::string &)) {
  Values values;
  for (const auto &[key, value] : loaded.parameters.tree().values_in_force())
    if (is_wanted(key))
      values[key] =
          key.starts_with("Domain/") || key == points_key ? once_if_repeated(value) : value;
  return values;
}

void validate(std::vector<StudyCase> &cases, const SolveOptions &options) {
  constexpr std::size_t most_mistakes = 5;
  std::vector<Mistake> seen, shown;
  for (StudyCase &one : cases) {
    try {
      const Case the_case(one.loaded.parameters);
      one.disk_bytes = validate_case(the_case, options);
      one.domain.assign(the_case.domain.begin(), the_case.domain.end()); // a region needs its case
      one.fields = the_case.problem->field_names().size();
      if (the_case.signal_to_noise && !the_case.noise_points)
        one.own_noise = first_numerics(the_case, resources_for(options)).noise_points;
    } catch (const InputError &error) {
      one.refusal = error.what();
      for (Mistake mistake : error.mistakes()) {
        if (shown.size() >= most_mistakes || std::ranges::count(seen, mistake) > 0)
          continue;
        seen.push_back(mistake);
        if (!one.loaded.varied.empty())
          mistake.remedy += fmt::format("{}first in the case {}",
                                        mistake.remedy.empty() ? "" : "\n  ", one.describe());
        shown.push_back(std::move(mistake));
      }
    }
  }
  if (std::ranges::none_of(cases, &std::string::empty, &StudyCase::refusal))
    throw InputError::of(std::move(shown));
}

[[noreturn]] void refuse_difference(const StudyCase &one, const StudyCase &other,
                                    const std::vector<Values> &problems) {
  const Values &a = problems[one.problem];
  const Values &b = problems[other.problem];
  std::string cause = fmt::format("{} and {} describe different problems",
                                  other.loaded.file.string(), one.loaded.file.string());
  for (const std::string &key : differences(a, b))
    cause += fmt::format("\n  {} is {}, but {} in {}", one.loaded.parameters.tree().locate(key),
                         cited(a.at(key)), cited(b.at(key)), other.loaded.file.string());
  throw InputError(cause, "state the problem in one file, and include that in each method's file");
}

/// Every file must solve every problem that another one solves.
void require_same_problems(const std::vector<StudyCase> &cases,
                           const std::vector<Values> &problems) {
  std::map<std::filesystem::path, std::map<std::size_t, const StudyCase *>> by_file;
  for (const StudyCase &one : cases)
    by_file[one.loaded.file].emplace(one.problem, &one);
  // From the back, so that it is the later file that is said to differ.
  for (auto one = cases.rbegin(); one != cases.rend(); ++one)
    for (const auto &[file, solved] : by_file)
      if (!solved.contains(one->problem)) {
        const auto nearest = std::ranges::min_element(solved, {}, [&](const auto &entry) {
          return differences(problems[one->problem], problems[entry.first]).size();
        });
        refuse_difference(*one, *nearest->second, problems);
      }
}

/// The noise is drawn on the coarsest grid, which all the others can represent.
void share_noise(std::vector<StudyCase> &cases) {
  std::map<std::size_t, PointCounts> coarsest;
  for (const StudyCase &one : cases) {
    if (!one.own_noise)
      continue;
    const PointCounts &own = *one.own_noise;
    PointCounts &shared = coarsest.emplace(one.problem, own).first->second;
    for (std::size_t d = 0; d < own.size(); ++d)
      shared[d] = std::min(shared[d], own[d]);
  }
  for (StudyCase &one : cases)
    if (const auto shared = coarsest.find(one.problem);
        shared != coarsest.end() && one.refusal.empty()) {
      one.loaded.parameters = one.loaded.parameters.tree().clone();
      one.loaded.parameters.set(
          noise_key,
          fmt::format("{}", fmt::join(std::span(shared->second).first(one.domain.size()), ", ")));
    }
}

std::string rounded(const std::string &value) {
  char *rest = nullptr;
  const double number = std::strtod(value.c_str(), &rest);
  return value.size() > 12 && *rest == '\0' ? fmt::format("{:.6g}", number) : value;
}

void abridge_varied_values(std::vector<StudyCase> &cases) {
  std::map<std::string, std::size_t> cases_with_key;
  std::map<std::pair<std::string, std::string_view>, std::size_t> cases_with_part;
  for (const StudyCase &one : cases)
    for (const auto &[key, value] : one.loaded.varied) {
      ++cases_with_key[key];
      for (const std::string_view part : split(value, ';'))
        ++cases_with_part[{key, part}];
    }
  for (StudyCase &one : cases)
    for (const auto &[key, value] : one.loaded.varied) {
      std::vector<std::string> parts;
      for (const std::string_view part : split(value, ';'))
        if (const std::size_t equals = part.find('=');
            equals != std::string::npos && cases_with_part[{key, part}] < cases_with_key[key]) {
          const std::string_view right = trimmed(part.substr(equals + 1));
          parts.push_back(std::string(part.substr(0, part.size() - right.size())) +
                          rounded(std::string(right)));
        }
      one.brief[key] = parts.empty() ? rounded(value) : fmt::format("{}", fmt::join(parts, "; "));
    }
}

void add_once(std::vector<std::string> &names, const std::string &name) {
  if (std::ranges::find(names, name) == names.end())
    names.push_back(name);
}

} // namespace

// Numbers are resolved by now, so the constants matter only as far as formulas name them. Those
// that only set points or steps do not make another problem.
Values physics_of(const LoadedCase &loaded) {
  Values values = values_where(loaded, is_physics);
  const ParameterTree &tree = loaded.parameters.tree();
  std::set<std::string> names;
  for (const auto &[key, value] : values)
    if (key != "Constants" && tree.declaration(key).pattern.kind == Pattern::Kind::formulas)
      for (const Token &token : split_into_tokens(tree.get(key)))
        names.insert(token.name);
  std::string &constants = values["Constants"] = "";
  for (const auto &[name, value] : tree.constants())
    if (names.contains(name))
      constants += value.imag() == 0 ? fmt::format("{}={};", name, value.real())
                                     : fmt::format("{}={}{:+}j;", name, value.real(), value.imag());
  return values;
}

std::vector<std::string> differences(const Values &a, const Values &b) {
  std::vector<std::string> keys;
  for (const auto &[key, value] : a)
    if (const auto other = b.find(key); other != b.end() && other->second != value)
      keys.push_back(key);
  return keys;
}

bool is_physics(const std::string &key) {
  if (key.starts_with("Time stepping/"))
    return key == "Time stepping/Start time" || key == "Time stepping/End time" ||
           key == "Time stepping/Stop when";
  if (key.starts_with("Accuracy/"))
    return key == "Accuracy/Exact solution" || key == "Accuracy/Manufactured solution" ||
           key == "Accuracy/Norm" || key == "Accuracy/Applies to";
  return !key.starts_with("Discretization/") && !key.starts_with("Output/") &&
         !key.starts_with("Study/") && key != "Plugins";
}

std::vector<StudyCase> plan_study(const std::vector<LoadedCase> &cases,
                                  const SolveOptions &options) {
  std::vector<StudyCase> planned;
  std::vector<Values> problems;
  std::map<Values, std::size_t> numbers;
  for (const LoadedCase &loaded : cases) {
    const auto [entry, is_new] = numbers.emplace(physics_of(loaded), problems.size());
    if (is_new)
      problems.push_back(entry->first);
    planned.push_back({loaded, fmt::format("case-{:03}", planned.size() + 1), entry->second,
                       values_where(loaded, is_method)});
  }
  abridge_varied_values(planned);
  validate(planned, options);
  require_same_problems(planned, problems);
  for (StudyCase &one : planned) {
    // Steps take the place of their size, and a mesh's refinements that of the points.
    if (const auto steps = one.method.extract(steps_key); steps.mapped() != "auto")
      one.method[step_key] = "1/" + steps.mapped();
    if (const auto refinements = one.method.extract(repertoire::refinements);
        refinements && refinements.mapped() != "auto")
      one.method[points_key] = refinements.mapped();
  }
  share_noise(planned);
  return planned;
}

std::size_t StudyCase::unknowns() const {
  std::size_t count = outcome.summary.points.empty() ? 0 : fields;
  for (const std::size_t points : outcome.summary.points)
    count *= points;
  return count;
}

std::optional<double> StudyCase::drift(const std::string &name) const {
  for (const InvariantHistory &invariant : outcome.summary.invariants)
    if (invariant.name == name && reached_end())
      return invariant.largest_drift;
  return {};
}

std::optional<double> StudyCase::extreme(const std::string &name,
                                         double QuantityHistory::*which) const {
  for (const QuantityHistory &quantity : outcome.summary.quantities)
    if (quantity.name == name && reached_end())
      return quantity.*which;
  return {};
}

std::optional<double> StudyCase::reading(const std::string &name) const {
  for (const auto &[known, value] : outcome.last_probes)
    if (known == name && reached_end())
      return value;
  if (const std::optional<double> quantity = extreme(name, &QuantityHistory::final))
    return quantity;
  for (const auto &[known, value] : branch_readings(outcome.summary))
    if (known == name && reached_end())
      return value;
  return {};
}

bool StudyCase::reached_end() const {
  const Status status = outcome.summary.status;
  return refusal.empty() && (status == Status::completed || status == Status::tolerance_not_met);
}

std::string StudyCase::describe_value(const std::string &key) const {
  const std::string &value = brief.at(key);
  return name_of(key) == "Name" || value.find('=') != std::string::npos
             ? value
             : name_of(key) + " = " + value;
}

std::string StudyCase::describe(const std::vector<std::string> &without) const {
  std::vector<std::string> parts;
  for (const auto &[key, value] : loaded.varied)
    if (std::ranges::find(without, key) == without.end())
      parts.push_back(describe_value(key));
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::vector<std::string> StudyResults::varied_keys() const {
  std::vector<std::string> keys;
  for (const StudyCase &one : cases)
    for (const auto &varied : one.loaded.varied)
      add_once(keys, varied.first);
  return keys;
}

std::vector<std::string> StudyResults::quantity_names() const {
  std::vector<std::string> names;
  for (const StudyCase &one : cases)
    for (const QuantityHistory &quantity : one.outcome.summary.quantities)
      add_once(names, quantity.name);
  return names;
}

std::vector<std::string> StudyResults::reading_names() const {
  std::vector<std::string> names = quantity_names();
  for (const StudyCase &one : cases)
    for (const auto &probe : one.outcome.last_probes)
      add_once(names, probe.first);
  for (const StudyCase &one : cases)
    for (const auto &reading : branch_readings(one.outcome.summary))
      add_once(names, reading.first);
  return names;
}

} // namespace trigwave
