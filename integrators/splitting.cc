// Strang's splitting of y′ = L y + N(y, t), and its compositions: half a step of the linear flow, a
// whole one of y′ = N, and half a step of the linear flow. That is the split-step Fourier method.
//
// y′ = N is solved exactly where it is a kick or turns phases, as in Schrödinger's equation. Else
// the implicit midpoint rule takes its place, which is symmetric and keeps quadratic invariants.
#include "composition.h"
#include "implicit_forces.h"
#include "side_flow.h"

#include <trigwave/integrator.h>
#include <trigwave/linear_flow.h>

#include <algorithm>
#include <numbers>

namespace trigwave {
namespace {

class Splitting final : public Integrator {
public:
  static void declare_parameters(Parameters &parameters) {
    parameters.declare("Order", "2", Pattern::integer(),
                       "2 for Strang's splitting, or 4, 6 or 8 for 5, 9 or 17 of its steps.");
  }

  explicit Splitting(const Parameters &parameters)
      : chosen_order(
            static_cast<int>(std::clamp<std::int64_t>(parameters.integer("Order"), 0, 10))) {
    if (chosen_order < 2 || chosen_order > 8 || chosen_order % 2 != 0)
      parameters.refuse("Order", "there is no splitting of this order", "use 2, 4, 6 or 8");
    fractions = composition_fractions(chosen_order);
  }

  int order() const override { return chosen_order; }
  double vectors_per_field() const override { return 5.0 + fractions.size(); }

  std::optional<std::string> objection(const System &equations) const override {
    if (chosen_order > 2 && equations.largest_dissipation() > 0)
      return "beyond order 2 it steps backwards, which is unstable with dissipation";
    return std::nullopt;
  }

  // Once the fastest wave turns by half a period in a step, the forces resonate with it.
  double step_limit(const System &equations) const override {
    if (equations.is_free())
      return Integrator::step_limit(equations);
    return 0.9 * std::numbers::pi /
           std::max({equations.largest_frequency(), equations.largest_transport_frequency(),
                     3 * equations.force_rate()});
  }

  void start(double /*t*/) override {}

  void step(double t) override {
    for (std::size_t i = 0; i < fractions.size(); ++i) {
      const double tau = fractions[i] * step_size();
      flow(std::min(i, fractions.size() - i), t - (i > 0 ? fractions[i - 1] * step_size() / 2 : 0));
      system().damp_varying(tau / 2, state());
      follow_forces(t + tau / 2, tau);
      system().damp_varying(tau / 2, state());
      t += tau;
    }
    flow(0, t - fractions.back() * step_size() / 2);
  }

  std::vector<Vector *> history() override { return {}; }

private:
  // The half steps between two stages are one flow, and the second half repeats the first.
  void set_up() override {
    flows.clear();
    std::vector<double> lengths;
    for (std::size_t i = 0; 2 * i < fractions.size(); ++i) {
      lengths.push_back(step_size() * (fractions[i] + (i > 0 ? fractions[i - 1] : 0)) / 2);
      flows.push_back({system(), lengths.back(), {}});
    }
    sides = {system(), lengths, chosen_order};
    forces = system().make_forces();
    is_implicit = !system().is_free() && (!system().is_triangular() || system().reads_velocities());
    if (is_implicit) {
      midpoint = system().make_state();
      last_forces = forces;
    }
  }

  void flow(std::size_t number, double t) {
    flows[number].apply(state(), {}, state());
    sides.add(number, t, state());
  }

  void follow_forces(double t, double tau) {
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

  static void kick(Vectors &fields, double duration, const Vectors &rates) {
    for (std::size_t k = 0; k < rates.size(); ++k)
      add(fields[k], duration, rates[k]);
  }

  void evaluate_at_midpoint(double t, double tau) {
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

  int chosen_order;
  std::vector<double> fractions;
  std::vector<LinearFlow> flows;
  SideFlow sides;
  bool is_implicit = false;
  Forces forces, last_forces;
  State midpoint;
};

TRIGWAVE_REGISTER(Splitting, "Splitting",
                  "the split-step method of Strang, and its compositions up to order 8")

} // namespace
} // namespace trigwave
