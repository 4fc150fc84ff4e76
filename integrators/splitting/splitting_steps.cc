#include "splitting_steps.h"

#include "../implicit_forces.h"

#include <algorithm>
#include <numbers>

namespace trigwave {

static void kick(Vectors &fields, double duration, const Vectors &rates) {
  for (std::size_t k = 0; k < rates.size(); ++k)
    add(fields[k], duration, rates[k]);
}

double SplittingSteps::vectors_per_field() const {
  return 5.0 + static_cast<double>(stages.kicks.size());
}

Integrator::Cost SplittingSteps::cost() const {
  const auto kicks = static_cast<double>(stages.kicks.size());
  return {.evaluations = kicks, .flows = kicks, .passes = 3 * kicks, .reach = kicks};
}

std::optional<std::string> SplittingSteps::objection(const System &equations) const {
  if (std::ranges::min(stages.drifts) < 0 && equations.largest_dissipation() > 0)
    return "beyond order 2 it steps backwards, which is unstable with dissipation";
  return std::nullopt;
}

// Once the fastest wave turns by half a period in a step, the forces resonate with it.
double SplittingSteps::step_limit(const System &equations) const {
  if (equations.is_free())
    return Integrator::step_limit(equations);
  return 0.9 * std::numbers::pi /
         std::max({equations.largest_frequency(), equations.largest_transport_frequency(),
                   3 * equations.force_rate()});
}

void SplittingSteps::set_up() {
  const bool is_linear = system().is_free() && system().largest_varying_damping() == 0;
  taken = is_linear ? Stages{.drifts = {1}} : stages;
  flows.clear();
  lengths.clear();
  for (const double share : taken.drifts)
    if (share != 0 && std::ranges::count(lengths, share * step_size()) == 0)
      flows.push_back({system(), lengths.emplace_back(share * step_size()), {}});
  sides = {system(), lengths, stages.order};
  if (is_linear)
    return;
  forces = system().make_forces();
  is_implicit = !system().is_free() && (!system().is_triangular() || system().reads_velocities());
  if (is_implicit) {
    midpoint = system().make_state();
    last_forces = forces;
  }
}

void SplittingSteps::step(double t) {
  for (std::size_t i = 0; i < taken.drifts.size(); ++i) {
    if (const double length = taken.drifts[i] * step_size(); length != 0) {
      const std::size_t number = std::ranges::find(lengths, length) - lengths.begin();
      flows[number].apply(state(), {}, state());
      sides.add(number, t, state());
      t += length;
    }
    if (i == taken.kicks.size())
      break;
    const double tau = taken.kicks[i] * step_size();
    system().damp_varying(tau / 2, state());
    follow_forces(t, tau);
    system().damp_varying(tau / 2, state());
  }
}

void SplittingSteps::follow_forces(double t, double tau) {
  if (system().turn_phases(t, tau, state(), forces))
    return;
  Vectors &r = state().r;
  if (is_implicit) {
    evaluate_at_midpoint(t, tau);
    kick(r, tau / 2, forces.transport);
  } else { // G does not depend on r, so r at the midpoint is known
    system().evaluate(t, state(), forces, [&] { kick(r, tau / 2, forces.transport); });
  }
  kick(r, tau / 2, forces.transport);
  kick(state().v, tau, forces.wave);
}

void SplittingSteps::evaluate_at_midpoint(double t, double tau) {
  system().evaluate(t, state(), forces);
  settle_forces(system(), state(), tau / 2, forces, last_forces,
                [&](const Forces &guess, Forces &better) {
                  for (std::size_t k = 0; k < midpoint.size(); ++k)
                    assign(midpoint[k], 1, state()[k]);
                  kick(midpoint.r, tau / 2, guess.transport);
                  kick(midpoint.v, tau / 2, guess.wave);
                  system().evaluate(t, midpoint, better);
                });
}

} // namespace trigwave
