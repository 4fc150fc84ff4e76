#include "formulas/constants.h"

#include "formulas/functions.h"
#include "text/spelling.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace trigwave {
namespace {

using Complex = std::complex<double>;
using Kind = Expression::Kind;

Complex whole_power(Complex z, long n) {
  return n < 0 ? 1.0 / whole_power(z, -n) : n == 0 ? 1 : z * whole_power(z, n - 1);
}

Complex complex_call(std::string_view name, Complex z, Complex w) {
  const std::map<std::string_view, Complex> values{
      {"conj", std::conj(z)},    {"real", z.real()},     {"imag", z.imag()},
      {"arg", std::arg(z)},      {"abs", std::abs(z)},   {"exp", std::exp(z)},
      {"log", std::log(z)},      {"sqrt", std::sqrt(z)}, {"sin", std::sin(z)},
      {"cos", std::cos(z)},      {"tan", std::tan(z)},   {"sinh", std::sinh(z)},
      {"cosh", std::cosh(z)},    {"tanh", std::tanh(z)}, {"sech", 1.0 / std::cosh(z)},
      {"when", z != 0.0 ? w : 0}};
  if (name == "pow") // a whole power leaves no round-off in a part that is zero
    return w == std::round(w.real()) && std::abs(w) <= 64 ? whole_power(z, std::lround(w.real()))
                                                          : std::pow(z, w);
  if (!values.contains(name))
    throw InputError(fmt::format("{}(…) takes no complex argument", name),
                     "apply it to real(…), imag(…), abs(…) or arg(…)");
  return values.at(name);
}

/// A real argument has the real function's value, so that sqrt(-1) stays a mistake.
Complex complex_value(const Expression &node, const Constants &constants) {
  if (node.kind == Kind::name)
    return constants.contains(node.name) ? constants.at(node.name) : Complex(0, 1);
  Expression of_reals{node.kind, node.value, node.name};
  std::vector<Complex> values;
  for (const Expression &operand : node.operands) {
    values.push_back(complex_value(operand, constants));
    of_reals.operands.push_back(
        {.value = values.back().real(), .is_inverted = operand.is_inverted});
  }
  const FormulaFunction *function =
      find_formula_function(node.kind == Kind::power ? "pow" : node.name);
  if (std::ranges::all_of(values, [](Complex z) { return z.imag() == 0; }) &&
      (node.kind != Kind::call || function != nullptr))
    return evaluate(of_reals, {});
  if (node.kind == Kind::call || node.kind == Kind::power)
    return complex_call(function != nullptr ? function->name : node.name, values[0], values.back());
  Complex total = node.kind == Kind::sum ? 0 : 1;
  for (std::size_t i = 0; i < values.size(); ++i)
    if (node.kind == Kind::sum)
      total += node.operands[i].is_inverted ? -values[i] : values[i];
    else
      total = node.operands[i].is_inverted ? total / values[i] : total * values[i];
  return total;
}

Complex finite_value(const Expression &formula, std::string_view text, const Constants &constants) {
  std::vector<std::string> known;
  for (const std::string &name : names_in(formula))
    if (name == "i" || constants.contains(name))
      known.push_back(name);
    else if (constants.look_up(name))
      throw InputError(cited(name) + " is a table, and here one number is needed");
  if (known.size() < names_in(formula).size()) // all of them, for the message
    for (const auto &constant : constants)
      known.push_back(constant.first);
  std::ranges::sort(known);
  known.erase(std::unique(known.begin(), known.end()), known.end());
  check_names(formula, known, complex_operators);
  const Complex value = complex_value(formula, constants);
  if (!std::isfinite(std::abs(value)))
    throw InputError(cited(formula.text_in(text)) + " is not a finite number",
                     "look for a division by zero, an overflow, or a root or logarithm of a "
                     "negative number");
  return value;
}

/// deal.II's parameter files have to define pi.
bool is_rounded_pi(const Expression &name, const Expression &value) {
  return name.kind == Expression::Kind::number && name.value == std::numbers::pi &&
         value.kind == Expression::Kind::number && std::abs(value.value - name.value) < 1e-4;
}

} // namespace

double evaluate_constant(const std::string &expression, const Constants &constants) {
  return real_value(expression, {{expression, finite_value(parse_expression(expression), expression,
                                                           constants)}});
}

bool is_reserved_name(const std::string &name) {
  return name == "x" || name == "y" || name == "z" || name == "t";
}

Constants parse_constants(const std::string &text, Constants constants) {
  for (const auto &[left, right] : parse_equations(text)) {
    if (is_rounded_pi(left, right))
      continue;
    if (left.kind != Expression::Kind::name || is_reserved_name(left.name))
      throw InputError(cited(left.text_in(text)) + " cannot be the name of a constant",
                       "write name = value, with a name that is not x, y, z, t or pi");
    if (constants.contains(left.name) || constants.tables.contains(left.name))
      throw InputError(fmt::format("the constant {} is defined twice", cited(left.name)),
                       "keep one definition");
    constants.emplace(left.name, finite_value(right, text, constants));
  }
  return constants;
}

} // namespace trigwave
