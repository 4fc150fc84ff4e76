#include "numerics/line_interpolation.h"

#include <trigwave/loops.h>

#include <algorithm>
#include <numbers>

namespace trigwave {
namespace {

/// A series that is sampled four times as finely as it needs is, to round-off, the polynomial
/// through the nearest 32 samples.
constexpr std::size_t oversampling = 4;
constexpr std::size_t nearest = 32;

/// That polynomial, by the barycentric formula, at `offset` beyond the sample before the middle.
TRIGWAVE_VECTORIZED double between_samples(const double *samples, double offset) {
  static constexpr auto nodes = [] {
    std::array<std::array<double, nearest>, 2> table{{{1}, {}}}; // binomial factors, and places
    for (std::size_t j = 0; j < nearest; ++j) {
      if (j > 0)
        table[0][j] = -table[0][j - 1] * static_cast<double>(nearest - j) / static_cast<double>(j);
      table[1][j] = static_cast<double>(j + 1) - nearest / 2.0;
    }
    return table;
  }();
  if (offset < 1e-100)
    return samples[nearest / 2 - 1];
  double sum = 0, whole = 0;
#pragma omp simd reduction(+ : sum, whole)
  for (std::size_t j = 0; j < nearest; ++j) {
    const double weight = nodes[0][j] / (offset - nodes[1][j]);
    sum += weight * samples[j];
    whole += weight;
  }
  return sum / whole;
}

double wrapped(const Axis &axis, double x) {
  return axis.is_periodic() ? x - axis.length() * std::floor((x - axis.lower) / axis.length()) : x;
}

/// How far apart two places may be and still count as one.
double round_off(const Axis &axis) {
  return 4 * std::numeric_limits<double>::epsilon() *
         std::max(std::abs(axis.lower), std::abs(axis.upper));
}

std::optional<std::size_t> point_at(const Axis &axis, double x) {
  const auto next = std::ranges::lower_bound(axis.points, x - round_off(axis));
  if (next != axis.points.end() && *next <= x + round_off(axis))
    return next - axis.points.begin();
  return std::nullopt;
}

/// The points of the polynomial that holds at x, with their distances from x in place of factors.
Weights polynomial_nodes(const Axis &axis, double x) {
  const auto size = static_cast<std::ptrdiff_t>(axis.size());
  const std::ptrdiff_t degree =
      axis.is_periodic() ? axis.degree : std::min<std::ptrdiff_t>(axis.degree, size - 1);
  const std::ptrdiff_t left = std::ranges::upper_bound(axis.points, x) - axis.points.begin() - 1;
  std::ptrdiff_t first = axis.interpolant == Interpolant::elements
                             ? std::max<std::ptrdiff_t>(left, 0) / degree * degree
                             : left - degree / 2;
  if (!axis.is_periodic())
    first = std::clamp<std::ptrdiff_t>(first, 0, size - 1 - degree);

  Weights nodes;
  for (std::ptrdiff_t i = first; i <= first + degree; ++i) {
    const std::ptrdiff_t point = (i % size + size) % size;
    const std::ptrdiff_t periods = (i - point) / size;
    nodes.push_back(
        {static_cast<std::size_t>(point), axis.points[point] - x + periods * axis.length()});
  }
  return nodes;
}

/// Node j's Lagrange polynomial at distance 0, without the factor of node `skipped`.
double lagrange(const Weights &nodes, std::size_t j, std::size_t skipped) {
  double product = 1;
  for (std::size_t m = 0; m < nodes.size(); ++m)
    if (m != j && m != skipped)
      product *= nodes[m].factor / (nodes[m].factor - nodes[j].factor);
  return product;
}

/// The series that is 1 at one of `period` points and 0 at the others, `cells` cells from it.
double cardinal(double cells, std::size_t period) {
  const double angle = std::numbers::pi * std::remainder(cells, period) / period;
  if (angle == 0)
    return 1;
  return std::sin(period * angle) /
         (period * (period % 2 == 0 ? std::tan(angle) : std::sin(angle)));
}

Weights series_weights(const Axis &axis, double x) {
  const std::size_t size = axis.size();
  const std::size_t cells = axis.is_periodic() ? size : size - 1;
  const double fraction = (x - axis.lower) / axis.length();
  const double place = fraction * cells;
  Weights weights;
  for (std::size_t i = 0; i < size; ++i)
    weights.push_back({i, cardinal(place - i, axis.is_periodic() ? size : 2 * cells)});
  if (axis.is_periodic())
    return weights;

  const bool is_odd = axis.boundary == Boundary::dirichlet;
  for (std::size_t i = 1; i < cells; ++i)
    weights[i].factor += (is_odd ? -1 : 1) * cardinal(place + i, 2 * cells);
  if (is_odd) {
    weights[0].factor = 1 - fraction;
    weights[cells].factor = fraction;
    for (std::size_t i = 1; i < cells; ++i) {
      weights[0].factor -= weights[i].factor * (cells - i) / cells;
      weights[cells].factor -= weights[i].factor * i / cells;
    }
  }
  return weights;
}

bool is_uniform_on(const Extent &extent, const Axis &axis) {
  if (axis.size() < 2)
    return false;
  const Axis uniform = Axis::uniform(extent, axis.size());
  return std::ranges::equal(axis.points, uniform.points, [&](double a, double b) {
    return std::abs(a - b) <= round_off(uniform);
  });
}

} // namespace

Weights value_weights(const Axis &axis, double x) {
  x = wrapped(axis, x);
  if (const auto point = point_at(axis, x))
    return {{*point, 1}};
  if (axis.interpolant == Interpolant::trigonometric)
    return series_weights(axis, x);
  const Weights nodes = polynomial_nodes(axis, x);
  Weights weights = nodes;
  for (std::size_t j = 0; j < nodes.size(); ++j)
    weights[j].factor = lagrange(nodes, j, j);
  return weights;
}

Weights slope_weights(const Axis &axis, double x) {
  const Weights nodes = polynomial_nodes(axis, wrapped(axis, x));
  Weights weights = nodes;
  for (std::size_t j = 0; j < nodes.size(); ++j) {
    weights[j].factor = 0;
    for (std::size_t m = 0; m < nodes.size(); ++m)
      if (m != j)
        weights[j].factor += lagrange(nodes, j, m) / (nodes[j].factor - nodes[m].factor);
  }
  return weights;
}

double weighted_sum(const Weights &weights, const double *line) {
  double sum = 0;
  for (const auto &[point, factor] : weights)
    sum += factor * line[point];
  return sum;
}

LineInterpolation::LineInterpolation(const Axis &from, const Axis &to) {
  const auto is_known = [&](double x) { return point_at(from, wrapped(from, x)).has_value(); };
  if (from.interpolant != Interpolant::trigonometric || std::ranges::all_of(to.points, is_known)) {
    for (const double x : to.points)
      weights.push_back(value_weights(from, x));
    return;
  }

  series.emplace(from, from.size());
  for (const double x : to.points)
    fractions.push_back((x - from.lower) / from.length());
  takes_samples = is_uniform_on(from, to);
  samples = !takes_samples       ? oversampling * series->period()
            : from.is_periodic() ? to.size()
                                 : 2 * (to.size() - 1);
  padded.resize(takes_samples ? 0 : samples + nearest + 1);
  cells = static_cast<double>(samples) * from.length() / series->period_length();
}

void LineInterpolation::operator()(const double *line, double *result) {
  if (!series) {
    for (std::size_t i = 0; i < weights.size(); ++i)
      result[i] = weighted_sum(weights[i], line);
    return;
  }
  series->load(line);
  const Vector &sampled = series->sample(samples);
  std::size_t from = (samples * nearest + 1 - nearest / 2) % samples;
  for (double &sample : padded) {
    sample = sampled[from];
    from = from + 1 < samples ? from + 1 : 0;
  }
  const auto between = [&, period = static_cast<double>(samples)](double place) {
    place -= period * std::floor(place / period);
    return between_samples(&padded[static_cast<std::size_t>(place)], place - std::floor(place));
  };
  for (std::size_t i = 0; i < fractions.size(); ++i)
    result[i] =
        series->ramp(fractions[i]) + (takes_samples ? sampled[i] : between(fractions[i] * cells));
}

} // namespace trigwave
