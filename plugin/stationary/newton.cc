// Newton's method with a line search, after spectral renormalization (Ablowitz and Musslimani),
// which is Petviashvili's iteration for forces that need not be a power.
#include "platform/interruption.h"
#include "stationary/resolvent.h"
#include "stationary/solvers.h"

#include <algorithm>

namespace trigwave {
namespace {

using End = Attempt::End;

/// A step this small, as a share of the state, leaves an error near round-off.
constexpr double last_step = 1e-8, linear_tolerance = 1e-4;
constexpr int most_iterations = 50;

Vector sum(Vector x, double factor, const Vector &y) {
  add(x, factor, y);
  return x;
}

Vector times(double factor, Vector x) {
  assign(x, factor, x);
  return x;
}

/// The least s from `first` on at which a function that starts positive has a root, or else a
/// minimum; 1 if it has neither.
double first_root(FunctionRef<double(double)> function, double first) {
  constexpr double ratio = 1.2, farthest = 1e3;
  double s = first, value = function(s);
  while (value <= 0 && s > 1 / farthest)
    value = function(s /= 2);
  const double start = value;
  while (s < farthest) {
    const double next = function(ratio * s);
    if (next <= 0 && value > 0)
      return std::lerp(s, ratio * s, value / (value - next));
    if (!(next <= value) && value < 0.99 * start)
      return s;
    value = next;
    s *= ratio;
  }
  return 1;
}

// With P the inverse of the equations about zero, x ← x − P R(x) has the state as a fixed point,
// which repels only along x itself. So each iterate is scaled until ⟨x, P R(x)⟩ = 0.
Vector renormalize(RestFrame &frame, Vector x) {
  constexpr double near_enough = 0.02, damping = 0.7;
  const double rate = frame.rate(x);
  frame.linearize_about(times(1e-4, x)); // zero has no scale for the difference quotient
  const Resolvent about_zero(frame, 0, rate);
  const auto along_itself = [&](double s) {
    return frame.inner_product(x, about_zero.precondition(frame.residual(times(s, x)))) / s;
  };
  const double sign = along_itself(1e-3) < 0 ? -1 : 1;
  Vector best = x;
  double least = HUGE_VAL;
  for (int iteration = 0; iteration < most_iterations && least > near_enough; ++iteration) {
    assign(
        x,
        first_root([&](double s) { return sign * along_itself(s); }, iteration == 0 ? 0.01 : 0.6),
        x);
    const Vector step = about_zero.precondition(frame.residual(x));
    const double share = std::sqrt(frame.inner_product(step, step) / frame.inner_product(x, x));
    if (!(share < 3 * least))
      break;
    if (share < least)
      std::tie(least, best) = std::pair(share, x);
    add(x, -damping, step);
  }
  return best;
}

// Pseudo-transient continuation: implicit Euler steps that lengthen as the residual falls. They
// follow a flow with damping past the minima of the residual, where Newton's method stalls.
Vector relax(RestFrame &frame, Vector x) {
  const Communicator &ranks = frame.grid.communicator;
  Vector residual = frame.residual(x);
  frame.linearize_about(x);
  const double rate = frame.rate(x), first = length(residual, ranks);
  for (int iteration = 0; iteration < 2 * most_iterations; ++iteration) {
    const double share = length(residual, ranks) / first;
    if (!(share > 1e-3 && share < 1e3) || ranks.any(is_interruption_requested()))
      break;
    frame.linearize_about(x);
    add(x, -1, Resolvent(frame, 2 * rate * share, rate).solve(residual, 0.01).x);
    residual = frame.residual(x);
  }
  return x;
}

// The phase makes R′ singular, and round-off would then turn the state. Such a part of the step
// goes if it does little for the residual.
void drop_turning(RestFrame &frame, const Vector &x, double residual, Vector &step) {
  const Vector tangent = frame.times_i(x);
  const double part = frame.inner_product(tangent, step) / frame.inner_product(tangent, tangent);
  if (std::isfinite(part) && std::abs(part) * frame.largest(tangent) > frame.largest(step) / 2 &&
      std::abs(part) * length(frame.jacobian(tangent), frame.grid.communicator) < residual / 4)
    add(step, -part, tangent);
}

bool is_constant(const RestFrame &frame, const Vector &x) {
  for (int d = 0; d < frame.grid.dimension(); ++d)
    if (frame.largest(frame.slope(x, d)) * frame.grid.axes[d].length() > 1e-5 * frame.size(x))
      return false;
  return true;
}

Attempt newton(RestFrame &frame, Vector start, const Vector &guess, Allowance allowance) {
  const Communicator &ranks = frame.grid.communicator;
  Attempt found{std::move(start)};
  Vector &x = found.state;
  Vector residual = frame.residual(x);
  frame.linearize_about(x);
  const double rate = frame.rate(x), zero = 1e-6 * frame.size(guess);
  found.residuals = {frame.largest(residual)};
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    found.error = found.residuals.back() / rate;
    if (found.error == 0 || found.error == HUGE_VAL || frame.size(x) < zero ||
        ranks.any(is_interruption_requested()))
      break;
    frame.linearize_about(x);
    auto [step, left] = Resolvent(frame, 0, rate).solve(residual, linear_tolerance);
    const double before = length(residual, ranks), size = frame.size(x);
    drop_turning(frame, x, before, step);
    const double change = frame.largest(step);

    // A weak force moves the state along a curved valley, where a good step raises the residual.
    const bool is_in_valley = found.error < 1e-3 * size && found.error > allowance(size);
    double share = std::min(1.0, size > 0 ? (is_in_valley ? 0.1 : 2) * size / change : 1);
    const auto has_fallen = [&] {
      residual = frame.residual(sum(x, -share, step));
      return length(residual, ranks) < (1 - share / 4) * before || is_in_valley ||
             change < last_step * size;
    };
    while (share > 1e-3 && !has_fallen())
      share /= 2;
    if (!(share > 1e-3))
      break;
    add(x, -share, step);
    found.residuals.push_back(frame.largest(residual));
    found.error =
        left < 0.1 ? change * std::max(left, linear_tolerance) : found.residuals.back() / rate;
    if (change < std::clamp(allowance(size), 1e-12 * size, last_step * size))
      break;
    found.error = found.residuals.back() / rate;
  }
  const double size = frame.size(x);
  found.judge(std::max(allowance(size), 1e-11 * size), size);
  if (size < zero)
    found.end = End::at_zero;
  else if (found.is_usable() && is_constant(frame, x) && !is_constant(frame, guess))
    found.end = End::at_constant;
  return found;
}

} // namespace

// Zero attracts guesses that are small on most of the domain, and these are renormalized first.
Attempt find_zero(RestFrame &frame, const Vector &guess, bool is_close, Allowance allowance) {
  const double size = frame.size(guess);
  const bool has_zero = size > 0 && frame.largest(frame.residual(Vector(guess.size()))) <=
                                        1e-3 * frame.largest(frame.residual(guess));
  const double filling = frame.inner_product(guess, guess) / (size * size) /
                         frame.inner_product(frame.constant(0), frame.constant(0));
  const bool renormalizes_first = has_zero && !is_close && filling < 0.4;
  const auto attempt = [&](bool renormalizes) {
    return newton(frame, renormalizes ? renormalize(frame, guess) : guess, guess, allowance);
  };
  Attempt found = attempt(renormalizes_first);
  const auto take_if_better = [&](Attempt other) {
    if (other.is_usable() || (found.end == End::stalled && other.end != End::stalled))
      found = std::move(other);
  };
  if (!found.is_usable() && has_zero)
    take_if_better(attempt(!renormalizes_first));
  if (found.end == End::stalled)
    take_if_better(newton(frame, relax(frame, guess), guess, allowance));
  return found;
}

} // namespace trigwave
