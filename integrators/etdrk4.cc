// Cox and Matthews' exponential time differencing of order four, for y′ = L y + N(y, t). With
// H(y, N) = exp(τL/2) y + τ/2 φ₁(τL/2) N, its stages are
//
//   a = H(y, N_y),     b = H(y, N_a),     c = H(a, 2N_b − N_y),
//   y ← exp(τL) y + τ (φ₁ − 3φ₂ + 4φ₃) N_y + τ (2φ₂ − 4φ₃)(N_a + N_b) + τ (4φ₃ − φ₂) N_c.
#include <trigwave/integrator.h>
#include <trigwave/linear_flow.h>

#include <algorithm>

namespace trigwave {
namespace {

class Etdrk4 final : public Integrator {
public:
  int order() const override { return 4; }
  double vectors_per_field() const override { return 12; }
  Cost cost() const override { return {.evaluations = 4, .flows = 4, .passes = 24, .reach = 0.8}; }
  bool may_skip_periods(const System &equations) const override { return equations.is_free(); }
  std::optional<std::string> objection(const System & /*system*/) const override { return {}; }

  // The classical method's limit, for what the forces may do.
  double step_limit(const System &equations) const override {
    return 2.7 / std::max(equations.force_rate(), equations.largest_varying_damping());
  }

  void start(double /*t*/) override {}

  void step(double t) override {
    const double tau = step_size();
    evaluate(t, state(), first);
    half.apply(state(), {&first}, a);
    evaluate(t + tau / 2, a, middle);
    half.apply(state(), {&middle}, b);
    evaluate(t + tau / 2, b, last);
    for (std::size_t k = 0; k < a.u.size() + a.r.size(); ++k)
      parallel_vectorized_for(first[k].size(), [of_y = first[k].data(), of_a = middle[k].data(),
                                                of_b = last[k].data()](auto i) {
        of_a[i] += of_b[i];
        of_b[i] = 2 * of_b[i] - of_y[i];
      });
    half.apply(a, {&last}, b);
    evaluate(t + tau, b, last);
    whole.apply(state(), {&first, &middle, &last}, state());
  }

  std::vector<Vector *> history() override { return {}; }

private:
  void set_up() override {
    half = {system(), step_size() / 2, {{.now = {0, 1}}}};
    whole = {system(),
             step_size(),
             {{.now = {0, 1, -3, 4}}, {.now = {0, 0, 2, -4}}, {.now = {0, 0, -1, 4}}}};
    first = middle = last = system().make_forces();
    a = b = system().make_state();
  }

  void evaluate(double t, const State &at, Forces &forces) {
    system().evaluate(t, at, forces);
    system().add_varying_damping(at, forces);
  }

  LinearFlow half, whole;
  Forces first, middle, last;
  State a, b;
};

TRIGWAVE_REGISTER(Etdrk4, "ETDRK4",
                  "Cox and Matthews' exponential Runge-Kutta method of order 4, for any equation")

} // namespace
} // namespace trigwave
