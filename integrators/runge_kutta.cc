// Explicit Runge-Kutta methods on the first-order system, with a fixed step. The slopes of u are
// the stages of v, so they need no vectors of their own: with A_j the stages' accelerations,
//
//   V_i = v + τ Σ a_ij A_j,      U_i = u + τ Σ a_ij V_j = u + c_i τ v + τ² Σ (a²)_ij A_j.
#include "butcher_tableau.h"
#include <trigwave/weighted_sum.h>

#include <trigwave/integrator.h>

namespace trigwave {
namespace {

class RungeKutta final : public Integrator {
public:
  static void declare_parameters(Parameters &parameters) {
    const std::vector<std::string> names = ButcherTableau::names();
    parameters.declare("Method", names.front(), Pattern::choice(names),
                       "One of deal.II's explicit methods, by its name there. The embedded ones "
                       "take fixed steps with their higher order.");
  }

  explicit RungeKutta(const Parameters &parameters) : tableau(parameters.text("Method")) {
    for (const std::vector<double> &row : tableau.a) {
      std::vector<double> &squared = a_squared.emplace_back(row.size());
      for (std::size_t j = 0; j < row.size(); ++j)
        for (std::size_t l = 0; l < j; ++l)
          squared[l] += row[j] * tableau.a[j][l];
    }
  }

  int order() const override { return tableau.order; }
  double vectors_per_field() const override { return tableau.stages() + 2.0; }
  Cost cost() const override {
    const auto stages = static_cast<double>(tableau.stages());
    return {.evaluations = stages, .flows = 0, .passes = 8 * stages, .reach = stages / 2};
  }
  std::optional<std::string> objection(const System & /*system*/) const override { return {}; }

  double step_limit(const System &equations) const override {
    const double of_forces = equations.waves().empty() ? equations.force_rate() : 0;
    return tableau.step_limit(equations.largest_frequency(),
                              equations.largest_transport_frequency() + of_forces,
                              equations.largest_damping() + equations.largest_dissipation());
  }

  void start(double /*t*/) override {}

  void step(double t) override {
    find_slopes(t, state(), slopes[0]);
    for (std::size_t i = 1; i < tableau.stages(); ++i) {
      combine(i, stage);
      find_slopes(t + tableau.c[i] * step_size(), stage, slopes[i]);
    }
    combine(tableau.stages(), state());
  }

  std::vector<Vector *> history() override { return {}; }

private:
  void set_up() override {
    slopes.clear();
    while (slopes.size() < tableau.stages())
      slopes.push_back(system().make_forces());
    stage = system().make_state();
    for (std::size_t k = 0; k < stage.v.size(); ++k)
      if (!system().is_damped(k) && !system().reads_velocities() && !system().couples_velocities())
        stage.v[k] = Vector(); // nothing reads it
  }

  /// v' and r'.
  void find_slopes(double t, const State &at, Forces &slope) {
    const Discretization &space = system().discretization();
    system().evaluate(t, at, slope);
    system().add_linear_terms(at, slope);
    for (std::size_t k = 0; k < at.u.size(); ++k) {
      const WaveField &field = system().waves()[k];
      space.of_field(k).add_laplacian(slope.wave[k], field.speed_squared, at.u[k]);
      if (field.mass_squared != 0)
        add(slope.wave[k], -field.mass_squared, at.u[k]);
      system().add_damping(k, at.v[k], slope.wave[k]);
    }
    for (std::size_t j = 0; j < at.r.size(); ++j) {
      for (int d = 0; d < space.grid().dimension(); ++d)
        if (const double velocity = system().transports()[j].velocity[d]; velocity != 0)
          space.add_derivative(slope.transport[j], velocity, d, at.r[j]);
      system().add_damping(at.u.size() + j, at.r[j], slope.transport[j]);
    }
  }

  /// Row i of the tableau. The result may be the state.
  void combine(std::size_t i, State &result) const {
    const double tau = step_size();
    for (std::size_t k = 0; k < result.u.size(); ++k) {
      WeightedSum u;
      WeightedSum v;
      u.add(1, state().u[k].data());
      u.add(tableau.c[i] * tau, state().v[k].data());
      v.add(1, state().v[k].data());
      for (std::size_t j = 0; j < i; ++j) {
        u.add(tau * tau * a_squared[i][j], slopes[j].wave[k].data());
        v.add(tau * tableau.a[i][j], slopes[j].wave[k].data());
      }
      u.write(result.u[k]);
      v.write(result.v[k]);
    }
    for (std::size_t k = 0; k < result.r.size(); ++k) {
      WeightedSum r;
      r.add(1, state().r[k].data());
      for (std::size_t j = 0; j < i; ++j)
        r.add(tau * tableau.a[i][j], slopes[j].transport[k].data());
      r.write(result.r[k]);
    }
  }

  ButcherTableau tableau;
  std::vector<std::vector<double>> a_squared;
  std::vector<Forces> slopes;
  State stage;
};

TRIGWAVE_REGISTER(RungeKutta, "Runge-Kutta",
                  "The classical method of order 4, or another of deal.II's explicit ones")

} // namespace
} // namespace trigwave
