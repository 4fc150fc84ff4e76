// Functions of a block's matrix Z = τL on one plane wave. Most blocks are m + N with N² = δ², a
// multiple of the unit matrix: all 2 × 2 ones, and Dirac's. Their functions are a + bN, and come
// from their power series or from the two eigenvalues m ± δ. The others are scaled and squared.
#include "core/domain/stepped_form.h"
#include "core/linear/linear_part.h"

#include <trigwave/exponential_weights.h>
#include <trigwave/linear_flow.h>
#include <trigwave/trigonometric.h>

#include <boost/container/static_vector.hpp>

namespace trigwave {
namespace {

using Complex = std::complex<double>;
using Weight = LinearFlow::Weight;
template <typename Number> using List = boost::container::static_vector<Number, 16>;

/// a + bN.
struct Pair {
  Complex a, b, delta_squared;

  friend Pair operator+(const Pair &p, const Pair &q) {
    return {p.a + q.a, p.b + q.b, p.delta_squared};
  }
  friend Pair operator*(double factor, const Pair &p) {
    return {factor * p.a, factor * p.b, p.delta_squared};
  }
  friend Pair operator*(const Pair &p, const Pair &q) {
    return {p.a * q.a + p.delta_squared * p.b * q.b, p.a * q.b + p.b * q.a, p.delta_squared};
  }
};

double largest_entry(std::span<const Complex> entries) {
  double largest = 0;
  for (const Complex z : entries)
    largest = std::max(largest, std::abs(z.real()) + std::abs(z.imag()));
  return largest;
}

struct Matrix {
  std::size_t n = 0;
  std::vector<Complex> entries;

  static Matrix unit(std::size_t n) {
    Matrix result{n, std::vector<Complex>(n * n)};
    for (std::size_t i = 0; i < n; ++i)
      result.entries[i * n + i] = 1;
    return result;
  }

  friend Matrix operator+(Matrix p, const Matrix &q) {
    for (std::size_t i = 0; i < p.entries.size(); ++i)
      p.entries[i] += q.entries[i];
    return p;
  }
  friend Matrix operator*(double factor, Matrix p) {
    for (Complex &z : p.entries)
      z *= factor;
    return p;
  }
  friend Matrix operator*(const Matrix &p, const Matrix &q) {
    const std::size_t size = p.n;
    Matrix product{size, std::vector<Complex>(size * size)};
    for (std::size_t i = 0; i < size; ++i)
      for (std::size_t k = 0; k < size; ++k)
        if (const Complex factor = p.entries[i * size + k]; factor != 0.0)
          for (std::size_t j = 0; j < size; ++j)
            product.entries[i * size + j] += factor * q.entries[k * size + j];
    return product;
  }
};

/// Without the care for infinities that makes the library's product slow.
Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

template <typename Number> Number times(const Number &a, const Number &b) { return a * b; }

/// φ_k = 1/k! + z φ_k+1 is stable downwards for small z, and upwards for large z.
void scalar_phi(Complex z, std::span<Complex> phi) {
  static constexpr auto inverse_factorials = [] {
    std::array<double, 40> values{1};
    for (std::size_t n = 1; n < values.size(); ++n)
      values[n] = values[n - 1] / static_cast<double>(n);
    return values;
  }();
  if (const double squared = std::norm(z); squared < 16) {
    const std::size_t extra = squared < 0.0025 ? 8 : squared < 0.25 ? 12 : squared < 4 ? 20 : 26;
    std::size_t k = phi.size() + extra;
    Complex sum;
    if (z.real() == 0) { // as without dissipation: the real and imaginary terms take turns
      double even = 0, odd = 0;
      for (; k > phi.size(); k -= 2) {
        even = inverse_factorials[k - 2] - squared * even;
        odd = inverse_factorials[k - 1] - squared * odd;
      }
      sum = {even, z.imag() * odd};
    }
    while (k-- > 0) {
      sum = inverse_factorials[k] + times(z, sum);
      if (k < phi.size())
        phi[k] = sum;
    }
    if (squared >= 1)
      phi[0] = std::exp(z);
    return;
  }
  phi[0] = std::exp(z);
  const Complex inverse = std::conj(z) / std::norm(z);
  for (std::size_t k = 1; k < phi.size(); ++k)
    phi[k] = times(phi[k - 1] - inverse_factorials[k - 1], inverse);
}

/// Eigenvalues up to this size are within the reach of the series.
constexpr double series_radius = 1.5;
constexpr std::size_t series_terms = 28;

/// One number for each function.
using Lanes = std::array<double, 16>;

/// Σ series[j] (m + N)ʲ = a + bN by Horner's rule, for `count` functions at once.
template <std::size_t count>
static TRIGWAVE_VECTORIZED void sum_series(std::span<const Lanes> series, Complex m,
                                           Complex delta_squared, std::array<Lanes, 4> &parts) {
  std::array<double, count> a_re{}, a_im{}, b_re{}, b_im{};
  const double m_re = m.real(), m_im = m.imag();
  const double d_re = delta_squared.real(), d_im = delta_squared.imag();
  const auto horner = [&](auto step) {
    for (std::size_t j = series.size(); j-- > 0;)
#pragma omp simd
      for (std::size_t f = 0; f < count; ++f)
        step(f, series[j][f], a_re[f], a_im[f], b_re[f], b_im[f]);
  };
  if (m_im == 0 && d_im == 0)
    horner([&](auto f, double term, double p, double, double r, double) {
      a_re[f] = (term + d_re * r) + m_re * p;
      b_re[f] = p + m_re * r;
    });
  else
    horner([&](auto f, double term, double p, double q, double r, double s) {
      a_re[f] = (term + d_re * r - d_im * s) + (m_re * p - m_im * q);
      a_im[f] = (d_re * s + d_im * r) + (m_re * q + m_im * p);
      b_re[f] = p + m_re * r - m_im * s;
      b_im[f] = q + m_re * s + m_im * r;
    });
  for (std::size_t f = 0; f < count; ++f)
    std::tie(parts[0][f], parts[1][f], parts[2][f], parts[3][f]) =
        std::tie(a_re[f], a_im[f], b_re[f], b_im[f]);
}

/// The Taylor coefficients of φ_k, and those of exp times φ_k.
struct Taylor {
  std::array<std::array<long double, LinearFlow::most_functions>, series_terms> now{}, earlier{};

  Taylor() {
    std::array<long double, series_terms + LinearFlow::most_functions> inverse_factorials{1};
    for (std::size_t n = 1; n < inverse_factorials.size(); ++n)
      inverse_factorials[n] = inverse_factorials[n - 1] / n;
    for (std::size_t j = 0; j < series_terms; ++j)
      for (std::size_t k = 0; k < LinearFlow::most_functions; ++k) {
        now[j][k] = inverse_factorials[j + k];
        for (std::size_t i = 0; i <= j; ++i)
          earlier[j][k] += inverse_factorials[j - i] * inverse_factorials[i + k];
      }
  }
};

/// exp(Z) and then the weights.
class StepFunctions {
public:
  explicit StepFunctions(const std::vector<Weight> &all) : weights(all) {
    for (const Weight &weight : weights)
      for (std::size_t k = 0; k < LinearFlow::most_functions; ++k)
        if (weight.now[k] != 0 || weight.earlier[k] != 0)
          count = std::max(count, k + 1);

    static const Taylor taylor;
    for (std::size_t j = 0; j < series_terms; ++j) {
      series[j][0] = taylor.now[j][0];
      for (std::size_t w = 0; w < weights.size(); ++w) {
        long double sum = 0;
        for (std::size_t k = 0; k < count; ++k)
          sum +=
              weights[w].now[k] * taylor.now[j][k] + weights[w].earlier[k] * taylor.earlier[j][k];
        series[j].at(1 + w) = sum;
      }
    }
  }

  /// Calls take(function, row, column, entry) for all of them, for Z = τ × an n × n matrix.
  template <typename Take>
  void operator()(double tau, std::span<const Complex> symbols, std::size_t n, Take take) const {
    if (n == 1) {
      take_pairs(tau * symbols[0], 0, 0, std::array<Complex, 1>{}, 1, take);
    } else if (n == 2) {
      const Complex half = tau / 2 * (symbols[0] - symbols[3]);
      const std::array rest{half, tau * symbols[1], tau * symbols[2], -half};
      take_pairs(tau / 2 * (symbols[0] + symbols[3]), times(half, half) + times(rest[1], rest[2]),
                 tau * tau * (times(symbols[0], symbols[3]) - times(symbols[1], symbols[2])), rest,
                 2, take);
    } else {
      take_matrices(tau * Matrix{n, {symbols.begin(), symbols.end()}}, take);
    }
  }

private:
  template <typename Take>
  void take_pairs(Complex mean, Complex delta_squared, Complex product,
                  std::span<const Complex> rest, std::size_t n, Take take) const {
    const auto take_function = [&](std::size_t f, Complex a, Complex b) {
      for (std::size_t i = 0; i < n; ++i)
        for (std::size_t j = 0; j < n; ++j)
          take(f, i, j, (i == j ? a : 0) + times(b, rest[i * n + j]));
    };
    if (weights.empty() && mean == 0.0 && delta_squared.imag() == 0) // an oscillator
      return take_function(0, cos_root(-delta_squared.real()), sinc_root(-delta_squared.real()));
    if (const double radius =
            std::sqrt(std::norm(mean)) + std::sqrt(std::sqrt(std::norm(delta_squared)));
        radius <= series_radius) {
      std::array<Lanes, 4> parts;
      (weights.size() < 4 ? sum_series<4>
       : weights.size() < 12
           ? sum_series<12>
           : sum_series<16>)(std::span(series).first(radius < 0.1   ? 13
                                                     : radius < 0.5 ? 19
                                                                    : series_terms),
                             mean, delta_squared, parts);
      for (std::size_t f = 0; f <= weights.size(); ++f)
        take_function(f, {parts[0][f], parts[1][f]}, {parts[2][f], parts[3][f]});
      return;
    }
    const List<Pair> functions = of_pair(mean, delta_squared, product, largest_entry(rest));
    for (std::size_t f = 0; f < functions.size(); ++f)
      take_function(f, functions[f].a, functions[f].b);
  }

  template <typename Take> void take_matrices(const Matrix &z, Take take) const {
    const std::size_t n = z.n;
    Complex mean;
    for (std::size_t i = 0; i < n; ++i)
      mean += z.entries[i * n + i] / static_cast<double>(n);
    Matrix rest = z;
    for (std::size_t i = 0; i < n; ++i)
      rest.entries[i * n + i] -= mean;
    Matrix square = rest * rest;
    const Complex delta_squared = square.entries[0];
    for (std::size_t i = 0; i < n; ++i)
      square.entries[i * n + i] -= delta_squared;
    if (largest_entry(square.entries) <= 2e-15 * std::abs(delta_squared))
      return take_pairs(mean, delta_squared, 0, rest.entries, n, take);

    // The norm itself would be far too large for a wave field, whose entries are 1 and ω².
    square = z * z;
    const double radius =
        std::pow(static_cast<double>(n) * largest_entry((square * square).entries), 0.25);
    const List<Matrix> functions = by_squaring(z, Matrix::unit(n), 2 * radius);
    for (std::size_t f = 0; f < functions.size(); ++f)
      for (std::size_t i = 0; i < n * n; ++i)
        take(f, i / n, i % n, functions[f].entries[i]);
  }

  template <typename Number> List<Number> combined(const List<Number> &phi) const {
    List<Number> functions{phi[0]};
    for (const Weight &weight : weights) {
      Number now = 0.0 * phi[0];
      Number earlier = now;
      for (std::size_t k = 0; k < count; ++k) {
        now = now + weight.now[k] * phi[k];
        earlier = earlier + weight.earlier[k] * phi[k];
      }
      functions.push_back(now + times(phi[0], earlier));
    }
    return functions;
  }

  template <typename Number>
  List<Number> by_squaring(const Number &z, const Number &one, double radius) const {
    List<Number> phi(count);
    phi_functions<Number>(z, one, radius, {phi.data(), count});
    return combined(phi);
  }

  List<Complex> of_number(Complex z) const {
    List<Complex> phi(count);
    scalar_phi(z, {phi.data(), count});
    return combined(phi);
  }

  /// The eigenvalues' `product`, unless it is zero, gives the digits of one that is far the
  /// smaller.
  List<Pair> of_pair(Complex mean, Complex delta_squared, Complex product,
                     double size_of_rest) const {
    const Complex delta = delta_squared.imag() == 0 && delta_squared.real() <= 0
                              ? Complex(0, std::sqrt(-delta_squared.real()))
                              : std::sqrt(delta_squared);
    const double gap = std::sqrt(std::norm(delta));
    if (gap < 0.5 && gap < 0.3 * size_of_rest) // the difference quotient would lose digits
      return by_squaring<Pair>({mean, 1, delta_squared}, {1, 0, delta_squared},
                               std::abs(mean) + gap);
    const bool cancels = product != 0.0 && 100 * std::norm(mean + delta) < std::norm(mean - delta);
    const List<Complex> upper = of_number(cancels ? product / (mean - delta) : mean + delta);
    const bool is_real = mean.imag() == 0 && delta.real() == 0;
    const List<Complex> lower = is_real || gap == 0 ? upper : of_number(mean - delta);
    const Complex inverse = gap == 0 ? 0 : std::conj(delta) / (2 * gap * gap);
    List<Pair> functions;
    for (std::size_t f = 0; f < upper.size(); ++f) {
      const Complex other = is_real ? std::conj(upper[f]) : lower[f];
      functions.push_back(
          {(upper[f] + other) / 2.0, times(upper[f] - other, inverse), delta_squared});
    }
    return functions;
  }

  const std::vector<Weight> &weights;
  std::size_t count = 1; ///< of the φ_k that are needed
  std::array<Lanes, series_terms> series{};
};

/// By Gauss and Jordan's elimination, with partial pivoting.
Matrix inverse(Matrix a) {
  const std::size_t n = a.n;
  Matrix result = Matrix::unit(n);
  for (std::size_t k = 0; k < n; ++k) {
    std::size_t pivot = k;
    for (std::size_t i = k + 1; i < n; ++i)
      pivot = std::norm(a.entries[i * n + k]) > std::norm(a.entries[pivot * n + k]) ? i : pivot;
    const Complex scale = 1.0 / a.entries[pivot * n + k];
    for (Matrix *side : {&a, &result})
      for (std::size_t j = 0; j < n; ++j) {
        std::swap(side->entries[k * n + j], side->entries[pivot * n + j]);
        side->entries[k * n + j] *= scale;
      }
    for (std::size_t i = 0; i < n; ++i)
      if (const Complex factor = a.entries[i * n + k]; i != k)
        for (Matrix *side : {&a, &result})
          for (std::size_t j = 0; j < n; ++j)
            side->entries[i * n + j] -= factor * side->entries[k * n + j];
  }
  return result;
}

/// 1/det(1 − τL), for the blocks of a real or a complex field; else 0. It tells a discretization
/// the poles of the inverse.
Multiplier inverse_determinant(const LinearBlock &block, double tau) {
  const auto entry = [&](std::size_t i, std::size_t j) {
    return (i == j ? 1 : 0) - tau * block.entries[i * block.size() + j];
  };
  if (block.size() == 1)
    return 1 / entry(0, 0);
  return block.size() == 2 ? 1 / (entry(0, 0) * entry(1, 1) - entry(0, 1) * entry(1, 0)) : 0;
}

} // namespace

/// `functions` is called as StepFunctions is.
template <typename Functions>
void LinearFlow::tabulate(const System &system, double tau, std::size_t weights, bool writes_all,
                          Fields chosen, const Functions &functions) {
  const Form form = stepped_form(system.problem(), system.discretization()).at_nodes;
  std::vector<double> damping(form.fields());
  for (std::size_t k = 0; k < damping.size(); ++k)
    damping[k] = system.constant_damping(k);
  inputs.reserve(form.unknowns() + weights * form.fields());
  outputs.reserve(form.unknowns());

  std::vector<std::tuple<std::vector<Multiplier>, std::size_t, const Discretization *>> known;
  for (const LinearBlock &block : linear_blocks(form, damping)) {
    if (chosen == (block.fields[0] < form.waves.size() ? Fields::transports : Fields::waves))
      continue;
    const std::size_t n = block.size(), fields = block.fields.size();
    const std::size_t first_row = writes_all ? 0 : n - fields; // the wave fields come first
    const Discretization &space = system.discretization().of_field(block.fields[0]);
    const std::tuple key(block.entries, fields, &space);
    const std::size_t number = std::ranges::find(known, key) - known.begin();
    groups.resize(std::max(groups.size(), number + 1));
    groups[number].blocks.push_back(
        {block.unknowns, block.fields, {block.unknowns.begin() + first_row, block.unknowns.end()}});
    if (number < known.size())
      continue;
    known.push_back(key);

    const std::size_t first_force = reads_state ? n : 0;
    const std::size_t columns = first_force + weights * fields;
    // Each function's column for each unknown; beyond the last if it has none.
    std::vector<std::size_t> column_of((1 + weights) * n, columns);
    for (std::size_t j = 0; j < first_force; ++j)
      column_of[j] = j;
    for (std::size_t k = 0; k < fields; ++k) {
      const std::size_t j =
          std::ranges::find(block.unknowns, form.driven_unknown(block.fields[k])) -
          block.unknowns.begin();
      for (std::size_t w = 0; w < weights; ++w)
        column_of[(1 + w) * n + j] = first_force + w * fields + k;
    }

    const auto of_symbols = [&](std::span<const Complex> symbols, std::span<Complex> entries) {
      functions(tau, symbols.first(n * n), n,
                [=, places = column_of.data()](std::size_t f, std::size_t i, std::size_t j,
                                               Complex entry) {
                  if (const std::size_t column = places[f * n + j];
                      i >= first_row && column < columns)
                    entries[(i - first_row) * columns + column] = (f == 0 ? 1 : tau) * entry;
                });
    };
    std::vector<Multiplier> operators = block.entries;
    if (!writes_all && space.coefficients_are_values())
      operators.push_back(inverse_determinant(block, tau));
    groups[number].matrix = space.symbol_matrix(operators, static_cast<int>(n - first_row),
                                                static_cast<int>(columns), of_symbols);
  }
}

LinearFlow::LinearFlow(const System &system, double tau, const std::vector<Weight> &weights,
                       Parts parts, Fields fields)
    : reads_state(parts == Parts::all) {
  tabulate(system, tau, weights.size(), true, fields, StepFunctions(weights));
}

LinearFlow LinearFlow::implicit_euler(const System &system, double tau) {
  LinearFlow flow;
  flow.tabulate(system, tau, 1, false, Fields::all,
                [](double step, std::span<const Complex> symbols, std::size_t n, auto take) {
                  const Matrix resolvent = inverse(
                      Matrix::unit(n) + -step * Matrix{n, {symbols.begin(), symbols.end()}});
                  for (std::size_t f = 0; f < 2; ++f)
                    for (std::size_t i = 0; i < n * n; ++i)
                      take(f, i / n, i % n, resolvent.entries[i]);
                });
  return flow;
}

void LinearFlow::apply(const State &from, std::span<const Forces *const> forces, State &to) {
  for (const Group &group : groups) {
    inputs.clear();
    outputs.clear();
    for (const Block &block : group.blocks) {
      for (const std::size_t unknown : block.written)
        outputs.push_back(to[unknown].data());
      for (const std::size_t unknown : block.unknowns)
        if (reads_state)
          inputs.push_back(from[unknown].data());
      for (const Forces *level : forces)
        for (const std::size_t field : block.fields)
          inputs.push_back((*level)[field].data());
    }
    group.matrix->apply(inputs, outputs);
  }
}

} // namespace trigwave
