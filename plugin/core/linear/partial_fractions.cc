#include "core/linear/partial_fractions.h"

#include "core/linear/linear_part.h"
#include "numerics/norms.h"
#include "numerics/operators/sparse_matrix.h"

#include <algorithm>
#include <numeric>

extern "C" void dgesv_(const int *n, const int *sides, double *a, const int *lda, // NOLINT
                       int *pivots, double *b, const int *ldb, int *info);

namespace trigwave {
namespace {

using Complex = std::complex<double>;

/// A series has some 18 √(λ/|p|) terms for the largest λ, and a solve costs as much as 50 of them.
constexpr double least_stiffness = 25;

/// In three dimensions the factors fill up, and the grids are seldom fine enough to repay them.
constexpr std::size_t most_points_in_3d = 30000;

/// One of each pair of conjugates. None if a denominator is no polynomial in Δ.
std::vector<Complex> poles_of(std::span<const Multiplier> operators) {
  std::vector<Complex> poles;
  for (const Multiplier &multiplier : operators) {
    std::map<std::size_t, double> factors; // of the powers of λ
    for (const auto &[monomial, factor] : multiplier.denominator()) {
      if (!monomial.is_local())
        return {};
      if (const int half = monomial.orders[0] / 2; monomial.orders[1] + monomial.orders[2] == 0)
        factors[half + static_cast<int>(monomial.power)] += half % 2 == 0 ? factor : -factor;
    }
    const std::size_t lowest = factors.begin()->first, n = factors.rbegin()->first - lowest;
    std::vector<Complex> companion(n * n);
    for (std::size_t i = 0; i < n; ++i) {
      companion[i * n + n - 1] = -factors[lowest + i] / factors[lowest + n];
      if (i > 0)
        companion[i * n + i - 1] = 1;
    }
    std::vector<Complex> roots = n > 0 ? eigenvalues(companion) : companion;
    roots.resize(roots.size() + (lowest > 0 ? 1 : 0));
    for (Complex root : roots) {
      const double rounding = 1e-9 * std::abs(root);
      root.imag(std::abs(root.imag()) > rounding ? std::abs(root.imag()) : 0);
      if (std::ranges::none_of(poles, [&](Complex p) { return std::abs(p - root) <= rounding; }))
        poles.push_back(root);
    }
  }
  return poles;
}

/// 1, and the real and, for a pair, the imaginary part of each 1/(λ − p).
std::vector<double> fractions_at(double lambda, const std::vector<Complex> &poles) {
  std::vector<double> all{1};
  for (const Complex pole : poles) {
    all.push_back((1.0 / (lambda - pole)).real());
    if (pole.imag() != 0)
      all.push_back((1.0 / (lambda - pole)).imag());
  }
  return all;
}

/// The factors of those for each entry in turn, by collocation; empty if they fail at other λ.
std::vector<double> fit(const std::vector<Complex> &poles, double largest, int entries,
                        const WaveFunctions &functions) {
  std::vector<double> places{0.93 * largest}, values(entries);
  for (const Complex pole : poles)
    for (int part = 0; part < (pole.imag() != 0 ? 2 : 1); ++part)
      places.push_back((pole == 0.0 ? 1e-12 * largest : std::min(std::abs(pole), largest / 8)) *
                       (0.3 + 1.9 * part + 0.07 * static_cast<double>(places.size())));
  const std::size_t n = places.size();
  std::vector<double> matrix(n * n), factors(n * entries);
  for (std::size_t i = 0; i < n; ++i) {
    functions(places[i], values);
    for (std::size_t j = 0; j < n; ++j)
      matrix[j * n + i] = fractions_at(places[i], poles)[j];
    for (int entry = 0; entry < entries; ++entry)
      factors[entry * n + i] = values[entry];
  }
  const int size = static_cast<int>(n);
  std::vector<int> pivots(n);
  int info = 0;
  dgesv_(&size, &entries, matrix.data(), &size, pivots.data(), factors.data(), &size, &info);
  for (int decade = 0; decade < 12; ++decade) {
    const double lambda = 0.777 * largest * std::pow(0.1, decade);
    functions(lambda, values);
    const std::vector<double> fractions = fractions_at(lambda, poles);
    for (int entry = 0; entry < entries; ++entry) {
      double error = -values[entry], terms = 0;
      for (std::size_t j = 0; j < n; ++j) {
        error += factors[entry * n + j] * fractions[j];
        terms += std::abs(factors[entry * n + j] * fractions[j]);
      }
      if (info != 0 || !(std::abs(error) <= 1e-9 * terms))
        return {};
    }
  }
  return factors;
}

/// −Δ between the free points; nothing if it reads beyond their neighbours, as with a consistent
/// mass matrix.
std::optional<Triplets> probe_laplacian(const Discretization &space, const Vector &is_free) {
  const Neighbours near = neighbours_on(space.grid(), std::clamp(space.order(), 1, 16));
  std::optional<Triplets> matrix = Triplets();
  for_each_colour(near, {}, [&](std::span<const std::size_t> chosen) {
    if (!matrix)
      return;
    Vector units(is_free.size()), image(is_free.size());
    for (const std::size_t j : chosen)
      units[j] = is_free[j];
    space.add_laplacian(image, -1, units);
    for (const std::size_t j : chosen)
      for (const std::size_t i : near[j])
        matrix->add(i, j, is_free[i] * std::exchange(image[i], 0));
    if (largest_magnitude(image) > 0)
      matrix.reset();
  });
  return matrix;
}

class PartialFractions final : public OperatorMatrix {
public:
  PartialFractions(const Discretization &of_field, std::vector<Complex> found,
                   std::vector<double> fitted, std::size_t row_count, std::vector<double> for_mean)
      : space(of_field), poles(std::move(found)), factors(std::move(fitted)),
        at_rest(std::move(for_mean)), rows(row_count), columns(at_rest.size() / rows),
        is_free(space.size(), 1) {
    space.to_coefficients(is_free, is_free);
    Vector image(space.size());
    space.add_laplacian(image, 1, is_free);
    drops_mean = std::ranges::count(poles, 0.0) > 0 &&
                 !space.grid().communicator.any(largest_magnitude(image) >
                                                1e-12 * space.largest_eigenvalue());
  }

  /// A pair of poles takes a real system of twice the size. One spring fixes a singular Δ.
  bool factorize() {
    const std::optional<Triplets> laplacian = probe_laplacian(space, is_free);
    const std::size_t n = space.size();
    for (std::size_t k = 0; k < poles.size() && laplacian; ++k) {
      const std::size_t size = poles[k].imag() != 0 ? 2 * n : n;
      Triplets shifted;
      for (std::size_t first = 0; first < size; first += n)
        for (std::size_t j = 0; j < laplacian->values.size(); ++j)
          shifted.add(first + laplacian->rows[j], first + laplacian->columns[j],
                      laplacian->values[j]);
      for (std::size_t i = 0; i < size; ++i) {
        shifted.add(i, i, is_free[i % n] != 0 ? -poles[k].real() : 1);
        shifted.add(i, (i + n) % size, is_free[i % n] * (i < n ? 1 : -1) * poles[k].imag());
      }
      if (const std::size_t held = std::ranges::find(is_free, 1) - is_free.begin();
          poles[k] == 0.0 && drops_mean)
        shifted.add(held, held, space.largest_eigenvalue());
      solvers.emplace_back(shifted, size);
    }
    return laplacian.has_value();
  }

  void apply(Inputs in, Outputs out) const override {
    for (std::size_t set = 0; set < out.size() / rows; ++set) {
      Vectors sums; // the outputs may be inputs
      for (std::size_t row = 0; row < rows; ++row)
        sums.push_back(sum_row(row, in.subspan(set * columns, columns)));
      for (std::size_t row = 0; row < rows; ++row)
        std::ranges::copy(sums[row], out[set * rows + row]);
    }
  }

private:
  double mean(const Vector &values) const {
    const auto total = [&](const Vector &of) {
      return integral(space.grid(), 0, [&](const Points &at, double *to) {
        std::copy_n(&of[at.first], at.size, to);
      });
    };
    return total(values) / total(is_free);
  }

  Vector sum_row(std::size_t row, Inputs in) const {
    const std::size_t n = space.size(), fractions = factors.size() / at_rest.size();
    const auto combined = [&](const double *weights, std::size_t stride) {
      Vector sum(n);
      for (std::size_t column = 0; column < columns; ++column)
        vectorized_for(0, n,
                       [to = sum.data(), from = in[column],
                        weight = weights[column * stride]](auto i) { to[i] += weight * from[i]; });
      return sum;
    };
    const double *next = &factors[row * columns * fractions];
    Vector sum = combined(next++, fractions);
    for (std::size_t k = 0; k < poles.size(); ++k) {
      Vector part = combined(next++, fractions);
      if (poles[k].imag() != 0)
        std::ranges::transform(combined(next++, fractions), std::back_inserter(part),
                               std::negate());
      if (poles[k] == 0.0 && drops_mean)
        add(part, -mean(part), is_free);
      if (solvers.empty())
        space.apply_inverse_laplacian(part);
      else
        part = solvers[k].solve(part);
      part.resize(n);
      add(sum, solvers.empty() ? -1 : 1, part);
    }
    if (drops_mean)
      add(sum, mean(combined(&at_rest[row * columns], 1)) - mean(sum), is_free);
    return sum;
  }

  const Discretization &space;
  std::vector<Complex> poles;
  std::vector<double> factors, at_rest;
  std::size_t rows, columns;
  Vector is_free; ///< 1, or 0 on walls and on constrained nodes
  bool drops_mean;
  std::vector<SparseFactors> solvers; ///< none for the discretization's own Δ⁻¹
};

} // namespace

std::unique_ptr<OperatorMatrix> by_partial_fractions(const Discretization &space,
                                                     std::span<const Multiplier> operators,
                                                     int rows, int columns,
                                                     const WaveFunctions &functions) {
  const std::vector<Complex> poles = poles_of(operators);
  if (poles.empty() || !space.coefficients_are_values())
    return nullptr;
  const double largest = space.largest_eigenvalue();
  if (std::ranges::none_of(poles, [&](Complex p) {
        return least_stiffness * std::abs(p) < largest || (p.imag() == 0 && p.real() > 0);
      }))
    return nullptr;
  std::vector<double> factors = fit(poles, largest, rows * columns, functions);
  if (factors.empty())
    return nullptr;
  std::vector<double> at_rest(rows * columns);
  functions(0, at_rest);
  auto matrix = std::make_unique<PartialFractions>(space, poles, std::move(factors), rows, at_rest);
  const Grid &grid = space.grid();
  const bool is_direct = grid.communicator.size() == 1 &&
                         (grid.dimension() < 3 || space.size() <= most_points_in_3d) &&
                         matrix->factorize();
  return is_direct || poles == std::vector<Complex>{0} ? std::move(matrix) : nullptr;
}

} // namespace trigwave
