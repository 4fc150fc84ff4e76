// Chebyshev series by interpolation at ever more points, until the coefficients reach round-off.
#include <trigwave/chebyshev.h>
#include <trigwave/error.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numbers>
#include <optional>

namespace trigwave {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr std::size_t fewest_points = 32;
constexpr std::size_t most_points = 4096;
constexpr auto remedy = "use a smaller step or fewer points";

/// Coefficients that stop falling below this share of a function's size are its own rounding.
constexpr double loudest_noise = 1e-11;

double largest(std::span<const double> values) {
  double result = 0;
  for (const double value : values)
    result = std::max(result, std::abs(value));
  return result;
}

/// The n roots of T_n, at the angles (2j + 1) π/2n, and the cosine transform from there.
class ChebyshevPoints {
public:
  explicit ChebyshevPoints(std::size_t count) : n(count), cosines(4 * count) {
    for (std::size_t i = 0; i < cosines.size(); ++i)
      cosines[i] = std::cos(std::numbers::pi_v<long double> * i / (2 * n));
  }

  /// (1 + x_j)/2, without cancellation near zero.
  double fraction(std::size_t j) const { return static_cast<double>((1 + cosines[2 * j + 1]) / 2); }

  ChebyshevSeries transform(const std::vector<double> &values) const {
    ChebyshevSeries series(n);
    for (std::size_t k = 0; k < n; k += 2) { // T_k is even, and the next one odd
      long double even = 0, odd = 0;
      for (std::size_t j = 0; j < n / 2; ++j) {
        const long double right = values[j], left = values[n - 1 - j];
        even += (right + left) * cosines[k * (2 * j + 1) & (4 * n - 1)];
        odd += (right - left) * cosines[(k + 1) * (2 * j + 1) & (4 * n - 1)];
      }
      series[k] = static_cast<double>(even * (k == 0 ? 1 : 2) / n);
      series[k + 1] = static_cast<double>(odd * 2 / n);
    }
    return series;
  }

private:
  std::size_t n; ///< a power of two
  std::vector<long double> cosines;
};

/// The series without its noise, or nothing if its last quarter is still more than that.
std::optional<ChebyshevSeries> chopped(ChebyshevSeries series, double size) {
  const std::size_t quarter = series.size() / 4;
  const double tail = largest(std::span(series).last(quarter));
  const double before_tail = largest(std::span(series).subspan(2 * quarter, quarter));
  const bool is_flat = before_tail <= 4 * tail && tail <= loudest_noise * size;
  if (tail > epsilon * size && !is_flat)
    return std::nullopt;
  const double noise = std::max(epsilon * size / 2, 2 * tail);
  while (!series.empty() && std::abs(series.back()) <= noise)
    series.pop_back();
  return series;
}

} // namespace

std::vector<ChebyshevSeries>
chebyshev_series(double lower, double upper, std::size_t count,
                 const std::function<void(double, std::span<double>)> &functions) {
  std::vector<std::optional<ChebyshevSeries>> found(count);
  std::vector<std::vector<double>> samples(count);
  std::vector<double> values(count);
  const auto is_done = [&] {
    return std::ranges::all_of(found, [](const auto &series) { return series.has_value(); });
  };

  for (std::size_t n = fewest_points; n <= most_points && !is_done(); n *= 2) {
    thread_local std::map<std::size_t, ChebyshevPoints> known;
    const ChebyshevPoints &points = known.try_emplace(n, n).first->second;
    samples.assign(count, std::vector<double>(n));
    for (std::size_t j = 0; j < n; ++j) {
      functions(lower + (upper - lower) * points.fraction(j), values);
      for (std::size_t f = 0; f < count; ++f) {
        if (!std::isfinite(values[f]))
          throw InputError("the integrator's weights are not finite at this step", remedy);
        samples[f][j] = values[f];
      }
    }
    for (std::size_t f = 0; f < count; ++f)
      if (!found[f])
        found[f] = chopped(points.transform(samples[f]), largest(samples[f]));
  }

  double size_of_all = 0;
  for (const std::vector<double> &function : samples)
    size_of_all = std::max(size_of_all, largest(function));
  std::vector<ChebyshevSeries> result;
  for (std::size_t f = 0; f < count; ++f) {
    // What is only the rounding error of its neighbours never converges, and stands for zero.
    if (!found[f] && largest(samples[f]) > 16 * epsilon * size_of_all)
      throw InputError(fmt::format("the step is too long for this grid: no polynomial of degree "
                                   "{} or less in the operator gives the integrator's weights",
                                   most_points / 4 * 3),
                       remedy);
    result.push_back(found[f].value_or(ChebyshevSeries{}));
  }
  return result;
}

} // namespace trigwave
