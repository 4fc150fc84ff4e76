#include "formulas/functions.h"

#include <trigwave/loops.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <limits>
#include <numbers>
#include <stdexcept>
#include <string>

namespace trigwave {
namespace {

template <typename Function>
void apply(std::size_t size, const double *a, const double *b, double *result) {
  vectorized_for(0, size, [=](std::size_t i) {
    if constexpr (std::is_invocable_v<Function, double>)
      result[i] = Function()(a[i]);
    else
      result[i] = Function()(a[i], b[i]);
  });
}

template <typename Function>
constexpr FormulaFunction unary(std::string_view name, Function /*function*/,
                                std::string_view derivative, std::string_view antiderivative = "") {
  return {name, 1, apply<Function>, derivative, "", antiderivative};
}

template <typename Function>
constexpr FormulaFunction binary(std::string_view name, Function /*function*/,
                                 std::string_view by_a, std::string_view by_b) {
  return {name, 2, apply<Function>, by_a, by_b, ""};
}

// These pass a NaN on, so that they cannot hide a formula that is not finite.
double sign(double a) { return a > 0 ? 1 : a < 0 ? -1 : a; }
double smaller(double a, double b) { return a < b || std::isnan(a) ? a : b; }
double truth(bool holds, double a, double b) {
  return std::isnan(a) ? a : std::isnan(b) ? b : holds ? 1 : 0;
}
double when(double condition, double value) {
  return std::isnan(condition) ? condition : condition != 0 ? value : 0;
}

double bessel_j(double order, double x) {
  constexpr double undefined = std::numeric_limits<double>::quiet_NaN(), highest_order = 1e4;
  if (!(std::abs(order) <= highest_order))
    return undefined;
  if (order == std::round(order))
    return ::jn(static_cast<int>(order), x);
  try {
    const double turn = -order * std::numbers::pi;
    return order > 0 ? std::cyl_bessel_j(order, x)
                     : std::cos(turn) * std::cyl_bessel_j(-order, x) -
                           std::sin(turn) * std::cyl_neumann(-order, x);
  } catch (const std::exception &) { // for a negative x
    return undefined;
  }
}

double spherical_bessel_j(double order, double x) {
  const double n = std::round(order), r = std::abs(x);
  if (r == 0)
    return truth(n == 0, n, 0);
  const double parity = x < 0 && std::fmod(n, 2) != 0 ? -1 : 1;
  return parity * std::sqrt(std::numbers::pi / (2 * r)) * bessel_j(n + 0.5, r);
}

// clang-format off
constexpr std::array functions{
  unary("sin", [](double a) { return std::sin(a); }, "cos(a)", "-cos(a)"),
  unary("cos", [](double a) { return std::cos(a); }, "-sin(a)", "sin(a)"),
  unary("tan", [](double a) { return std::tan(a); }, "1/cos(a)^2", "-log(abs(cos(a)))"),
  unary("sec", [](double a) { return 1 / std::cos(a); }, "sec(a)*tan(a)"),
  unary("csc", [](double a) { return 1 / std::sin(a); }, "-csc(a)*cot(a)"),
  unary("cot", [](double a) { return 1 / std::tan(a); }, "-csc(a)^2"),
  unary("asin", [](double a) { return std::asin(a); }, "1/sqrt(1 - a^2)"),
  unary("acos", [](double a) { return std::acos(a); }, "-1/sqrt(1 - a^2)"),
  unary("atan", [](double a) { return std::atan(a); }, "1/(1 + a^2)", "a*atan(a) - log(1 + a^2)/2"),
  unary("sinh", [](double a) { return std::sinh(a); }, "cosh(a)", "cosh(a)"),
  unary("cosh", [](double a) { return std::cosh(a); }, "sinh(a)", "sinh(a)"),
  unary("tanh", [](double a) { return std::tanh(a); }, "sech(a)^2",
        "abs(a) + log(1 + exp(-2*abs(a)))"),
  unary("sech", [](double a) { return 1 / std::cosh(a); }, "-sech(a)*tanh(a)", "atan(sinh(a))"),
  unary("csch", [](double a) { return 1 / std::sinh(a); }, "-csch(a)*coth(a)"),
  unary("coth", [](double a) { return 1 / std::tanh(a); }, "-csch(a)^2"),
  unary("asinh", [](double a) { return std::asinh(a); }, "1/sqrt(a^2 + 1)"),
  unary("acosh", [](double a) { return std::acosh(a); }, "1/sqrt(a^2 - 1)"),
  unary("atanh", [](double a) { return std::atanh(a); }, "1/(1 - a^2)"),
  unary("exp", [](double a) { return std::exp(a); }, "exp(a)", "exp(a)"),
  unary("log", [](double a) { return std::log(a); }, "1/a", "a*log(a) - a"),
  unary("log2", [](double a) { return std::log2(a); }, "1/(a*log(2))"),
  unary("log10", [](double a) { return std::log10(a); }, "1/(a*log(10))"),
  unary("sqrt", [](double a) { return std::sqrt(a); }, "1/(2*sqrt(a))", "2*a*sqrt(a)/3"),
  unary("cbrt", [](double a) { return std::cbrt(a); }, "1/(3*cbrt(a)^2)", "3*a*cbrt(a)/4"),
  unary("erf", [](double a) { return std::erf(a); }, "2*exp(-a^2)/sqrt(pi)"),
  unary("erfc", [](double a) { return std::erfc(a); }, "-2*exp(-a^2)/sqrt(pi)"),
  unary("abs", [](double a) { return std::abs(a); }, "a/abs(a)", "a*abs(a)/2"),
  unary("sign", [](double a) { return sign(a); }, "0", "abs(a)"),
  unary("heaviside", [](double a) { return (1 + sign(a)) / 2; }, "0", "max(a, 0)"),
  unary("floor", [](double a) { return std::floor(a); }, "0"),
  unary("ceil", [](double a) { return std::ceil(a); }, "0"),
  unary("round", [](double a) { return std::round(a); }, "0"),
  unary("rint", [](double a) { return std::rint(a); }, "0"),
  unary("trunc", [](double a) { return std::trunc(a); }, "0"),
  unary("expm1", [](double a) { return std::expm1(a); }, "exp(a)", "exp(a) - a"),
  unary("log1p", [](double a) { return std::log1p(a); }, "1/(1 + a)"),
  unary("sinc", [](double a) { return a == 0 ? 1 : std::sin(a) / a; }, "-spherical_jn(1, a)"),
  binary("besselj", [](double a, double b) { return bessel_j(a, b); },
         "(besselj(a + 1e-5, b) - besselj(a - 1e-5, b))/2e-5", // it has no closed form
         "(besselj(a - 1, b) - besselj(a + 1, b))/2"),
  binary("spherical_jn", [](double a, double b) { return spherical_bessel_j(a, b); }, "0",
         "(a*spherical_jn(abs(a - 1), b) - (a + 1)*spherical_jn(a + 1, b))/(2*a + 1)"),
  binary("mod", [](double a, double b) { return a - b * std::floor(a / b); }, "1", "-floor(a/b)"),
  binary("fmod", [](double a, double b) { return std::fmod(a, b); }, "1", "-trunc(a/b)"),
  binary("less", [](double a, double b) { return truth(a < b, a, b); }, "0", "0"),
  binary("less_equal", [](double a, double b) { return truth(a <= b, a, b); }, "0", "0"),
  binary("greater", [](double a, double b) { return truth(a > b, a, b); }, "0", "0"),
  binary("greater_equal", [](double a, double b) { return truth(a >= b, a, b); }, "0", "0"),
  binary("equal", [](double a, double b) { return truth(a == b, a, b); }, "0", "0"),
  binary("not_equal", [](double a, double b) { return truth(a != b, a, b); }, "0", "0"),
  unary("logical_not", [](double a) { return truth(a == 0, a, 0); }, "0"),
  unary("undefined", [](double) { return std::numeric_limits<double>::quiet_NaN(); }, "0"),
  // These ignore b, even a NaN, where a decides.
  binary("when", [](double a, double b) { return when(a, b); }, "0", "when(a, 1)"),
  binary("logical_and", [](double a, double b) { return when(a, truth(b != 0, b, 0)); }, "0", "0"),
  binary("logical_or", [](double a, double b) { return truth(a != 0 || b != 0, a, a == 0 ? b : 0); },
         "0", "0"),
  binary("atan2", [](double a, double b) { return std::atan2(a, b); },
         "b/(a^2 + b^2)", "-a/(a^2 + b^2)"),
  binary("pow", [](double a, double b) { return std::pow(a, b); },
         "b*pow(a, b - 1)", "pow(a, b)*log(a)"),
  binary("min", [](double a, double b) { return smaller(a, b); },
         "heaviside(b - a)", "heaviside(a - b)"),
  binary("max", [](double a, double b) { return -smaller(-a, -b); },
         "heaviside(a - b)", "heaviside(b - a)")};
// clang-format on

constexpr std::array<std::pair<std::string_view, std::string_view>, 7> other_names{
    {{"ln", "log"},
     {"absolute", "abs"},
     {"fabs", "abs"},
     {"power", "pow"},
     {"int", "round"},
     {"jv", "besselj"},
     {"jn", "besselj"}}};

} // namespace

std::span<const FormulaFunction> formula_functions() { return functions; }

const FormulaFunction *find_formula_function(std::string_view name) {
  std::string plain(name);
  for (char &c : plain)
    c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  if (plain.starts_with("arc"))
    plain.erase(1, 2);
  for (const auto &[other, own] : other_names)
    if (plain == other)
      plain = own;
  const auto *found = std::find_if(functions.begin(), functions.end(),
                                   [&](const auto &function) { return function.name == plain; });
  return found == functions.end() ? nullptr : found;
}

} // namespace trigwave
