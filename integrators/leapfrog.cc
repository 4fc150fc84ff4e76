// Leapfrog: central differences in time, of order two. With the acceleration A = F − Ω²u,
//
//   v(t + τ/2) = v(t − τ/2) + τ A(t),      u(t + τ) = u(t) + τ v(t + τ/2),
//   r(t + τ) = r(t − τ) + 2τ (a·∇r + G)(t).
//
// Damping is integrated exactly around these updates, so that it never limits the step.
#include <trigwave/integrator.h>

#include <algorithm>

namespace trigwave {
namespace {

class Leapfrog final : public Integrator {
public:
  int order() const override { return 2; }
  double vectors_per_field() const override { return 2; }
  Cost cost() const override { return {.flows = 0, .reach = 3}; }

  std::optional<std::string> objection(const System &equations) const override {
    if (equations.reads_velocities() || equations.couples_velocities())
      return "its velocities lie between the steps, so no term can read them";
    if (equations.largest_dissipation() > 0)
      return "it is unstable with dissipation";
    return std::nullopt;
  }

  double step_limit(const System &equations) const override {
    return 1 / std::max(equations.largest_frequency() / 2, equations.largest_transport_frequency());
  }

  void start(double t) override {
    if (!state().r.empty())
      start_transports(t);
    evaluate(t, state());
    for (std::size_t k = 0; k < waves(); ++k)
      kick(k, step_size() / 2);
  }

  void step(double t) override {
    const double tau = step_size();
    auto &[u, r, v] = state();
    for (std::size_t k = 0; k < waves(); ++k) {
      system().damp(k, tau / 2, v[k]);
      add(u[k], tau, v[k]);
      system().damp(k, tau / 2, v[k]);
    }
    for (std::size_t j = 0; j < r.size(); ++j)
      r[j].swap(next_r[j]);

    evaluate(t + tau, state());
    for (std::size_t k = 0; k < waves(); ++k)
      kick(k, tau);
    for (std::size_t j = 0; j < r.size(); ++j)
      leap(j, 2 * tau, r[j], next_r[j]);
  }

  void read(std::size_t unknown, Vector &coefficients) override {
    Integrator::read(unknown, coefficients);
    if (const std::size_t fields = waves() + state().r.size(); unknown >= fields)
      accelerate(unknown - fields, -step_size() / 2, coefficients);
  }

  std::vector<Vector *> history() override {
    std::vector<Vector *> vectors;
    for (Vectors *fields : {&forces.wave, &next_r})
      for (Vector &field : *fields)
        vectors.push_back(&field);
    return vectors;
  }

private:
  void set_up() override {
    forces = system().make_forces();
    next_r = forces.transport;
  }

  std::size_t waves() const { return state().u.size(); }

  void evaluate(double t, const State &at) {
    system().evaluate(t, at, forces);
    system().add_linear_terms(at, forces);
  }

  /// velocity += duration A, once the force holds F + c²Δu.
  void accelerate(std::size_t k, double duration, Vector &velocity) const {
    parallel_vectorized_for(velocity.size(), [v = velocity.data(), force = forces.wave[k].data(),
                                              u = state().u[k].data(), duration,
                                              m2 = system().waves()[k].mass_squared](auto i) {
      v[i] += duration * (force[i] - m2 * u[i]);
    });
  }

  void kick(std::size_t k, double duration) {
    system().discretization().of_field(k).add_laplacian(
        forces.wave[k], system().waves()[k].speed_squared, state().u[k]);
    accelerate(k, duration, state().v[k]);
  }

  /// Advances `r` with the G in `forces` and the a·∇r of `midway`.
  void leap(std::size_t j, double duration, const Vector &midway, Vector &r) {
    const Discretization &space = system().discretization();
    system().damp(waves() + j, duration / 2, r);
    add(r, duration, forces.transport[j]);
    for (int d = 0; d < space.grid().dimension(); ++d)
      if (const double velocity = system().transports()[j].velocity[d]; velocity != 0)
        space.add_derivative(r, duration * velocity, d, midway);
    system().damp(waves() + j, duration / 2, r);
  }

  /// r(t + τ) by the midpoint rule. Euler's would leave an error of order two that changes its
  /// sign at every step.
  void start_transports(double t) {
    const double tau = step_size();
    const auto &[u, r, v] = state();
    State midway = state();
    evaluate(t, state());
    for (std::size_t k = 0; k < waves(); ++k)
      add(midway.u[k], tau / 2, v[k]);
    for (std::size_t j = 0; j < r.size(); ++j)
      leap(j, tau / 2, r[j], midway.r[j]);

    evaluate(t + tau / 2, midway);
    for (std::size_t j = 0; j < r.size(); ++j) {
      assign(next_r[j], 1, r[j]);
      leap(j, tau, midway.r[j], next_r[j]);
    }
  }

  // The state's v has had the next half kick.
  Forces forces;
  Vectors next_r; ///< a step ahead of the state
};

TRIGWAVE_REGISTER(Leapfrog, "Leapfrog", "Central differences in time (Störmer-Verlet), of order 2")

} // namespace
} // namespace trigwave
