#include "runner/simulation/state_on_grid.h"

#include "core/walls.h"
#include "numerics/batch_pointers.h"
#include "runner/case/initial_values.h"

namespace trigwave {

const Stationary *stationary_data(const Case &the_case) {
  return dynamic_cast<const Stationary *>(the_case.initial_data.get());
}

StateOnGrid::StateOnGrid(const Case &described, const Numerics &numerics,
                         const Discretization &space)
    : the_case(described), grid(space.grid()), system(*the_case.problem, space) {
  const Stationary *stationary = stationary_data(the_case);
  data =
      stepped(stationary != nullptr ? stationary->guess_on(grid) : finite_values(the_case, grid));
  const std::span fields = std::span(data).first(the_case.form.fields());
  require_finite_terms(the_case, grid, fields);
  hold_initial_walls(system, fields, [&](const Axis &axis) {
    std::unique_ptr<Discretization> line = the_case.make_discretization(numerics, {axis});
    line->set_up({{axis.size(), 1, 1}});
    return line;
  });
  if (stationary == nullptr || !stationary->best)
    require_symmetries();
}

// A plugin need not say whether it holds t, and a run without duration does not show it.
void StateOnGrid::require_symmetries() {
  const Stationary *stationary = stationary_data(the_case);
  RestFrame frame(system, {}, the_case.just_after_start());
  Vector x = frame.pack(data);
  if (stationary != nullptr && stationary->mass && frame.largest(frame.times_i(x)) == 0)
    the_case.parameters.subsection(Stationary::section)
        .refuse("Guess", "it has no mass that could be scaled to the given one",
                "give a complex field a shape, such as psi = exp(-x^2)");
  const double size = frame.size(x) > 0 ? frame.size(x) : 1;
  for (std::size_t k = 0; k < frame.parts; ++k)
    add(x, size / static_cast<double>(7 + k), frame.admissible(frame.constant(k)));
  frame.linearize_about(x);
  const auto changes_later = [&] {
    Vector change = RestFrame(system, {}, the_case.start_time + 1.618).residual(x);
    add(change, -1, frame.residual(x));
    return std::isnormal(frame.largest(change));
  };
  if (depends_on_time(the_case) || (the_case.problem->may_depend_on_time() && changes_later()))
    the_case.parameters.refuse(
        stationary != nullptr ? "Initial data/Name" : "Modes/Count",
        "the equations or their boundary conditions hold t, so they have no stationary state and "
        "no modes",
        "take the terms in t out, and start the run that has them from this one's solution.h5");
  if (stationary != nullptr)
    stationary->require_symmetry(frame, x);
}

Vectors StateOnGrid::stepped(Vectors unknowns) const {
  const std::span fields = std::span(unknowns).first(the_case.form.fields());
  grid.for_each_batch(the_case.start_time, [&](const Points &at) {
    the_case.problem->to_stepped_fields(at, OutputPointers(fields, at));
  });
  for (std::size_t k = 0; k < fields.size(); ++k)
    if (!system.harmonic_part(k).empty())
      add(fields[k], -1, system.harmonic_part(k));
  return unknowns;
}

Vectors StateOnGrid::shown(Vectors unknowns) const {
  const std::span fields = std::span(unknowns).first(the_case.form.fields());
  for (std::size_t k = 0; k < fields.size(); ++k)
    if (!system.harmonic_part(k).empty())
      add(fields[k], 1, system.harmonic_part(k));
  grid.for_each_batch(the_case.start_time, [&](const Points &at) {
    the_case.problem->to_shown_fields(at, OutputPointers(fields, at));
  });
  return unknowns;
}

std::pair<Stationary::Found, Attempt> StateOnGrid::find(const Solution *start, bool is_close,
                                                        bool may_move) {
  const Stationary &wanted = *stationary_data(the_case);
  const auto allowance = [&](double size) { return the_case.tolerance.for_size(size) / 10; };
  Motion motion = wanted.motion;
  std::optional<RestFrame> frame(std::in_place, system, motion, the_case.just_after_start());
  const Vector guess = frame->pack(data);
  const Vector first = start != nullptr ? frame->pack(stepped(unknowns_on(grid, *start))) : guess;
  frame->linearize_about(first);
  if (!wanted.mass)
    frame->hold_backgrounds(guess);
  const bool is_homogeneous = !wanted.mass && frame->hold_size(guess);
  if (!may_move)
    frame->hold_place(first, guess, wanted.free_directions(*frame));
  Attempt attempt = wanted.mass
                        ? find_ground_state(*frame, first, *wanted.mass, is_close, allowance)
                        : find_zero(*frame, first, is_close || is_homogeneous, allowance);

  const double size = frame->size(attempt.state);
  const auto doubt = [&](double force) {
    if (!attempt.is_usable() || force == 0)
      return;
    frame->linearize_about(attempt.state);
    if (const double error = force / frame->rate(attempt.state);
        error > std::max(attempt.error, 1e-11 * size)) {
      attempt.error = error;
      attempt.residuals.push_back(force);
      attempt.judge(allowance(size), size);
    }
  };
  doubt(frame->holding_force(attempt.state));
  if (is_homogeneous && !attempt.is_usable()) // nothing but the spring keeps it from there
    attempt.end = Attempt::End::at_zero;

  motion.frequency += std::isfinite(attempt.frequency) ? attempt.frequency : 0;
  frame.emplace(system, motion, the_case.just_after_start());
  const double residual = frame->largest(frame->residual(attempt.state));
  // The equations themselves have the last word: the descent knows of no force that reads a
  // velocity.
  if (residual > 10 * attempt.residuals.back())
    doubt(residual);
  Stationary::Found found{{grid, shown(frame->unpack(attempt.state))},
                          {motion.frequency,
                           the_case.parameters.subsection(Stationary::section).numbers("Velocity"),
                           residual}};
  const bool has_last = grid.is_tensor() && grid.local_size() > 0 &&
                        grid.first_point() + grid.local_size() == grid.global_size();
  const double guess_size = frame->size(guess);
  const auto last = [&](const Vector &x, std::size_t k) {
    return std::abs(x[(k + 1) * frame->points - 1]);
  };
  for (std::size_t k = 0; k < frame->parts && has_last; ++k)
    found.has_spread |= last(guess, k) < 1e-4 * guess_size && last(attempt.state, k) > size / 100;
  found.has_moved = may_move;
  found.has_spread = grid.communicator.any(found.has_spread && guess_size > 0);
  Vectors &fields = found.solution.fields;
  found.solution.velocities.assign(fields.begin() + the_case.form.fields(), fields.end());
  fields.resize(the_case.form.fields());
  return {std::move(found), std::move(attempt)};
}

// A grid too coarse to have the state gets its interpolant.
void settle_state(const Case &the_case, const Numerics &numerics, const Discretization &space) {
  const Stationary *data = stationary_data(the_case);
  if (data == nullptr || !data->best ||
      (data->latest && has_same_points(data->latest->solution.grid, space.grid())))
    return;
  data->latest = data->best;
  if (has_same_points(data->best->solution.grid, space.grid()))
    return;
  auto [found, attempt] = StateOnGrid(the_case, numerics, space)
                              .find(&data->best->solution, true, data->best->has_moved);
  if (attempt.is_usable())
    data->latest = std::move(found);
}

} // namespace trigwave
