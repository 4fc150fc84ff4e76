#include "formulas/expression.h"

#include "formulas/functions.h"
#include "formulas/shorthands.h"
#include "formulas/tabulated.h"
#include "text/nearest_name.h"
#include "text/spelling.h"

#include <trigwave/error.h>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace trigwave {
namespace {

using Kind = Expression::Kind;

[[noreturn]] void refuse_name(const std::string &name, std::vector<std::string> known) {
  std::string letters = name;
  for (char &c : letters)
    c = static_cast<char>(c | 0x20);
  if (letters == "nan" || letters == "inf" || letters == "infinity")
    throw InputError(cited(name) + " is not a finite number", "give a finite one");
  if (find_formula_function(name))
    throw InputError(fmt::format("the function \"{}\" has no argument", name),
                     fmt::format("write {}(…)", name));

  const std::string cause = "unknown name " + cited(name);
  if (name == "e" || name == "_e")
    throw InputError(cause, "write exp(1) for Euler's number, and exp(x) for its powers");
  if (name == "I" || name == "im" || name == "j")
    throw InputError(cause,
                     "the imaginary unit is i or 1j; other names are defined in \"Constants\"");
  if ((name == "y" || name == "z") && std::binary_search(known.begin(), known.end(), "x"))
    throw InputError(cause, "the domain has no such direction: raise \"Dimension\"");
  const bool can_define = std::binary_search(known.begin(), known.end(), "t");
  known.emplace_back("pi");
  std::string remedy = suggest_name(name, known);
  if (can_define && !nearest_name(name, known))
    remedy += "; or define it in \"Constants\"";
  throw InputError(cause, remedy);
}

void check_call(const Expression &call, const std::vector<std::string> &known,
                std::vector<std::string> operators) {
  const FormulaFunction *function = find_formula_function(call.name);
  if (!function && std::find(operators.begin(), operators.end(), call.name) == operators.end()) {
    if (std::binary_search(known.begin(), known.end(), call.name))
      throw InputError(cited(call.name) + " is not a function",
                       "write the name alone, and products with *, as in a*(x + 1)");
    for (const std::string &shorthand : Shorthands::names())
      operators.push_back(shorthand);
    for (const FormulaFunction &candidate : formula_functions())
      operators.emplace_back(candidate.name);
    std::set<std::string> listed{"numpy_sinc"};
    std::erase_if(operators, [&](const std::string &name) { return !listed.insert(name).second; });
    throw InputError("unknown function " + cited(call.name), suggest_name(call.name, operators));
  }
  static const std::set<std::string> of_two{"fourier", "convolve", "fractional_laplace",
                                            "at_maximum", "at_minimum"};
  const std::size_t wanted = function != nullptr    ? function->arguments
                             : call.name == "delta" ? std::min<std::size_t>(call.operands.size(), 3)
                             : of_two.contains(call.name) ? 2
                                                          : 1;
  if (call.operands.size() != wanted)
    throw wrong_argument_count(call, wanted);
}

} // namespace

std::pair<std::string, std::string> split_subscript(const std::string &name) {
  const std::size_t bar = name.find_last_not_of("xyzt");
  if (bar == std::string::npos || bar == 0 || name[bar] != '_' || bar + 1 == name.size())
    return {name, ""};
  return {name.substr(0, bar), name.substr(bar + 1)};
}

std::optional<LookUp> Constants::look_up(const std::string &name) const {
  if (const auto found = tables.find(name); found != tables.end())
    return LookUp{found->second};
  const auto [stem, letters] = split_subscript(name);
  if (!tables.contains(stem) || contains(name))
    return std::nullopt;
  LookUp derivative{tables.at(stem)};
  for (const char letter : letters) {
    const std::vector<std::string> &along = derivative.table->coordinates;
    if (std::ranges::count(along, std::string{letter}) == 0)
      return std::nullopt;
    ++derivative.orders[letter - 'x'];
  }
  return derivative;
}

void Constants::merge(Constants others) {
  map::merge(others);
  tables.merge(others.tables);
}

InputError wrong_argument_count(const Expression &call, std::size_t wanted) {
  constexpr std::array counts{"one argument", "two arguments", "three arguments"};
  return InputError(fmt::format("\"{}\" takes {}, not {}", call.name, counts.at(wanted - 1),
                                call.operands.size()),
                    "commas separate arguments: in place of a decimal comma write a point");
}

std::set<std::string> names_in(const Expression &formula) {
  std::set<std::string> names;
  if (formula.kind == Kind::name)
    names.insert(formula.name);
  for (const Expression &operand : formula.operands)
    names.merge(names_in(operand));
  return names;
}

std::size_t node_count(const Expression &formula) {
  std::size_t nodes = 1;
  for (const Expression &operand : formula.operands)
    nodes += node_count(operand);
  return nodes;
}

void check_names(const Expression &formula, const std::vector<std::string> &known,
                 const std::vector<std::string> &operators) {
  if (formula.kind == Kind::name && formula.name != imaginary_unit &&
      !std::binary_search(known.begin(), known.end(), formula.name))
    refuse_name(formula.name, known);
  if (formula.kind == Kind::call)
    check_call(formula, known, operators);
  for (const Expression &operand : formula.operands) {
    if (formula.kind != Kind::call || formula.name != "fourier" ||
        &operand != formula.operands.data()) {
      check_names(operand, known, operators);
      continue;
    }
    std::vector<std::string> in_symbol = known;
    in_symbol.insert(in_symbol.end(), wavenumbers.begin(), wavenumbers.end());
    std::ranges::sort(in_symbol);
    check_names(operand, in_symbol, operators);
  }
}

double real_value(const std::string &name, const Constants &constants) {
  if (name == imaginary_unit || constants.at(name).imag() != 0)
    throw InputError(cited(name) + " is complex, and here a real number is needed",
                     "take its real(…), imag(…) or abs(…) in \"Constants\"");
  return constants.at(name).real();
}

double evaluate(const Expression &formula, const Constants &constants) {
  const auto operand = [&](std::size_t i) { return evaluate(formula.operands[i], constants); };
  double result = formula.kind == Kind::product ? 1 : 0;
  switch (formula.kind) {
  case Kind::number:
    return formula.value;
  case Kind::name:
    return real_value(formula.name, constants);
  case Kind::power:
    return std::pow(operand(0), operand(1));
  case Kind::call:
    return (*find_formula_function(formula.name))(operand(0),
                                                  formula.operands.size() > 1 ? operand(1) : 0);
  case Kind::sum:
    for (std::size_t i = 0; i < formula.operands.size(); ++i)
      result += formula.operands[i].is_inverted ? -operand(i) : operand(i);
    break;
  case Kind::product:
    for (std::size_t i = 0; i < formula.operands.size(); ++i)
      result = formula.operands[i].is_inverted ? result / operand(i) : result * operand(i);
    break;
  }
  return result;
}

} // namespace trigwave
