#include "formulas/tabulated.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <zlib.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace trigwave {
namespace {

constexpr int smooth_points = 10, cubic_points = 4;
using Row = std::array<double, smooth_points>;

/// The weighted harmonic mean of two neighbouring secants, or zero at an extreme.
double monotone_slope(const Row &x, const Row &y, int i, int count) {
  const auto secant = [&](int k) { return (y[k + 1] - y[k]) / (x[k + 1] - x[k]); };
  if (i == 0 || i == count - 1)
    return secant(i == 0 ? 0 : i - 1);
  const double left = secant(i - 1), right = secant(i);
  const double share = (1 + (x[i + 1] - x[i]) / (x[i + 1] - x[i - 1])) / 3;
  return left * right > 0 ? 1 / (share / left + (1 - share) / right) : 0;
}

} // namespace

/// The points of one axis from which a value comes.
struct Tabulated::Stencil {
  int count = 0, cell = 0; ///< the place lies between the points `cell` and `cell + 1` of these
  double place = 0;
  bool is_smooth = false;
  std::array<std::size_t, smooth_points> points{};
  Row x{}, weights{};

  double operator()(const Row &y) const {
    double sum = y[cell];
    if (is_smooth) {
      for (int i = 0; i < count; ++i)
        sum += weights[i] * (y[i] - y[cell]);
      return sum;
    }
    const double h = x[cell + 1] - x[cell], s = std::clamp((place - x[cell]) / h, 0.0, 1.0);
    const double rise = y[cell + 1] - y[cell];
    return sum + s * rise +
           s * (1 - s) *
               ((1 - s) * (h * monotone_slope(x, y, cell, count) - rise) -
                s * (h * monotone_slope(x, y, cell + 1, count) - rise));
  }
};

Tabulated::Tabulated(std::vector<std::string> names, std::vector<Axis> along, Vector at_points)
    : coordinates(std::move(names)), axes(std::move(along)), values(std::move(at_points)) {
  for (std::size_t d = 0; d < axes.size(); ++d)
    survey(d);
}

std::string Tabulated::checksum() const {
  const auto bytes = [](const auto &data) { return reinterpret_cast<const Bytef *>(data.data()); };
  uLong sum = crc32_z(0, bytes(values), sizeof(double) * values.size());
  for (const Axis &axis : axes) {
    const std::string points = fmt::format("{:.10g}", fmt::join(axis.points, " "));
    sum = crc32_z(sum, bytes(points), points.size());
  }
  return fmt::format("{:08x}", sum);
}

// Two more differences multiply a wave of four points by 2, and a jump, a corner or noise by more
// than 3. What is rough but below a thousandth of the range overshoots by some 1e-6 of it at most.
void Tabulated::survey(std::size_t direction) {
  const Axis &axis = axes[direction];
  const std::size_t size = axis.size();
  std::size_t stride = 1;
  for (std::size_t d = direction + 1; d < axes.size(); ++d)
    stride *= axes[d].size();
  const auto [lowest, highest] = std::ranges::minmax(values);
  const double negligible = 1e-3 * (highest - lowest);

  std::array<double, 9> largest{}; // of the differences of each order
  std::vector<double> line;
  for (std::size_t number = 0; number < values.size() / size; ++number) {
    line.resize(size + (axis.is_periodic() ? 8 : 0));
    for (std::size_t i = 0; i < line.size(); ++i)
      line[i] = values[(number / stride * size + i % size) * stride + number % stride];
    for (std::size_t order = 1; order < largest.size() && line.size() > 1; ++order) {
      for (std::size_t i = 0; i + 1 < line.size(); ++i)
        line[i] = line[i + 1] - line[i];
      line.pop_back();
      const double own = largest_magnitude(line);
      largest[order] = std::max(largest[order], own);
      for (std::size_t i = 0, last = size; order == 1 && i + 1 < size; ++i) {
        const double steep = std::abs(line[i]);
        if (steep <= std::max(own / 20, negligible / 10) || (i > 0 && line[i - 1] / line[i] > 1) ||
            (i + 2 < size && line[i + 1] / line[i] > 1))
          continue;
        if (const std::size_t before = std::exchange(last, i);
            before < size && line[before] * line[i] < 0)
          narrowest_peak[direction] =
              std::min(narrowest_peak[direction], axis.points[i] - axis.points[before]);
      }
    }
  }
  is_smooth[direction] =
      size >= smooth_points && largest[8] <= std::max(2 * largest[6], negligible);
}

auto Tabulated::stencil(std::size_t direction, double x) const -> Stencil {
  const Axis &axis = axes[direction];
  const auto size = static_cast<long>(axis.size());
  if (axis.is_periodic())
    x -= axis.length() * std::floor((x - axis.points[0]) / axis.length());
  Stencil near{is_smooth[direction] ? smooth_points : cubic_points, 0, x, is_smooth[direction]};
  long cell = std::ranges::upper_bound(axis.points, x) - axis.points.begin() - 1;
  long first = cell + 1 - near.count / 2;
  if (!axis.is_periodic()) {
    near.count = static_cast<int>(std::min<long>(near.count, size));
    cell = std::clamp(cell, 0L, size - 2);
    first = std::clamp(first, 0L, size - near.count);
  }
  near.cell = static_cast<int>(cell - first);
  for (int i = 0; i < near.count; ++i) {
    const long point = first + i + 2 * size, turns = point / size - 2;
    near.points[i] = point % size;
    near.x[i] = axis.points[near.points[i]] + axis.length() * static_cast<double>(turns);
  }
  for (int i = 0; i < near.count && near.is_smooth; ++i) {
    near.weights[i] = 1;
    for (int j = 0; j < near.count; ++j)
      near.weights[i] *= i == j ? 1 : (x - near.x[j]) / (near.x[i] - near.x[j]);
  }
  return near;
}

double Tabulated::interpolate(std::span<const Stencil> stencils, std::size_t line) const {
  const std::size_t size = axes[axes.size() - stencils.size()].size();
  Row row{};
  for (int i = 0; i < stencils[0].count; ++i) {
    const std::size_t next = line * size + stencils[0].points[i];
    row[i] = stencils.size() == 1 ? values[next] : interpolate(stencils.subspan(1), next);
  }
  return stencils[0](row);
}

// The cubic is not linear in its data, so its derivatives come from differences within a cell.
double Tabulated::derivative(Place place, std::array<int, 3> orders) const {
  std::array<Stencil, 3> stencils;
  for (std::size_t d = 0; d < axes.size(); ++d) {
    const Stencil &near = stencils[d] = stencil(d, place[d]);
    if (orders[d]-- <= 0)
      continue;
    const double step = (near.x[near.cell + 1] - near.x[near.cell]) / 32, middle = place[d];
    const auto at = [&](double steps) {
      place[d] = middle + steps * step;
      return derivative(place, orders);
    };
    return (8 * (at(1) - at(-1)) - (at(2) - at(-2))) / (12 * step);
  }
  return interpolate(std::span(stencils).first(axes.size()), 0);
}

double Tabulated::operator()(Place place, std::array<int, 3> orders) const {
  for (std::size_t d = 0; d < axes.size(); ++d)
    if (const Axis &axis = axes[d];
        !std::isfinite(place[d]) ||
        (!axis.is_periodic() &&
         std::abs(2 * place[d] - axis.lower - axis.upper) > 1.01 * axis.length()))
      return NAN;
  return derivative(place, orders);
}

} // namespace trigwave
