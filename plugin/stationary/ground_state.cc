// Preconditioned conjugate gradients on the sphere of a given mass (Antoine, Levitt and Tang). The
// energy itself is never needed: its gradient is ±iR for ψ_t = R, and −R for u_tt = R. A search
// along a line for the root of the slope also goes on where the energy has no digits left.
#include "numerics/normal_numbers.h"
#include "platform/interruption.h"
#include "stationary/resolvent.h"
#include "stationary/solvers.h"
#include "text/complex_names.h"

#include <algorithm>

namespace trigwave {
namespace {

/// The slowest directions, as those of vortices, hold many times the preconditioned gradient. How
/// far the state moved while that last fell tenfold tells the factor.
class ErrorGauge {
public:
  double operator()(const RestFrame &frame, const Vector &x, double gradient) {
    if (gradient < marked_gradient / 10) {
      if (!marked.empty()) {
        add(marked, -1, x);
        gains = {gains[1], frame.largest(marked) / marked_gradient};
      }
      marked = x;
      marked_gradient = gradient;
    }
    return 3 * std::max({gains[0], gains[1], 3.0}) * gradient;
  }

private:
  Vector marked;
  double marked_gradient = HUGE_VAL;
  std::array<double, 2> gains{0, 30};
};

/// Of the state's size: the round-off in the preconditioned gradient.
constexpr double least_gradient = 1e-14;
constexpr int most_iterations = 5000;

class Descent {
public:
  Descent(RestFrame &rest_frame, double given_mass)
      : frame(rest_frame), mass(given_mass),
        complex(complex_names(frame.system.problem().field_names())), turn(frame.turning_sign()) {
    for (const Multiplier &symbol : frame.symbols())
      rest_energy = std::max(rest_energy, std::abs(symbol({})));
  }

  Attempt operator()(Vector start, Allowance allowance) {
    Attempt found{normalized(std::move(start))};
    Vector &x = found.state;
    Vector slope = gradient(x), last_slope, direction(x.size());
    double last_product = 0, step = 1;
    ErrorGauge gauge;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      const bool restarts = iteration == 0 || iteration == 10 || iteration == 50;
      if (restarts)
        prepare(x);
      Vector steepest = precondition(slope);
      const double size = frame.size(x);
      found.residuals.push_back(frame.largest(slope));
      const double largest = frame.largest(steepest);
      found.error = gauge(frame, x, largest);
      if (!(found.error > allowance(size)) || largest < least_gradient * size ||
          found.error == HUGE_VAL || frame.grid.communicator.any(is_interruption_requested()))
        break;

      // Polak and Ribière's direction.
      const double product = frame.inner_product(slope, steepest);
      const double kept =
          restarts ? 0 : (product - frame.inner_product(last_slope, steepest)) / last_product;
      assign(direction, std::max(kept, 0.0), direction);
      add(direction, -1, steepest);
      if (frame.inner_product(slope, direction) > -product / 10)
        assign(direction, -1, steepest);
      const Vector psi = complex_part(x);
      add(direction, -frame.inner_product(psi, direction) / mass, psi);
      last_product = product;

      const double longest = 0.3 * size / frame.largest(direction);
      step = std::min(step, longest);
      const double here = frame.inner_product(slope, direction);
      const double there = frame.inner_product(gradient(moved(x, step, direction)), direction);
      step = std::min(longest, step * (there > here ? std::min(here / (here - there), 10.0) : 4));
      x = moved(x, step, direction);
      last_slope = std::exchange(slope, gradient(x));
    }
    found.frequency = turn != 0 ? turn * multiplier : std::sqrt(multiplier);
    const double size = frame.size(x);
    if (std::isfinite(found.frequency))
      found.judge(std::max(allowance(size), 1e3 * least_gradient * size), size);
    return found;
  }

private:
  Vector complex_part(Vector x) const {
    for (std::size_t k = 0; k < frame.parts; ++k)
      if (std::ranges::none_of(complex,
                               [&](auto &field) { return field.re == k || field.im == k; }))
        std::fill_n(x.begin() + k * frame.points, frame.points, 0);
    return x;
  }

  Vector normalized(Vector x) const {
    const Vector psi = complex_part(x);
    add(x, std::sqrt(mass / frame.inner_product(psi, psi)) - 1, psi);
    return x;
  }

  Vector moved(Vector x, double step, const Vector &direction) const {
    add(x, step, direction);
    return normalized(std::move(x));
  }

  /// From a residual to a gradient, or with the sign −1 back.
  Vector turned(Vector x, double sign) const {
    if (turn == 0) {
      assign(x, -1, x);
      return x;
    }
    Vector result = frame.times_i(x);
    assign(result, sign * turn, result);
    if (2 * complex.size() < frame.parts) {
      add(result, -1, x);
      add(result, 1, complex_part(x));
    }
    return result;
  }

  /// Along the sphere. It leaves Lagrange's multiplier behind.
  Vector gradient(const Vector &x) {
    Vector slope = turned(frame.residual(x), 1);
    const Vector psi = complex_part(x);
    multiplier = frame.inner_product(psi, slope) / mass;
    add(slope, -multiplier, psi);
    return slope;
  }

  // The inverse of α + the kinetic energy, between two roots of that of 1 + the potential / α.
  void prepare(const Vector &x) {
    Vector faint = x; // on which only the potential acts
    assign(faint, 1e-4, x);
    frame.linearize_about(faint);
    const double alpha = frame.rate(x) + rest_energy + std::abs(multiplier) / 2;
    Vectors local;
    scales.resize(x.size());
    for (std::size_t k = 0; k < frame.parts; ++k) {
      const Vector potential = turned(frame.force_derivative(frame.constant(k)), 1);
      for (std::size_t i = k * frame.points; i < (k + 1) * frame.points; ++i)
        scales[i] = 1 / std::sqrt(1 + std::fmax(potential[i] - multiplier, 0) / alpha);
      Vector &column = local.emplace_back(turned(frame.constant(k), -1));
      assign(column, alpha, column);
    }
    inverse = preconditioner(frame, local, 0, alpha);
  }

  Vector precondition(Vector x) const {
    x = scaled(inverse(turned(scaled(std::move(x), scales), -1)), scales);
    return frame.grid.mesh ? frame.admissible(std::move(x)) : x;
  }

  RestFrame &frame;
  const double mass;
  const std::vector<ComplexName> complex;
  const double turn;
  double rest_energy = 0, multiplier = 0;
  Vector scales;
  std::function<Vector(const Vector &)> inverse;
};

} // namespace

// The descent keeps the symmetries of the guess, and may so end on a saddle. Noise then leads it
// elsewhere; from a minimum it only shifts the state a little, and is taken back.
Attempt find_ground_state(RestFrame &frame, const Vector &guess, double mass, bool is_close,
                          Allowance allowance) {
  Descent descend(frame, mass);
  Attempt found = descend(guess, allowance);
  if (is_close || !found.is_usable())
    return found;
  Vector shaken = found.state;
  const std::size_t n = frame.points;
  for (std::size_t i = 0; i < shaken.size(); ++i)
    for (std::size_t k = 0; k < frame.parts; ++k)
      shaken[i] += 0.01 * found.state[k * n + i % n] *
                   normal_number(k, i / n, frame.grid.first_point() + i % n);
  const Vector other =
      descend(frame.admissible(shaken), [](double size) { return 1e-5 * size; }).state;
  add(shaken = other, -1, found.state);
  return frame.largest(shaken) > 0.1 * frame.size(other) ? descend(other, allowance) : found;
}

} // namespace trigwave
