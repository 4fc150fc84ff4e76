#include "runner/case/case_loading.h"

#include "parameters/parameter_file.h"
#include "parameters/typed_number.h"
#include "runner/case/case.h"
#include "runner/case/plugin_loading.h"
#include "text/spelling.h"

#include <trigwave/solve.h>

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {
namespace {

using Kind = Pattern::Kind;

/// Methods change most slowly and refinements fastest, so that each method's convergence reads
/// down the table. Otherwise the file's order holds. CommaRule needs the dimension first.
void order_for_study(std::vector<GivenValue> &values, const ParameterTree &declared) {
  const auto pace = [&](const GivenValue &given) {
    if (given.path == "Dimension")
      return -1;
    if (declared.declaration(given.path).pattern.kind == Kind::choice)
      return 0;
    const std::string name = name_of(given.path);
    return name == "Points" || name == "Step size" || name == "Steps" || name == "Tolerance" ? 2
                                                                                             : 1;
  };
  std::stable_sort(values.begin(), values.end(),
                   [&](const GivenValue &a, const GivenValue &b) { return pace(a) < pace(b); });
}

/// Steps and Step size say the same, so either on the command line overrides both in the file.
void override_steps(std::vector<GivenValue> &values) {
  const auto sets_steps = [](const GivenValue &given, bool on_command_line) {
    return (given.path == "Time stepping/Steps" || given.path == "Time stepping/Step size") &&
           given.origin.place.starts_with("--set ") == on_command_line;
  };
  if (std::ranges::any_of(values, [&](const auto &given) { return sets_steps(given, true); }))
    std::erase_if(values, [&](const auto &given) { return sets_steps(given, false); });
}

bool is_per_direction(const std::string &path) {
  return section_of(path) == "Domain" || name_of(path) == "Points";
}

/// Whether the value could be one number with a decimal comma.
bool is_comma_number(const GivenValue &given) {
  return has_decimal_comma(with_plain_signs(unquoted(given.value)));
}

/// The list -96,5 reads as one number and as two. It is one where one dimension leaves room for
/// no more. Elsewhere it is two, but refused if the file has shown that it uses decimal commas.
class CommaRule {
public:
  CommaRule(const std::vector<GivenValue> &values, const ParameterTree &declared) {
    for (const GivenValue &given : values)
      if (declared.declaration(given.path).pattern.kind == Kind::number && is_comma_number(given))
        decimal_comma_place = given.origin.place;
  }

  std::string operator()(const GivenValue &given, const ParameterTree &tree) const {
    const Kind kind = tree.declaration(given.path).pattern.kind;
    if ((kind != Kind::numbers && kind != Kind::integers) || !is_comma_number(given))
      return given.value;
    if (is_per_direction(given.path) && tree.get("Dimension") == "1")
      return fmt::format("{}", read_number(with_plain_signs(unquoted(given.value))));
    if (kind == Kind::numbers && !decimal_comma_place.empty())
      throw InputError(fmt::format("{} may be two numbers, or one with a decimal comma as in {}",
                                   cited(given.value), decimal_comma_place),
                       "in a list, write decimal points, and a comma and a space between entries");
    return given.value;
  }

private:
  std::string decimal_comma_place;
};

bool is_selected(const std::string &plugin, const Parameters &parameters) {
  const std::string &selector = parameters.tree().selector_of(plugin);
  if (parameters.text(selector) != "auto")
    return parameters.text(selector) == name_of(plugin);
  if (std::ranges::count(repertoire::choices(parameters, section_of(plugin)), name_of(plugin)) > 0)
    return true;
  try { // auto also looks at the domain and the equations
    return name_of(plugin) == repertoire::elements &&
           Case(parameters).discretizations.front() == repertoire::elements;
  } catch (const InputError &) {
    return true;
  }
}

std::vector<std::string> unselected_plugin_warnings(const std::vector<GivenValue> &values,
                                                    const std::vector<Variant> &variants,
                                                    const ParameterTree &declared) {
  // A file that began as the list of all parameters holds every plugin's defaults.
  const bool lists_defaults = 4 * values.size() > 3 * declared.declarations().size();
  std::vector<std::string> warnings;
  std::set<std::string> plugins_named;
  for (const GivenValue &given : values) {
    const auto plugin = declared.plugin_of(given.path);
    if (!plugin)
      continue;
    const auto selects_it = [&](const Variant &run) {
      return is_selected(*plugin, run.parameters);
    };
    const auto keeps_default = [&](const Variant &run) {
      return run.parameters.text(given.path) == declared.get(given.path);
    };
    if (std::any_of(variants.begin(), variants.end(), selects_it) ||
        (lists_defaults && std::all_of(variants.begin(), variants.end(), keeps_default)) ||
        !plugins_named.insert(*plugin).second)
      continue;
    warnings.push_back(fmt::format(
        "{}: \"{}\" has no effect, because \"{}\" is not selected: set \"{}\" to it, or "
        "remove its subsection",
        given.origin.place, given.path, name_of(*plugin), declared.selector_of(*plugin)));
  }
  return warnings;
}

/// Formulas are judged by the plugins that read them, which a file with mistakes never reaches.
/// So they are tried here, unless a mistake may have changed the names that they can use.
void add_mistakes_in_formulas(const std::vector<GivenValue> &values, const Parameters &parameters,
                              Mistakes &mistakes) {
  const auto is_lost_context = [&](const GivenValue &given) {
    return !parameters.is_given(given.path) &&
           (given.path == "Dimension" || given.path.starts_with("Problem/") ||
            given.path.starts_with("Initial data/"));
  };
  if (!parameters.is_given("Problem/Name") ||
      std::any_of(values.begin(), values.end(), is_lost_context))
    return;
  try {
    const Case trial(parameters);
  } catch (const InputError &error) {
    for (const GivenValue &given : values)
      if (parameters.tree().declaration(given.path).pattern.kind == Kind::formulas)
        for (const Mistake &mistake : error.mistakes())
          if (mistake.place == given.place())
            mistakes.add(given.order, InputError::of({mistake}));
  }
}

} // namespace

std::vector<LoadedCase> load_cases(const std::filesystem::path &file,
                                   const std::vector<std::string> &overrides) {
  ParameterFile source(file, overrides);
  source.load_libraries("Plugins", load_plugin_library);

  Parameters declared;
  declare_all_parameters(declared);
  auto [values, warnings] = source.given_values(declared.tree());
  override_steps(values);
  order_for_study(values, declared.tree());
  const std::vector<Variant> variants =
      source.variants(values, declared.tree(), CommaRule(values, declared.tree()));
  if (!source.mistakes.empty())
    add_mistakes_in_formulas(values, variants.front().parameters, source.mistakes);
  source.mistakes.report();

  for (std::string &warning : unselected_plugin_warnings(values, variants, declared.tree()))
    warnings.push_back(std::move(warning));
  std::vector<LoadedCase> cases;
  for (const Variant &variant : variants)
    cases.push_back({file, variant.parameters, variant.varied, warnings});
  return cases;
}

Parameters make_parameters(const std::map<std::string, std::string> &values) {
  Parameters root;
  declare_all_parameters(root);
  for (const bool is_of_constants : {true, false}) // numbers may use them
    for (const auto &[path, value] : values)
      if (path.ends_with("Constants") == is_of_constants)
        root.set(path, value);
  return root;
}

Parameters read_parameters(const std::filesystem::path &file,
                           const std::vector<std::string> &overrides) {
  const std::vector<LoadedCase> cases = load_cases(file, overrides);
  if (cases.size() > 1)
    throw InputError(fmt::format("{} describes {} cases", file.string(), cases.size()),
                     "override its alternatives, and solve one case at a time");
  for (const std::string &warning : cases[0].warnings)
    fmt::print(stderr, "warning: {}\n", warning);
  return cases[0].parameters;
}

} // namespace trigwave
