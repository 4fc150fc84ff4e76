#include "support/spaces.h"

#include <random>

namespace trigwave::testing {

std::ostream &operator<<(std::ostream &stream, const Variant &variant) {
  return stream << variant.name << ' ' << variant.parameter << ' ' << variant.value;
}

std::vector<Variant> stencil_variants() {
  std::vector<Variant> variants;
  for (int order = 2; order <= 8; order += 2)
    variants.push_back({"Finite difference", "Order", std::to_string(order)});
  for (int degree = 1; degree <= 6; ++degree)
    variants.push_back({"Finite element", "Degree", std::to_string(degree)});
  return variants;
}

std::unique_ptr<Discretization> make_space(const Variant &variant, const Domain &domain,
                                           std::array<std::size_t, 3> points) {
  auto space = make_plugin<Discretization>(variant, domain);
  GridRequest request;
  for (std::size_t d = 0; d < domain.size(); ++d)
    request.points[d] = space->usable_points(static_cast<int>(d), points[d]);
  space->set_up(request);
  return space;
}

Vector sample(const Discretization &space, const std::function<double(const Place &)> &function) {
  const Grid &grid = space.grid();
  Vector values(grid.local_size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    Place x{};
    for (int d = 0; d < grid.dimension(); ++d)
      x[d] = grid.axes[d].points[grid.indices(i)[d]];
    values[i] = function(x);
  }
  Vector coefficients(space.size());
  space.to_coefficients(values, coefficients);
  return coefficients;
}

Vector noise(const Discretization &space, unsigned int seed) {
  std::mt19937 random(seed);
  return sample(space,
                [&](const Place &) { return std::uniform_real_distribution(-1.0, 1.0)(random); });
}

Vector values_of(const Discretization &space, const Vector &coefficients) {
  Vector values(space.grid().local_size());
  Vector scratch(space.size());
  space.to_values(coefficients, values, scratch);
  return values;
}

double largest_difference(const Vector &a, const Vector &b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const double difference = std::abs(a[i] - b.at(i));
    largest = std::isnan(difference) ? INFINITY : std::max(largest, difference);
  }
  return largest;
}

double largest_entry(const Vector &vector) {
  return largest_difference(vector, Vector(vector.size()));
}

} // namespace trigwave::testing
