#include "equations/invariants/symbol_algebra.h"

#include <algorithm>

namespace trigwave {
namespace {

using Monomial = Multiplier::Monomial;

Wavevector askew(double size, int dimension) {
  std::array k{0.37 * size, -0.83 * size + 0.1, 0.59 * size + 0.3};
  std::fill(k.begin() + dimension, k.end(), 0);
  return Wavevector::of(k);
}

template <typename Change>
Multiplier changed(const Multiplier::Polynomial &terms, const Change &change) {
  Multiplier sum;
  for (const auto &[monomial, coefficient] : terms)
    sum = sum + coefficient * change(monomial);
  return sum;
}

} // namespace

Multiplier adjoint(const Multiplier &multiplier) {
  const auto reflected = [](const Monomial &m) { return (m.is_odd() ? -1 : 1) * Multiplier(m); };
  return changed(multiplier.numerator(), reflected) / changed(multiplier.denominator(), reflected);
}

Multiplier divided(const Multiplier &a, const Multiplier &b) {
  if (b.numerator().size() != 1 || !b.numerator().begin()->first.functions.empty())
    return a / b;
  const auto [divisor, factor] = *b.numerator().begin();
  bool divides = true;
  const Multiplier quotient = changed(a.numerator(), [&, by = divisor](Monomial m) {
    m = m * Monomial{{-by.orders[0], -by.orders[1], -by.orders[2]}, -by.power, -by.hilberts};
    divides = divides && std::ranges::min(m.orders) >= 0 && m.power >= 0 && m.hilberts >= 0;
    return Multiplier(m);
  });
  return divides ? quotient / factor : a / b;
}

std::optional<double> ratio_of(const Multiplier &a, const Multiplier &b, int dimension) {
  if (b.is_zero())
    return a.is_zero() ? std::optional(1.0) : std::nullopt;
  const double ratio = (a(askew(1, dimension)) / b(askew(1, dimension))).real();
  for (const double size : {1.0, 1e-3, -0.07, 11.0, -1e3}) {
    const std::complex<double> wanted = a(askew(size, dimension));
    if (!(std::abs(wanted - ratio * b(askew(size, dimension))) <= 1e-12 * std::abs(wanted)))
      return std::nullopt;
  }
  return ratio;
}

int sign_on_short_waves(const Multiplier &multiplier, int dimension) {
  return multiplier(askew(1e6, dimension)).real() < 0 ? -1 : 1;
}

} // namespace trigwave
