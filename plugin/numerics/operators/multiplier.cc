#include <trigwave/multiplier.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <vector>

namespace trigwave {
namespace {

using Monomial = Multiplier::Monomial;
using Polynomial = Multiplier::Polynomial;
using Symmetry = Multiplier::Function::Symmetry;
using Place = std::array<double, 3>;

void add_term(Polynomial &sum, const Monomial &monomial, double coefficient) {
  if ((sum[monomial] += coefficient) == 0)
    sum.erase(monomial);
}

Polynomial sum_of(Polynomial a, const Polynomial &b) {
  for (const auto &[monomial, coefficient] : b)
    add_term(a, monomial, coefficient);
  return a;
}

Polynomial product_of(const Polynomial &a, const Polynomial &b) {
  Polynomial product;
  for (const auto &[left, p] : a)
    for (const auto &[right, q] : b)
      add_term(product, left * right, p * q);
  return product;
}

bool is_constant(const Polynomial &polynomial) {
  return std::ranges::all_of(polynomial, [](const auto &term) { return term.first == Monomial{}; });
}

/// A grid's shortest wave along a direction has no sign, and gets the mean of both.
double value_of(const Multiplier::Function &function, const Wavevector &wave, Place k, int d) {
  if (d == 3)
    return function.value(k);
  if (wave.k[d] != 0 || wave.squares[d] == 0)
    return value_of(function, wave, k, d + 1);
  k[d] = std::sqrt(wave.squares[d]);
  const double forwards = value_of(function, wave, k, d + 1);
  k[d] = -k[d];
  return function.symmetry <= Symmetry::mirror
             ? forwards
             : (forwards + value_of(function, wave, k, d + 1)) / 2;
}

// The powers of i are counted, so that the symbol of an odd operator has no real part at all.
// `size` gets the sum of the terms' moduli.
std::complex<double> symbol_of(const Polynomial &polynomial, const Wavevector &wave, double &size) {
  std::array<double, 4> by_power_of_i{};
  for (const auto &[monomial, coefficient] : polynomial) {
    double value = coefficient;
    int turns = monomial.hilberts;
    for (int d = 0; d < 3; ++d) {
      turns += monomial.orders[d];
      for (int order = monomial.orders[d]; order > 0; order -= 2)
        value *= order == 1 ? wave.k[d] : wave.squares[d];
    }
    for (int done = 0; done < monomial.hilberts; ++done)
      value *= wave.k[0] == 0 ? 0 : -std::copysign(1.0, wave.k[0]);
    const double squared = wave.squares[0] + wave.squares[1] + wave.squares[2];
    if (monomial.power != 0)
      value *= monomial.power == 1 ? squared : std::pow(squared, monomial.power);
    for (const Multiplier::Function &function : monomial.functions) {
      value *= value_of(function, wave, wave.k, 0);
      turns += function.symmetry == Symmetry::odd ? 1 : 0;
    }
    by_power_of_i[turns % 4] += value;
    size += std::abs(value);
  }
  return {by_power_of_i[0] - by_power_of_i[2], by_power_of_i[1] - by_power_of_i[3]};
}

std::string text_of(const Polynomial &polynomial) {
  std::string text;
  for (auto [monomial, coefficient] : polynomial) {
    std::vector<std::string> factors;
    const auto add = [&](const std::string &factor, double power) {
      if (power != 0)
        factors.push_back(power == 1 ? factor : fmt::format("{}^{:g}", factor, power));
    };
    for (int d = 0; d < 3; ++d)
      add(fmt::format("∂{}", "xyz"[d]), monomial.orders[d]);
    add(monomial.power == 1 ? "Δ" : "(-Δ)", monomial.power);
    add("hilbert", monomial.hilberts);
    for (const Multiplier::Function &function : monomial.functions)
      add(function.name, 1);
    coefficient *= monomial.power == 1 ? -1 : 1;
    if (std::abs(coefficient) != 1 || factors.empty())
      factors.insert(factors.begin(), fmt::format("{:.10g}", std::abs(coefficient)));
    text += coefficient < 0 ? (text.empty() ? "-" : " - ") : (text.empty() ? "" : " + ");
    text += fmt::format("{}", fmt::join(factors, " "));
  }
  return text.empty() ? "0" : text;
}

} // namespace

Monomial Monomial::operator*(const Monomial &other) const {
  Monomial product{
      {orders[0] + other.orders[0], orders[1] + other.orders[1], orders[2] + other.orders[2]},
      power + other.power,
      hilberts + other.hilberts};
  std::merge(functions.begin(), functions.end(), other.functions.begin(), other.functions.end(),
             std::back_inserter(product.functions));
  return product;
}

bool Monomial::is_local() const {
  return hilberts == 0 && power == std::floor(power) && functions.empty();
}

bool Monomial::is_odd() const {
  const auto odd = std::ranges::count(functions, Symmetry::odd, &Function::symmetry);
  return (orders[0] + orders[1] + orders[2] + hilberts + odd) % 2 != 0;
}

Multiplier::Multiplier(double factor) { add_term(top, {}, factor); }

Multiplier::Multiplier(Polynomial numerator, Polynomial denominator) {
  if (numerator.empty() || denominator.empty())
    return;
  top = std::move(numerator);
  if (!is_constant(denominator)) {
    bottom = std::move(denominator);
    return;
  }
  for (auto &term : top)
    term.second /= denominator.begin()->second;
}

Multiplier Multiplier::derivative(int direction, int order) {
  Monomial monomial;
  monomial.orders.at(direction) = order;
  return Multiplier(monomial);
}

Multiplier Multiplier::fractional_laplacian(double power) {
  return -Multiplier(Monomial{.power = power});
}

Multiplier operator+(const Multiplier &a, const Multiplier &b) {
  if (a.bottom == b.bottom)
    return {sum_of(a.top, b.top), a.bottom};
  return {sum_of(product_of(a.top, b.bottom), product_of(b.top, a.bottom)),
          product_of(a.bottom, b.bottom)};
}

Multiplier operator*(const Multiplier &a, const Multiplier &b) {
  return {product_of(a.top, b.top), product_of(a.bottom, b.bottom)};
}

Multiplier operator/(const Multiplier &a, const Multiplier &b) {
  if (a.bottom == b.bottom)
    return {a.top, b.top};
  return {product_of(a.top, b.bottom), product_of(a.bottom, b.top)};
}

std::complex<double> Multiplier::operator()(const Wavevector &wave) const {
  if (top.empty())
    return 0;
  double size = 0;
  const std::complex<double> above = symbol_of(top, wave, size);
  if (is_constant(bottom))
    return above;
  size = 0;
  const std::complex<double> below = symbol_of(bottom, wave, size);
  return std::abs(below.real()) + std::abs(below.imag()) <= 1e-14 * size ? 0 : above / below;
}

std::optional<double> Multiplier::constant() const {
  if (!is_constant(top) || !is_constant(bottom))
    return std::nullopt;
  return top.empty() ? 0 : top.begin()->second;
}

Multiplier Multiplier::at_rest() const {
  double size = 0;
  const double value = symbol_of(top, {}, size).real();
  return value != 0 ? Multiplier({{{}, value}}, bottom) : Multiplier();
}

bool Multiplier::is_even() const {
  const auto is_even_term = [](const Polynomial::value_type &term) {
    const auto &[orders, power, hilberts, functions] = term.first;
    return hilberts == 0 && std::ranges::all_of(orders, [](int n) { return n % 2 == 0; }) &&
           std::ranges::all_of(functions, [](auto &f) { return f.symmetry <= Symmetry::mirror; });
  };
  return std::ranges::all_of(top, is_even_term) && std::ranges::all_of(bottom, is_even_term);
}

std::string Multiplier::text() const {
  const auto grouped = [](const Polynomial &polynomial) {
    return polynomial.size() > 1 ? fmt::format("({})", text_of(polynomial)) : text_of(polynomial);
  };
  return is_constant(bottom) ? text_of(top) : grouped(top) + "/" + grouped(bottom);
}

} // namespace trigwave
