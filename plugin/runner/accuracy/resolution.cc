#include "runner/accuracy/resolution.h"

#include "numerics/grid_lines.h"
#include "numerics/line_interpolation.h"
#include "numerics/mesh/cell_measures.h"
#include "numerics/norms.h"
#include "numerics/spectrum.h"
#include "platform/archive.h"

#include <trigwave/discretization.h>

namespace trigwave {
namespace {

/// A field that is nearly resolved changes little from line to line, so a third of them will do.
constexpr std::size_t lines_apart = 3;

/// Every `stride`th point, and the wall at the end.
std::vector<std::size_t> thinned(const Axis &axis, std::size_t stride) {
  std::vector<std::size_t> kept;
  for (std::size_t i = 0; i < axis.size(); i += stride)
    kept.push_back(i);
  if (!axis.is_periodic())
    kept.back() = axis.size() - 1;
  return kept;
}

Axis part_of(Axis axis, const std::vector<std::size_t> &kept) {
  for (std::size_t i = 0; i < kept.size(); ++i)
    axis.points[i] = axis.points[kept[i]];
  axis.points.resize(kept.size());
  axis.weights.resize(kept.size());
  return axis;
}

/// Some of the lines along a direction: the same ones on any number of ranks.
class SomeLines {
public:
  SomeLines(const Grid &whole, int direction) : grid(whole) {
    offsets.fill({0});
    std::size_t stride = 1;
    for (int d = whole.dimension() - 1; d >= 0; stride *= whole.axes[d--].size()) {
      const std::vector<std::size_t> kept =
          thinned(whole.axes[d], d == direction ? 1 : lines_apart);
      grid.axes[d] = part_of(whole.axes[d], kept);
      const std::size_t first = d == 0 ? whole.first_plane : 0;
      offsets[d].clear();
      for (const std::size_t i : kept)
        if (i >= first && (d > 0 || i < first + whole.planes))
          offsets[d].push_back((i - first) * stride);
      if (d == 0)
        grid.first_plane = std::ranges::lower_bound(kept, first) - kept.begin();
    }
    grid.planes = offsets[0].size();
  }

  Vector of(const Vector &field) const {
    Vector values;
    values.reserve(grid.local_size());
    for (const std::size_t x : offsets[0])
      for (const std::size_t y : offsets[1])
        for (const std::size_t z : offsets[2])
          values.push_back(field[x + y + z]);
    return values;
  }

  Grid grid;

private:
  std::array<std::vector<std::size_t>, 3> offsets;
};

double missed_by_polynomials(const Grid &grid, const Vector &values, int direction,
                             std::size_t stride, int order) {
  const Axis &axis = grid.axes[direction];
  const std::vector<std::size_t> kept = thinned(axis, std::min(stride, axis.size() / 2));
  Axis coarse = part_of(axis, kept);
  coarse.interpolant = Interpolant::stencil;
  coarse.degree = std::min<int>(std::max(1, order - 1), kept.size() - 1);
  LineInterpolation back(coarse, axis);
  std::vector<double> few(kept.size());
  std::vector<double> all(axis.size());
  double largest = 0;
  visit_lines(grid, values, direction, [&](const double *line) {
    std::ranges::transform(kept, few.begin(), [&](std::size_t i) { return line[i]; });
    back(few.data(), all.data());
    largest = std::max(largest, largest_difference(all, {line, all.size()}));
  });
  return grid.communicator.max(largest);
}

} // namespace

void archive_members(Archive &archive, Resolution &resolution) {
  archive("largest", resolution.largest);
}

void Resolution::add(const Grid &grid, std::span<const Vector> fields, int order) {
  if (grid.mesh)
    return add_cells(grid, fields, order);
  for (int d = 0; d < grid.dimension(); ++d) {
    const SomeLines lines(grid, d);
    std::vector<double> sum;
    for (const Vector &field : fields) {
      const Vector values = lines.of(field);
      const std::vector<double> own =
          order == Discretization::spectral
              ? spectrum(lines.grid, values, d).amplitudes
              : std::vector{missed_by_polynomials(lines.grid, values, d, 2, order),
                            missed_by_polynomials(lines.grid, values, d, 4, order)};
      sum.resize(own.size());
      std::ranges::transform(sum, own, sum.begin(), std::plus());
    }
    largest[d].resize(sum.size());
    std::ranges::transform(largest[d], sum, largest[d].begin(),
                           [](double a, double b) { return std::max(a, b); });
  }
}

// Cells tell their own error, which is kept as what coarser ones would miss.
void Resolution::add_cells(const Grid &grid, std::span<const Vector> fields, int order) {
  std::array<double, 3> sum{};
  for (const Vector &field : fields)
    std::ranges::transform(sum, truncation(*grid.mesh, field), sum.begin(), std::plus());
  for (int d = 0; d < grid.dimension(); ++d) {
    const double missed = std::ldexp(grid.is_tensor() ? sum[d] : std::ranges::max(sum), order);
    if (largest[d].empty() || missed > largest[d][0])
      largest[d] = {missed, std::ldexp(missed, order)};
  }
}

Decay Resolution::decay(int direction, int order, double size) const {
  const std::vector<double> &seen = largest[direction];
  if (order == Discretization::spectral)
    return Decay::of_spectrum(seen, size);
  const double observed =
      seen[0] > 1e-13 * size ? std::clamp<double>(std::log2(seen[1] / seen[0]), 1, order) : order;
  return {std::max(seen[0] / std::exp2(observed), 1e-15 * size), observed, 0};
}

} // namespace trigwave
