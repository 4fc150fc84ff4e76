// The functions of a complex number, through real ones.
#include "equations/algebra/algebra.h"

#include <trigwave/error.h>

#include <fmt/format.h>

namespace trigwave::algebra {
namespace {

/// With z = a + ib, and a second argument w. tanh and sech do not overflow for a large a.
const std::map<std::string_view, std::string_view> rules{
    {"exp", "exp(a)*(cos(b) + i*sin(b))"},
    {"log", "log(a^2 + b^2)/2 + i*arg(z)"},
    {"sqrt", "sqrt(abs(z))*exp(i*arg(z)/2)"},
    {"pow", "exp(w*log(z))"},
    {"sin", "sin(a)*cosh(b) + i*cos(a)*sinh(b)"},
    {"cos", "cos(a)*cosh(b) - i*sin(a)*sinh(b)"},
    {"sinh", "sinh(a)*cos(b) + i*cosh(a)*sin(b)"},
    {"cosh", "cosh(a)*cos(b) + i*sinh(a)*sin(b)"},
    {"tanh", "(tanh(a)*cos(b) + i*sin(b))/(cos(b) + i*tanh(a)*sin(b))"},
    {"sech", "sech(a)/(cos(b) + i*tanh(a)*sin(b))"},
    {"coth", "1/tanh(z)"},
    {"csch", "sech(z)/tanh(z)"},
    {"tan", "-i*tanh(i*z)"},
    {"cot", "1/tan(z)"},
    {"sec", "sech(i*z)"},
    {"csc", "1/sin(z)"},
    {"sign", "z/abs(z)"}};

} // namespace

Complex exactly(std::complex<double> value) {
  return {rational(value.real()), rational(value.imag())};
}

Complex operator*(const Complex &a, const Complex &b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

Complex inverse(const Complex &z) {
  if (z.is_real())
    return {1 / z.re};
  const ex square = pow(z.re, 2) + pow(z.im, 2);
  return {z.re / square, -z.im / square};
}

Complex complex_call(const FormulaFunction &function, const Complex &a, const Complex &b) {
  if (a.is_real() && b.is_real())
    return {call(function, a.re, b.re)};
  if (function.name == "when" && a.is_real())
    return {call(function, a.re, b.re), call(function, a.re, b.im)};
  // This is 0 for z = 0, where the logarithm has no value.
  const std::string_view rule = function.name == "pow" && b.is_real() ? "abs(z)^w*exp(i*w*arg(z))"
                                : rules.contains(function.name)       ? rules.at(function.name)
                                                                      : "";
  if (rule.empty())
    throw InputError(fmt::format("{}(…) takes no complex argument", function.name),
                     "apply it to real(…), imag(…), abs(…) or arg(…)");
  const std::map<std::string, Complex> names{
      {"a", {a.re}}, {"b", {a.im}}, {"z", a}, {"w", b}, {"i", {0, 1}}};
  return from_formula(parse_expression(rule),
                      [&](const std::string &name, auto /*none*/) { return names.at(name); });
}

} // namespace trigwave::algebra
