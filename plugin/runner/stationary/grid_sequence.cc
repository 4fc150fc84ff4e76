#include "runner/stationary/grid_sequence.h"

#include "runner/accuracy/first_run.h"

#include <algorithm>

namespace trigwave {

Numerics scaled_grid(const Case &the_case, const Numerics &numerics, double ratio) {
  return with_more_points(the_case, numerics, {ratio, ratio, ratio});
}

Numerics finer_grid(const Case &the_case, const Numerics &numerics) {
  const int order = space_order(the_case, numerics);
  double ratio = order == Discretization::spectral ? 1.6 - 0.1 * the_case.dimension()
                 : order <= 3                      ? 2
                                                   : 1.5;
  if (the_case.region().is_mesh) // in three dimensions each degree is a level
    ratio = the_case.dimension() < 3 ? 1.5 : 1.2;
  return scaled_grid(the_case, numerics, ratio);
}

GridSequence::GridSequence(const Case &described, const Resources &available, Numerics first,
                           double most_points)
    : numerics(std::move(first)), the_case(described), resources(available),
      limit(most_points * the_case.parameters.number("Accuracy/Effort")) {}

// Differences that fall by q leave q / (1 − q) of the last one. No credit is given for a fast fall.
double GridSequence::observe(double difference) {
  constexpr double slowest = 0.8, margin = 2;
  const double q =
      differences.empty() ? slowest : std::fmin(difference / differences.back(), slowest);
  differences.push_back(difference);
  return std::max(the_case.region().is_mesh ? margin : 1, margin * q / (1 - q));
}

bool GridSequence::advance(double size) {
  const auto falls_less_than = [&](double factor, double below) {
    const std::size_t n = differences.size();
    return n >= 3 && differences[n - 3] < below * size &&
           differences[n - 1] * factor > differences[n - 2] &&
           differences[n - 2] * factor > differences[n - 3];
  };
  if (falls_less_than(1.3, 1e-8))
    return false;
  Numerics next = finer_grid(the_case, numerics);
  if (falls_less_than(12, 1e-2) && numerics.discretization != the_case.discretizations.back()) {
    next = coarsest_grid(the_case, the_case.discretizations.back());
    next.noise_points = numerics.noise_points;
    while (total(finer_grid(the_case, next).points) < total(numerics.points))
      next = finer_grid(the_case, next);
    differences.clear();
  }
  if (total(next.points) > limit || !fits_in_memory(the_case, next, resources))
    return false;
  numerics = next;
  return true;
}

} // namespace trigwave
