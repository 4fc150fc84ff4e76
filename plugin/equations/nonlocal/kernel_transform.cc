// Filon's method on panels that are halved until their Legendre series have converged:
// ∫ P_n(t) exp(−iκt) dt = 2 (−i)ⁿ j_n(κ) over [−1, 1] holds for waves of any length.
#include "equations/nonlocal/kernel_transform.h"

#include "formulas/features.h"
#include "formulas/tabulated.h"
#include "numerics/batch_pointers.h"
#include "numerics/mesh/reference_cell.h"
#include "numerics/scattered.h"

#include <trigwave/error.h>

#include <algorithm>
#include <numbers>
#include <numeric>

namespace trigwave {
namespace {

using Complex = std::complex<double>;
using std::numbers::pi;

constexpr std::size_t terms = 16;
constexpr double most_values = 4e7;
constexpr int most_halvings = 200;

/// By the number of directions: the share of ∫|g| that a panel's last two terms may have. The error
/// is far below it, since Gauss's rule is exact to twice their degree.
constexpr std::array tolerances{1e-13, 1e-11, 1e-8};

const LineRule &gauss() {
  static const LineRule rule = LineRule::gauss(terms);
  return rule;
}

/// (−i)ⁿ j_n(κ): upwards where that is stable, and else by Miller's recurrence.
std::array<Complex, terms> spherical_waves(double kappa) {
  std::array<Complex, terms> waves;
  const Complex turn(0, -1);
  if (std::abs(kappa) > terms) {
    waves[0] = std::sin(kappa) / kappa;
    waves[1] = turn * (waves[0] - std::cos(kappa)) / kappa;
    for (std::size_t n = 1; n + 1 < terms; ++n)
      waves[n + 1] = turn * ((2.0 * n + 1) / kappa) * waves[n] + waves[n - 1];
    return waves;
  }
  std::array<double, 52> scaled{}; // j_n/κⁿ, but for a factor
  scaled[50] = 1;
  for (std::size_t n = 50; n > 0; --n)
    scaled[n - 1] = (2.0 * n + 1) * scaled[n] - kappa * kappa * scaled[n + 1];
  Complex sum, power = 1;
  for (std::size_t n = 0; n < scaled.size();
       ++n, power = {kappa * power.imag(), -kappa * power.real()}) {
    sum += (2.0 * n + 1) * scaled[n] * power;
    if (n < terms)
      waves[n] = scaled[n] * power;
  }
  const double factor = (std::polar(1.0, -kappa) / sum).real();
  for (Complex &wave : waves)
    wave *= factor;
  return waves;
}

/// From the values at Gauss's points to the coefficients, for each run of entries `stride` apart.
void to_legendre(Vector &values, std::size_t stride) {
  static const auto factors = [] {
    std::array<std::array<double, terms>, terms> all{};
    for (unsigned n = 0; n < terms; ++n)
      for (std::size_t j = 0; j < terms; ++j)
        all[j][n] = (2 * n + 1) * gauss().weights[j] * std::legendre(n, 2 * gauss().points[j] - 1);
    return all;
  }();
  for (std::size_t run = 0; run < values.size() / terms; ++run) {
    double *first = &values[run / stride * stride * terms + run % stride];
    std::array<double, terms> sums{};
    for (std::size_t j = 0; j < terms; ++j)
      for (std::size_t n = 0; n < terms; ++n)
        sums[n] += factors[j][n] * first[j * stride];
    for (std::size_t n = 0; n < terms; ++n)
      first[n * stride] = sums[n];
  }
}

Vector values_at(const FormulaProgram &kernel, std::array<Vector, 3> places) {
  Vector values(places[0].size());
  for (Vector &coordinate : places)
    coordinate.resize(values.size());
  for_each_batch(places, 0,
                 [&](const Points &at) { kernel.run(at, std::array{&values[at.first]}); });
  return values;
}

[[noreturn]] void refuse_kernel() {
  throw InputError(
      "the kernel in convolve(g, f) cannot be integrated to full accuracy",
      "it must be finite but for poles that can be integrated, and jump only on planes "
      "or on spheres within the box; else give its transform to fourier(symbol, f)");
}

} // namespace

KernelTransform::KernelTransform(FormulaProgram formula, const Domain &domain)
    : kernel(std::move(formula)), dimension(static_cast<int>(domain.size())) {
  for (int d = 0; d < dimension; ++d)
    half[d] = domain[d].length() / 2;
  find_symmetries();
  lay_panels();
  for (int round = 0; expand(), refine(); ++round)
    if (round == most_halvings)
      refuse_kernel();
}

// The samples fill the box, and ever smaller ones around its centre.
void KernelTransform::find_symmetries() {
  constexpr std::size_t samples = 1 << 16;
  std::array<Vector, 3> places;
  Vector radii(samples);
  for (std::size_t i = 0; i < samples; ++i)
    for (int d = 0; d < dimension; ++d) {
      const double scale = i % 2 == 0 ? 1 : std::exp2(-static_cast<double>(i % 32) / 2);
      places[d].push_back(scale * scattered(static_cast<double>(i), d, -half[d], half[d]));
      radii[i] = std::hypot(radii[i], places[d][i]);
    }
  const Vector own = values_at(kernel, places);
  const auto is_alike = [&](const Vector &others) {
    return std::ranges::equal(own, others, [](double a, double b) {
      return std::abs(a - b) <= 1e-10 * std::abs(a) + 1e-300;
    });
  };
  const auto is_kept_by_turning = [&](int first, int end) {
    std::array<Vector, 3> images = places;
    for (int d = first; d < end; ++d)
      assign(images[d], -1, images[d]);
    return largest_magnitude(own) > 0 && is_alike(values_at(kernel, images));
  };
  is_point_symmetric = is_kept_by_turning(0, dimension);
  for (int d = 0; d < dimension; ++d)
    is_mirrored[d] = is_kept_by_turning(d, d + 1);

  const double reach = *std::min_element(half.begin(), half.begin() + dimension);
  std::array<double, 2> sums{}; // within the largest ball, and beyond
  for (std::size_t i = 0; i < samples; i += 2)
    sums[radii[i] < reach ? 0 : 1] += std::abs(own[i]);
  is_radial = dimension > 1 && is_point_symmetric && sums[1] <= 1e-14 * sums[0] &&
              is_alike(values_at(kernel, {radii}));
  if (is_radial)
    half = {reach};
}

void KernelTransform::lay_panels() {
  edges.resize(is_radial ? 1 : dimension);
  FormulaFeatures features;
  features.add(kernel, {Range{-half[0], half[0]}, {-half[1], half[1]}, {-half[2], half[2]}});
  for (std::size_t d = 0; d < edges.size(); ++d) {
    std::vector<double> &own = edges[d] = features.along[d].switches;
    const double width = std::min(4 * features.along[d].narrowest_peak, half[d]);
    const int count = static_cast<int>(
        std::min(std::ceil(half[d] / width), std::array{4096.0, 16.0, 2.0}[edges.size() - 1]));
    for (int i = -count; i <= count; ++i)
      own.push_back(half[d] * i / count);
    for (int i = 0; std::ldexp(width, i) < half[d] / count; ++i)
      own.insert(own.end(), {-std::ldexp(width, i), std::ldexp(width, i)});
    for (const Instruction &instruction : kernel.code())
      if (instruction.look_up.table)
        std::ranges::copy(instruction.look_up.table->axes[d].points, std::back_inserter(own));
    std::erase_if(own,
                  [&](double x) { return x < (is_mirrored[d] ? 0 : -half[d]) || x > half[d]; });
    std::ranges::sort(own);
    own.erase(std::unique(own.begin(), own.end()), own.end());
  }
}

void KernelTransform::expand() {
  std::array<std::vector<double>, 3> nodes{{{0}, {0}, {0}}};
  for (std::size_t d = 0; d < edges.size(); ++d) {
    nodes[d].clear();
    for (std::size_t panel = 0; panel + 1 < edges[d].size(); ++panel)
      for (const double share : gauss().points)
        nodes[d].push_back(std::lerp(edges[d][panel], edges[d][panel + 1], share));
  }
  if (1.0 * nodes[0].size() * nodes[1].size() * nodes[2].size() > most_values)
    refuse_kernel();
  coefficients.clear();
  std::array<Vector, 3> places;
  for (const double &x : nodes[0]) {
    for (const double y : nodes[1])
      for (const double z : nodes[2])
        for (int d = 0; d < 3; ++d)
          places[d].push_back(std::array{x, y, z}[d]);
    if (edges.size() > 1 || &x == &nodes[0].back())
      std::ranges::copy(values_at(kernel, std::exchange(places, {})),
                        std::back_inserter(coefficients));
  }
  for (std::size_t i = 0; i < coefficients.size() && is_radial; ++i)
    coefficients[i] *= std::pow(nodes[0][i], dimension - 1);
  if (std::isinf(largest_magnitude(coefficients)))
    refuse_kernel();
  for (std::size_t d = edges.size(), stride = 1; d-- > 0; stride *= nodes[d].size())
    to_legendre(coefficients, stride);
}

bool KernelTransform::refine() {
  std::array<std::vector<double>, 3> widths{{{1}, {1}, {1}}}, tails;
  for (std::size_t d = 0; d < edges.size(); ++d) {
    widths[d].clear();
    for (std::size_t i = 0; i < terms * (edges[d].size() - 1); ++i)
      widths[d].push_back(edges[d][i / terms + 1] - edges[d][i / terms]);
    tails[d].resize(edges[d].size() - 1);
  }
  double whole = 0;
  const double *coefficient = coefficients.data();
  for (std::size_t i = 0; i < widths[0].size(); ++i)
    for (std::size_t j = 0; j < widths[1].size(); ++j)
      for (std::size_t l = 0; l < widths[2].size(); ++l) {
        const double share = std::abs(*coefficient++) * widths[0][i] * widths[1][j] * widths[2][l];
        whole += share;
        for (const auto &[d, index] : {std::pair{0, i}, {1, j}, {2, l}})
          if (index % terms >= terms - 2)
            tails[d][index / terms] += share;
      }
  bool is_coarse = false;
  for (std::size_t d = 0; d < edges.size(); ++d) {
    for (std::size_t panel = 0; panel < tails[d].size(); ++panel)
      if (tails[d][panel] > tolerances[edges.size() - 1] * whole) {
        edges[d].push_back(std::midpoint(edges[d][panel], edges[d][panel + 1]));
        is_coarse = true;
      }
    std::ranges::sort(edges[d]);
  }
  return is_coarse;
}

Multiplier::Function::Symmetry KernelTransform::symmetry() const {
  using enum Multiplier::Function::Symmetry;
  if (is_radial || dimension == 1)
    return radial;
  return std::count(is_mirrored.begin(), is_mirrored.end(), true) == dimension ? mirror : even;
}

std::vector<Complex> KernelTransform::moments(int direction, double k) const {
  const std::vector<double> &own = edges[direction];
  std::vector<Complex> all;
  for (std::size_t panel = 0; panel + 1 < own.size(); ++panel) {
    const double width = own[panel + 1] - own[panel];
    const Complex shift = std::polar(width, -k * std::midpoint(own[panel], own[panel + 1]));
    for (const Complex wave : spherical_waves(k * width / 2))
      all.push_back(is_mirrored[direction] ? 2 * (shift * wave).real() : shift * wave);
  }
  return all;
}

// Gauss's rule on pieces of less than two wavelengths. No grid in a plane holds the waves left out.
double KernelTransform::radial_transform(double k) const {
  std::array<Vector, 3> places;
  Vector weights;
  for (std::size_t panel = 0; panel + 1 < edges[0].size() && k * half[0] < 1e5; ++panel) {
    const double width = edges[0][panel + 1] - edges[0][panel];
    const int pieces = 1 + static_cast<int>(k * width / 12);
    for (std::size_t j = 0; j < terms * pieces; ++j) {
      const std::size_t piece = j / terms;
      const double r = edges[0][panel] + width * (piece + gauss().points[j % terms]) / pieces;
      const double shell = dimension == 2 ? 2 * pi * r * ::j0(k * r)
                                          : 4 * pi * r * (k == 0 ? r : std::sin(k * r) / k);
      places[0].push_back(r);
      weights.push_back(shell * gauss().weights[j % terms] * width / pieces);
    }
  }
  return std::inner_product(weights.begin(), weights.end(), values_at(kernel, places).begin(), 0.0);
}

Complex KernelTransform::operator()(Place k) {
  if (is_radial)
    k = {std::hypot(k[0], k[1], k[2])};
  for (int d = 0; d < dimension; ++d)
    k[d] = is_mirrored[d] ? std::abs(k[d]) : k[d];
  const std::lock_guard lock(turn);
  const auto [entry, is_new] = known.try_emplace(k);
  if (!is_new || is_radial)
    return is_new ? entry->second = radial_transform(k[0]) : entry->second;

  const auto first = std::ranges::mismatch(k, last).in1 - k.begin();
  for (auto d = static_cast<int>(first); d < dimension; ++d) {
    const auto contract = [&, factors = moments(d, k[d])](const auto &tensor) {
      std::vector<Complex> &sums = partial_sums[d];
      sums.assign(tensor.size() / factors.size(), 0);
      for (std::size_t i = 0; i < factors.size(); ++i)
        for (std::size_t j = 0; j < sums.size(); ++j)
          sums[j] += factors[i] * tensor[i * sums.size() + j];
    };
    if (d == 0)
      contract(coefficients);
    else
      contract(partial_sums[d - 1]);
  }
  last = k;
  return entry->second = partial_sums[dimension - 1][0];
}

} // namespace trigwave
