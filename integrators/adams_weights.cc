#include "adams_weights.h"

#include <cmath>

namespace trigwave {
namespace {

using Stumpff = std::array<long double, AdamsWeights::max_nodes + 2>;

/// Stumpff's functions c_n(x) = Σ_j (−x)^j/(n + 2j)!, which obey c_n = 1/n! − x c_n+2. That
/// recurrence is stable downwards for small x and upwards for large x; extended precision covers
/// the two digits that either loses in between.
Stumpff stumpff(long double x) {
  constexpr std::size_t count = std::tuple_size_v<Stumpff>;
  static const auto inverse_factorials = [] {
    std::array<long double, 48> values{1};
    for (std::size_t n = 1; n < values.size(); ++n)
      values[n] = values[n - 1] / n;
    return values;
  }();

  Stumpff c;
  if (std::abs(x) < 36) {
    long double even = 0;
    long double odd = 0;
    for (std::size_t n = inverse_factorials.size(); n > 0; n -= 2) {
      even = inverse_factorials[n - 2] - x * even;
      odd = inverse_factorials[n - 1] - x * odd;
      if (n <= count) {
        c[n - 2] = even;
        c[n - 1] = odd;
      }
    }
    return c;
  }
  const long double theta = std::sqrt(std::abs(x));
  c[0] = x > 0 ? std::cos(theta) : std::cosh(theta);
  c[1] = (x > 0 ? std::sin(theta) : std::sinh(theta)) / theta;
  for (std::size_t n = 2; n < count; ++n)
    c[n] = (inverse_factorials[n - 2] - c[n - 2]) / x;
  return c;
}

} // namespace

AdamsWeights::AdamsWeights(int newest, int nodes) {
  for (int j = 0; j < nodes; ++j) {
    // A factor s − a takes the derivatives d_p to p d_p−1 − a d_p.
    std::vector<long double> d(nodes);
    d[0] = 1;
    for (int m = 0; m < nodes; ++m)
      for (int p = nodes - 1; m != j && p >= 0; --p)
        d[p] = ((p > 0 ? p * d[p - 1] : 0) - (newest - m) * d[p]) / (m - j);
    derivatives.push_back(d);
  }
}

// The two integrals of s^p/p! are c_p+1 and c_p+2.
AdamsWeights::Integrals AdamsWeights::operator()(double x) const {
  const Stumpff c = stumpff(x);
  Integrals integrals;
  for (std::size_t j = 0; j < derivatives.size(); ++j) {
    long double cosine = 0;
    long double sine = 0;
    for (std::size_t p = 0; p < derivatives.size(); ++p) {
      cosine += derivatives[j][p] * c[p + 1];
      sine += derivatives[j][p] * c[p + 2];
    }
    integrals.cosine[j] = static_cast<double>(cosine);
    integrals.sine[j] = static_cast<double>(sine);
  }
  return integrals;
}

} // namespace trigwave
