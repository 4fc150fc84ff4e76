#include "core/stages/intermediate_stage.h"

#include "numerics/interpolation.h"
#include "numerics/norms.h"
#include "numerics/point_source.h"

#include <trigwave/sides.h>

#include <algorithm>

namespace trigwave {
namespace {

using Kind = Form::Intermediate::Kind;

std::optional<int> direction_of(const Multiplier &multiplier) {
  for (int d = 0; d < 3; ++d)
    if (multiplier == Multiplier::derivative(d))
      return d;
  return std::nullopt;
}

} // namespace

IntermediateStage::IntermediateStage(const Form::Intermediate &described,
                                     const Discretization &discretization)
    : results(described.operators.size(),
              Vector(described.is_number() ? 1 : discretization.grid().local_size())),
      stage(described), space(discretization.of_field(stage.field)),
      sides(discretization.sides(stage.field)), parts(stage.inverted, space.grid().dimension()) {
  const Grid &grid = space.grid();
  if (stage.kind == Kind::point)
    results[0] = point_source(grid, stage.place);
  if (stage.kind == Kind::mean)
    volume = integral(grid, 0, [](const Points &at, double *one) { std::fill_n(one, at.size, 1); });
  if (stage.kind != Kind::solution)
    return;

  const bool is_constraint = !stage.inverted.constant();
  if (is_constraint)
    inverse.emplace(space, space.term_scale() / stage.inverted, false);
  for (const Multiplier &outer : stage.operators) {
    const bool is_bounded = !grid.is_periodic() || grid.mesh;
    slopes.push_back(is_bounded && is_constraint ? direction_of(outer) : std::nullopt);
    operators.emplace_back();
    if (!is_constraint || (outer != 1 && !slopes.back()))
      operators.back().emplace(space, (is_constraint ? 1 : space.term_scale()) * outer, false);
  }
  coefficients.resize(space.size());
  spare.resize(space.size());
  if (is_constraint && std::ranges::any_of(sides.region.conditions(stage.field),
                                           [](auto &side) { return side.is_wall() && side.g; })) {
    sides.set_walls(results[0]);
    harmonic = sides.harmonic_extension(results[0]).value_or(Vector());
  }
  // A condition such as V_n + V/x = 0 reads V for the places where that spring would push.
  if (is_constraint &&
      std::ranges::any_of(sides.region.conditions(stage.field), &Condition::reads_field)) {
    zeros.resize(space.size());
    sides.add_feedback(sides.region.start_time, Vector(space.size(), 1), {}, 1, spare);
    sides.add_feedback(sides.region.start_time, zeros, {}, -1, spare);
    if (grid.communicator.any(largest_magnitude(spare) > 0))
      throw InputError("a condition on a constraint must be linear in it",
                       "write V = g, or V_n + b*V = g with a b that is not negative");
  }
}

void IntermediateStage::run(double t, Kernel kernel) {
  if (stage.kind == Kind::solution)
    solve(t, kernel);
  else if (stage.kind == Kind::at_maximum)
    results[0][0] = at_maximum(t, kernel);
  else if (stage.kind != Kind::point)
    results[0][0] =
        integral(space.grid(), t,
                 [&](const Points &at, double *density) { kernel(at, std::array{density}); }) /
        volume;
}

// With V = w + ℓ + the walls' motion, (a + bΔ)w = f − aℓ − b × what the sides add to Δ.
void IntermediateStage::solve(double t, Kernel kernel) {
  Vector &values = results[0];
  space.grid().for_each_batch(t,
                              [&](const Points &at) { kernel(at, std::array{&values[at.first]}); });
  if (!harmonic.empty())
    add(values, -parts.constant, harmonic);
  space.term_to_coefficients(values, coefficients);
  if (inverse) {
    sides.add_data(t, -parts.laplacian, coefficients);
    if (!zeros.empty())
      sides.add_feedback(t, zeros, {}, -parts.laplacian, coefficients);
    inverse->apply(coefficients, coefficients);
  }
  for (std::size_t j = 0; j < results.size(); ++j) {
    if (operators[j]) {
      operators[j]->apply(coefficients, spare);
      space.to_values(spare, results[j], spare);
      if (!harmonic.empty())
        add(results[j], stage.operators[j]({}).real(), harmonic);
      continue;
    }
    space.to_values(coefficients, results[j], j + 1 == results.size() ? coefficients : spare);
    if (!harmonic.empty())
      add(results[j], 1, harmonic);
    sides.add_motion(t, false, results[j]);
    if (const std::optional<int> direction = slopes[j])
      assign(results[j], 1, differentiate(space.grid(), results[j], *direction));
  }
}

double IntermediateStage::at_maximum(double t, Kernel kernel) const {
  const Grid &grid = space.grid();
  std::vector<std::array<double, 2>> best(thread_count(), {-HUGE_VAL, -HUGE_VAL});
  grid.for_each_batch(t, [&](const Points &at) {
    std::array<double, Points::capacity> heights, values;
    kernel(at, std::array{heights.data(), values.data()});
    std::array<double, 2> &own = best[thread_index()];
    for (std::size_t i = 0; i < at.size; ++i)
      if (heights[i] >= own[0])
        own = std::max(own, {heights[i], values[i]});
  });
  const auto [height, value] = std::ranges::max(best);
  return grid.communicator.max(height == grid.communicator.max(height) ? value : -HUGE_VAL);
}

} // namespace trigwave
