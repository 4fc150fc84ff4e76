// Typed access to the canonical values of a tree of parameters.
#include "formulas/program.h"
#include "parameters/parameter_tree.h"
#include "parameters/parameter_value.h"
#include "parameters/with_place.h"
#include "text/spelling.h"

#include <trigwave/formula.h>

#include <charconv>

namespace trigwave {
namespace {

template <typename Number> Number parsed(std::string_view text, const std::string &name) {
  Number value{};
  const char *const end = text.data() + text.size();
  if (const auto [stop, error] = std::from_chars(text.data(), end, value);
      error != std::errc() || stop != end)
    throw Error("the parameter \"" + name + "\" is read as a kind of number that " + cited(text) +
                " is not");
  return value;
}

template <typename Number>
std::vector<Number> parsed_list(std::string_view text, const std::string &name) {
  std::vector<Number> values;
  if (!text.empty())
    for (const std::string_view entry : split(text, ','))
      values.push_back(parsed<Number>(entry, name));
  return values;
}

} // namespace

Pattern Pattern::above(double bound) const {
  Pattern bounded = at_least(bound);
  bounded.excludes_lowest = true;
  return bounded;
}

Pattern Pattern::at_least(double bound) const {
  return {kind, words, bound, highest, false, excludes_highest};
}

Pattern Pattern::below(double bound) const {
  Pattern bounded = at_most(bound);
  bounded.excludes_highest = true;
  return bounded;
}

Pattern Pattern::at_most(double bound) const {
  return {kind, words, lowest, bound, excludes_lowest, false};
}

Pattern Pattern::or_word(const std::string &word) const {
  Pattern wider = *this;
  wider.words.push_back(word);
  return wider;
}

Parameters::Parameters() : Parameters(std::make_shared<ParameterTree>()) {}

Parameters::Parameters(std::shared_ptr<ParameterTree> tree) : shared_tree(std::move(tree)) {}

Parameters Parameters::subsection(const std::string &name) const {
  Parameters inner = *this;
  inner.prefix = path_in(prefix, name);
  return inner;
}

void Parameters::declare(const std::string &name, const std::string &default_value,
                         const Pattern &pattern, const std::string &description) {
  tree().declare({path_in(prefix, name), default_value, pattern, description});
}

void Parameters::set(const std::string &name, const std::string &value) {
  tree().set(path_in(prefix, name), value, {});
}

std::string Parameters::text(const std::string &name) const {
  return tree().get(path_in(prefix, name));
}

double Parameters::number(const std::string &name) const {
  return parsed<double>(text(name), name);
}

std::int64_t Parameters::integer(const std::string &name) const {
  return parsed<std::int64_t>(text(name), name);
}

bool Parameters::flag(const std::string &name) const { return text(name) == "true"; }

std::vector<double> Parameters::numbers(const std::string &name) const {
  return parsed_list<double>(text(name), name);
}

std::vector<std::int64_t> Parameters::integers(const std::string &name) const {
  return parsed_list<std::int64_t>(text(name), name);
}

std::vector<std::vector<double>> Parameters::number_rows(const std::string &name) const {
  const std::string value = text(name);
  std::vector<std::vector<double>> rows;
  if (!value.empty())
    for (const std::string_view row : split(value, ';'))
      rows.push_back(parsed_list<double>(row, name));
  return rows;
}

std::vector<std::string> Parameters::choices(const std::string &name) const {
  const std::string value = text(name);
  if (value.empty())
    return {};
  const auto names = split(value, ',');
  return {names.begin(), names.end()};
}

std::filesystem::path Parameters::path(const std::string &name) const { return text(name); }

std::vector<std::filesystem::path> Parameters::paths(const std::string &name) const {
  return paths_in(text(name));
}

std::function<double(double)> typed_function(const Parameters &parameters, const std::string &name,
                                             const std::vector<std::string> &spellings) {
  Symbols symbols{parameters.tree().constants()};
  for (const std::string &spelling : spellings) {
    symbols.constants.erase(spelling);
    symbols.variables[spelling] = {Operand::Source::x, 0};
  }
  const FormulaProgram program = with_place(parameters, name, [&](const std::string &text) {
    const Expression formula = parse_expression(text);
    check_names(formula, symbols.names());
    return FormulaProgram({{0, formula}}, symbols);
  });
  return [program](double argument) {
    double value = 0;
    program.run(Points{0, 1, 0, {&argument}}, std::array{&value});
    return value;
  };
}

bool Parameters::is_given(const std::string &name) const {
  return tree().is_given(tree().declaration(path_in(prefix, name)).path);
}

void Parameters::refuse(const std::string &name, const std::string &cause,
                        const std::string &remedy) const {
  throw InputError(cause, remedy).at(tree().locate(path_in(prefix, name)));
}

} // namespace trigwave
