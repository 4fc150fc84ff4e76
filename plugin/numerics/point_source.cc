#include "numerics/point_source.h"

#include "numerics/interpolation.h"
#include "numerics/mesh/mesh.h"

#include <trigwave/error.h>

#include <fmt/format.h>

#include <numbers>

namespace trigwave {
namespace {

using std::numbers::pi;

/// A series that is cut off sharply has tails that fall as 1/x, and would act all over the domain.
/// With the filter exp(−36 (k/K)¹⁶) they are below round-off at 128 points from the place.
std::vector<double> filtered_weights(const Axis &axis, double x) {
  constexpr long reach = 128;
  constexpr int waves = 256;
  const long period =
      axis.is_periodic() ? std::ssize(axis.points) : 2 * (std::ssize(axis.points) - 1);
  const double place = (x - axis.lower) / (axis.points[1] - axis.points[0]);
  std::vector<double> weights(axis.size());
  for (long j = std::lround(place) - reach; j <= std::lround(place) + reach; ++j) {
    double sum = 0.5;
    for (int n = 1; n < waves; ++n)
      sum += std::exp(-36 * std::pow(1.0 * n / waves, 16)) *
             std::cos(pi * n / waves * (static_cast<double>(j) - place));
    const long point = (j % period + period) % period;
    const bool is_image = point >= std::ssize(weights);
    weights[is_image ? period - point : point] +=
        (is_image && axis.boundary == Boundary::dirichlet ? -sum : sum) / waves;
  }
  return weights;
}

/// The integrals of δ against the shape functions of an axis.
std::vector<double> weights_along(const Axis &axis, std::optional<double> x) {
  if (!x)
    return axis.weights;
  if (axis.interpolant == Interpolant::trigonometric)
    return filtered_weights(axis, *x);
  std::vector<double> weights(axis.size());
  for (const auto &[point, factor] : value_weights(axis, *x))
    weights[point] += factor;
  return weights;
}

Vector integrals_on_mesh(const Grid &grid, const std::array<std::optional<double>, 3> &place) {
  Place x{};
  for (int d = 0; d < grid.dimension(); ++d) {
    if (!place[d])
      throw InputError("on a mesh, delta(…) needs an argument for each direction",
                       "write it as in delta(x - 1, y - 2)");
    x[d] = place[d].value_or(0);
  }
  try {
    return Probe(grid, x).weights(grid.local_size());
  } catch (const InputError &) {
    throw InputError(fmt::format("the delta(…) at x = {} is outside the mesh", x[0]));
  }
}

} // namespace

Vector point_source(const Grid &grid, const std::array<std::optional<double>, 3> &place) {
  Vector values = grid.is_tensor() ? Vector(grid.local_size(), 1) : integrals_on_mesh(grid, place);
  for (int d = 0; d < grid.dimension() && grid.is_tensor(); ++d) {
    const std::vector<double> weights = weights_along(grid.axes[d], place[d]);
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] *= weights[grid.indices(i)[d]];
  }
  if (const Mesh *mesh = grid.mesh.get()) {
    values.resize(mesh->extended_size());
    mesh->condense(values);
    mesh->send_ghosts(values);
    values.resize(grid.local_size());
    if (const double n = mesh->radial_dimension, r = place[0].value_or(0); n > 1 && r > 0)
      assign(values, 2 * std::pow(pi, n / 2) / std::tgamma(n / 2) * std::pow(r, n - 1), values);
  }
  grid.for_each_batch(0, [&](const Points &at) {
    std::array<double, Points::capacity> weights;
    grid.weights(at, weights.data());
    for (std::size_t i = 0; i < at.size; ++i)
      values[at.first + i] = weights[i] > 0 ? values[at.first + i] / weights[i] : 0;
  });
  return values;
}

} // namespace trigwave
