// Crank and Nicolson's implicit scheme of order two, for y′ = L y + N(y, t), in its midpoint form:
//
//   m = (1 − τL/2)⁻¹ (y + τ/2 N(m, t + τ/2)),      y ← 2m − y.
//
// It keeps every quadratic invariant at any step, and so the energy of a linear equation. The
// forces are iterated to round-off, with one linear solve each time.
#include "implicit_forces.h"

#include <trigwave/integrator.h>
#include <trigwave/linear_flow.h>

#include <algorithm>

namespace trigwave {
namespace {

class CrankNicolson final : public Integrator {
public:
  int order() const override { return 2; }
  double vectors_per_field() const override { return 6; }
  Cost cost() const override { return {.evaluations = 5, .flows = 5, .passes = 30, .reach = 2}; }
  std::optional<std::string> objection(const System & /*system*/) const override { return {}; }

  // The iteration contracts by about τ/2 times these rates.
  double step_limit(const System &equations) const override {
    return 1 / std::max(equations.force_rate(), equations.largest_varying_damping());
  }

  void start(double t) override { evaluate(t, state(), forces); }

  void step(double t) override {
    const double half = step_size() / 2;
    const bool has_forces = !system().is_free() || system().largest_varying_damping() > 0;
    if (has_forces)
      settle_forces(system(), state(), half, forces, spare,
                    [&](const Forces &guess, Forces &better) {
                      find_midpoint(guess);
                      evaluate(t + half, midpoint, better);
                    });
    if (!has_forces || has_guess_changed())
      find_midpoint(forces);
    for (std::size_t k = 0; k < midpoint.size(); ++k)
      parallel_vectorized_for(midpoint[k].size(), [y = state()[k].data(), m = midpoint[k].data()](
                                                      auto i) { y[i] = 2 * m[i] - y[i]; });
  }

  /// The last step's forces are the next one's first guess.
  std::vector<Vector *> history() override { return forces.vectors(); }

private:
  void set_up() override {
    solver = LinearFlow::implicit_euler(system(), step_size() / 2);
    forces = spare = system().make_forces();
    midpoint = system().make_state();
  }

  void evaluate(double t, const State &at, Forces &result) {
    system().evaluate(t, at, result);
    system().add_varying_damping(at, result);
  }

  /// The iteration leaves its last change in `spare`. Data that stays as it is needs one solve.
  bool has_guess_changed() {
    const auto is_changed = [](const Vector *change) { return largest_magnitude(*change) > 0; };
    return system().discretization().grid().communicator.any(
        std::ranges::any_of(spare.vectors(), is_changed));
  }

  void find_midpoint(const Forces &at_midpoint) {
    solver.apply(state(), {&at_midpoint}, midpoint);
    for (std::size_t k = 0; k < midpoint.u.size(); ++k) {
      assign(midpoint.u[k], 1, state().u[k]);
      add(midpoint.u[k], step_size() / 2, midpoint.v[k]);
    }
  }

  LinearFlow solver;
  Forces forces, spare;
  State midpoint;
};

TRIGWAVE_REGISTER(CrankNicolson, "Crank-Nicolson",
                  "the implicit midpoint rule, of order 2: it keeps a linear equation's energy")

} // namespace
} // namespace trigwave
