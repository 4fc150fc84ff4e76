#include <trigwave/exponential_weights.h>
#include <trigwave/loops.h>
#include <trigwave/trigonometric.h>

namespace trigwave {
namespace {

constexpr auto inverse_factorials = [] {
  std::array<long double, 48> values{1};
  for (std::size_t n = 1; n < values.size(); ++n)
    values[n] = values[n - 1] / n;
  return values;
}();

/// Up to this |x| the weights' own power series is as accurate as the general way, and far faster.
constexpr double reach_of_series = 6;

using Stumpff = std::array<long double, AdamsWeights::max_nodes + 2>;

/// Stumpff's functions c_n(x) = Σ_j (−x)^j/(n + 2j)!, which obey c_n = 1/n! − x c_n+2. That
/// recurrence is stable downwards for small x and upwards for large x; extended precision covers
/// the two digits that either loses in between.
Stumpff stumpff(long double x) {
  constexpr std::size_t count = std::tuple_size_v<Stumpff>;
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

/// For the series to reach round-off: x^n/(2n)! < 1e-17.
std::size_t terms_needed(double x) { return std::abs(x) < 0.1 ? 7 : (std::abs(x) < 1 ? 10 : 13); }

TRIGWAVE_VECTORIZED void sum_series(std::span<const AdamsWeights::Integrals> terms, double x,
                                    AdamsWeights::Integrals &result) {
  AdamsWeights::Integrals sum;
  for (std::size_t power = terms.size(); power-- > 0;)
#pragma omp simd
    for (int j = 0; j < AdamsWeights::max_nodes; ++j) {
      sum.cosine[j] = terms[power].cosine[j] - x * sum.cosine[j];
      sum.sine[j] = terms[power].sine[j] - x * sum.sine[j];
    }
  result = sum;
}

/// a + bZ, for the oscillator's matrix Z, which obeys Z² = −x − gZ.
struct Oscillation {
  double a = 0, b = 0, x = 0, g = 0;

  friend Oscillation operator+(const Oscillation &p, const Oscillation &q) {
    return {p.a + q.a, p.b + q.b, p.x, p.g};
  }
  friend Oscillation operator*(double factor, const Oscillation &p) {
    return {factor * p.a, factor * p.b, p.x, p.g};
  }
  friend Oscillation operator*(const Oscillation &p, const Oscillation &q) {
    return {p.a * q.a - p.x * p.b * q.b, p.a * q.b + p.b * q.a - p.g * p.b * q.b, p.x, p.g};
  }
};

/// Far beyond critical damping, the two real roots give φ(Z) sooner than many squarings do.
void damped_phi_functions(double x, double g, std::span<Oscillation> phi) {
  if (g < 24 || 8 * std::abs(x) > g * g)
    return phi_functions<Oscillation>({0, 1, x, g}, {1, 0, x, g},
                                      std::max(std::abs(g), std::sqrt(std::abs(x))), phi);
  const double fast = -g / 2 - std::sqrt(g * g / 4 - x), slow = x / fast;
  std::array<double, AdamsWeights::max_nodes + 1> of_slow;
  phi_functions<double>(slow, 1, std::abs(slow), std::span(of_slow).first(phi.size()));
  double of_fast = std::exp(fast);
  for (std::size_t k = 0; k < phi.size(); ++k) {
    const double b = (of_slow[k] - of_fast) / (slow - fast);
    phi[k] = {of_slow[k] - b * slow, b, x, g};
    of_fast = (of_fast - static_cast<double>(inverse_factorials[k])) / fast;
  }
}

} // namespace

OscillatorFlow::OscillatorFlow(double x, double g) {
  const double shifted = x - g * g / 4;
  if (g == 0) {
    uu = vv = cos_root(x);
    uv = sinc_root(x);
  } else if (shifted > -1) {
    const double decay = std::exp(-g / 2);
    uv = decay * sinc_root(shifted);
    uu = decay * cos_root(shifted) + g / 2 * uv;
    vv = uu - g * uv;
  } else { // overdamped: the decay and the hyperbolic functions could overflow apart
    const double root = std::sqrt(-shifted);
    const double slow = g > 0 ? -x / (g / 2 + root) : root - g / 2;
    uv = -std::exp(slow) * std::expm1(-2 * root) / (2 * root);
    uu = std::exp(slow) - slow * uv;
    vv = std::exp(slow - 2 * root) + slow * uv;
  }
}

// The two integrals of s^p/p! are c_p+1 and c_p+2.
AdamsWeights::AdamsWeights(int newest, int nodes) : count(nodes) {
  for (int j = 0; j < nodes; ++j) {
    // A factor s − a takes the derivatives d_p to p d_p−1 − a d_p.
    auto &d = derivatives[j];
    d[0] = 1;
    for (int m = 0; m < nodes; ++m)
      for (int p = nodes - 1; m != j && p >= 0; --p)
        d[p] = ((p > 0 ? p * d[p - 1] : 0) - (newest - m) * d[p]) / (m - j);
    for (int p = 0; p < nodes; ++p)
      rounded[p][j] = static_cast<double>(d[p]);

    for (std::size_t power = 0; power < series.size(); ++power) {
      long double cosine = 0;
      long double sine = 0;
      for (int p = 0; p < nodes; ++p) {
        cosine += d[p] * inverse_factorials[p + 1 + 2 * power];
        sine += d[p] * inverse_factorials[p + 2 + 2 * power];
      }
      series[power].cosine[j] = static_cast<double>(cosine);
      series[power].sine[j] = static_cast<double>(sine);
    }
  }
}

AdamsWeights::Integrals AdamsWeights::operator()(double x, double g) const {
  if (g != 0 || std::abs(x) > reach_of_series)
    return from_powers(x, g, count);
  Integrals integrals;
  sum_series(std::span(series).first(terms_needed(x)), x, integrals);
  return integrals;
}

AdamsWeights::Integrals AdamsWeights::from_powers(double x, double g, int polynomials) const {
  Integrals integrals;
  if (g != 0) {
    std::array<Oscillation, max_nodes + 1> phi;
    damped_phi_functions(x, g, std::span(phi).first(count + 1));
    for (int p = 0; p < count; ++p)
      for (int j = 0; j < polynomials; ++j) {
        integrals.cosine[j] += rounded[p][j] * (phi[p + 1].a - g * phi[p + 1].b);
        integrals.sine[j] += rounded[p][j] * phi[p + 1].b;
      }
    return integrals;
  }

  const Stumpff c = stumpff(x);
  for (int j = 0; j < polynomials; ++j) {
    long double cosine = 0;
    long double sine = 0;
    for (int p = 0; p < count; ++p) {
      cosine += derivatives[j][p] * c[p + 1];
      sine += derivatives[j][p] * c[p + 2];
    }
    integrals.cosine[j] = static_cast<double>(cosine);
    integrals.sine[j] = static_cast<double>(sine);
  }
  return integrals;
}

AdamsWeights::Integral AdamsWeights::of_newest(double x, double g) const {
  if (g != 0 || std::abs(x) > reach_of_series) {
    const Integrals first = from_powers(x, g, 1);
    return {first.cosine[0], first.sine[0]};
  }
  Integral sum;
  for (std::size_t power = terms_needed(x); power-- > 0;)
    sum = {series[power].cosine[0] - x * sum.cosine, series[power].sine[0] - x * sum.sine};
  return sum;
}

auto AdamsWeights::first_order(std::complex<double> z) const
    -> std::array<std::complex<double>, max_nodes> {
  std::array<std::complex<double>, max_nodes> weights{};
  if (z.real() == 0) {
    const Integrals integrals = (*this)(z.imag() * z.imag());
    for (int j = 0; j < count; ++j)
      weights[j] = {integrals.cosine[j], z.imag() * integrals.sine[j]};
    return weights;
  }
  std::array<std::complex<double>, max_nodes + 1> phi;
  phi_functions<std::complex<double>>(z, 1, std::abs(z), std::span(phi).first(count + 1));
  for (int j = 0; j < count; ++j)
    for (int p = 0; p < count; ++p)
      weights[j] += derivative(j, p) * phi[p + 1];
  return weights;
}

} // namespace trigwave
