// Each registered integrator on each registered discretization: orders, limits and restarts.
#include "support/spaces.h"

#include <trigwave/integrator.h>

#include <gtest/gtest.h>

#include <numbers>

namespace trigwave::testing {
namespace {

using std::numbers::pi;

/// u_tt + γu_t = Δu − u + f + Δg and r_t + γr = a r_x + h_x + s.
class Equations final : public Problem {
public:
  bool is_nonlinear = true;
  double drift = 0;     ///< a; without it there is no transport field
  double strongest = 0; ///< γ
  double ripple = 0.4;  ///< by how much γ varies

  std::vector<WaveField> wave_fields() const override {
    return {{"u", 1, 1, is_nonlinear, is_nonlinear, strongest > 0}};
  }
  std::vector<TransportField> transport_fields() const override {
    if (drift == 0)
      return {};
    return {{"r", {drift, 0, 0}, {is_nonlinear, false, false}, is_nonlinear, strongest > 0}};
  }
  void force(const Batch &at, Outputs f) const override {
    for (std::size_t i = 0; i < at.size; ++i)
      f[0][i] = (drift == 0 ? 0 : at.r[0][i] * at.u[0][i]) - std::pow(at.u[0][i], 3) +
                std::sin(at.x[0][i] + 2 * at.t);
  }
  void laplacian_term(const Batch &at, Outputs g) const override {
    for (std::size_t i = 0; i < at.size; ++i)
      g[0][i] = 0.01 * at.u[0][i] * at.u[0][i];
  }
  void flux(const Batch &at, int /*direction*/, Outputs h) const override {
    for (std::size_t i = 0; i < at.size; ++i)
      h[0][i] = -0.3 * at.u[0][i] * at.u[0][i];
  }
  void source(const Batch &at, Outputs s) const override {
    for (std::size_t i = 0; i < at.size; ++i)
      s[0][i] = at.u[0][i] * std::cos(at.t);
  }
  void damping(const Points &at, Outputs gamma) const override {
    for (double *field : gamma)
      for (std::size_t i = 0; i < at.size; ++i)
        field[i] = strongest * (1 - ripple + ripple * std::cos(at.x[0][i]));
  }
};

Equations equations_with(bool is_nonlinear, double drift, double damping) {
  Equations equations;
  equations.is_nonlinear = is_nonlinear;
  equations.drift = drift;
  equations.strongest = damping;
  return equations;
}

/// An integrator at work, from smooth data or from noise.
class Trial {
public:
  Trial(const Variant &scheme, System &equations, double step, bool from_noise = false)
      : integrator(make_plugin<Integrator>(scheme)), state(equations.make_state()),
        space(equations.discretization()), tau(step) {
    for (unsigned int k = 0; k < state.size(); ++k)
      state[k] = from_noise ? noise(space, k) : sample(space, [k](const Place &x) {
        return 0.3 + 0.6 * std::sin(x[0] + k);
      });
    integrator->attach(equations, state, tau);
  }

  Trial &start() {
    integrator->start(0.5);
    return *this;
  }

  Trial &advance(int steps) {
    for (int n = 0; n < steps; ++n)
      integrator->step(0.5 + tau * done++);
    return *this;
  }

  /// Takes over what a checkpoint of the other would hold.
  Trial &restore(const Trial &other) {
    done = other.done;
    state = other.state;
    for (std::size_t k = 0; k < integrator->history().size(); ++k)
      *integrator->history()[k] = *other.integrator->history()[k];
    return *this;
  }

  /// The point values of one unknown after the other.
  Vector solution() {
    Vector all;
    Vector coefficients(space.size());
    for (std::size_t k = 0; k < state.size(); ++k) {
      integrator->read(k, coefficients);
      const Vector values = values_of(space, coefficients);
      all.insert(all.end(), values.begin(), values.end());
    }
    return all;
  }

private:
  std::unique_ptr<Integrator> integrator;
  State state;
  const Discretization &space;
  double tau;
  int done = 0;
};

std::vector<Variant> runge_kutta_methods() {
  std::vector<Variant> methods;
  for (const char *name :
       {"RK_CLASSIC_FOURTH_ORDER", "FORWARD_EULER", "RK_THIRD_ORDER", "SSP_THIRD_ORDER",
        "LOW_STORAGE_RK_STAGE3_ORDER3", "LOW_STORAGE_RK_STAGE5_ORDER4",
        "LOW_STORAGE_RK_STAGE7_ORDER4", "LOW_STORAGE_RK_STAGE9_ORDER5", "HEUN_EULER",
        "BOGACKI_SHAMPINE", "DOPRI", "FEHLBERG", "CASH_KARP"})
    methods.push_back({"Runge-Kutta", "Method", name});
  return methods;
}

/// The registered integrators that take a system. The others must refuse it.
std::vector<Variant> integrators_for(System &system) {
  std::vector<Variant> willing;
  for (const Variant &scheme : registered<Integrator>())
    if (make_plugin<Integrator>(scheme)->objection(system))
      EXPECT_THROW(Trial(scheme, system, 0.01), InputError) << scheme;
    else
      willing.push_back(scheme);
  return willing;
}

constexpr double duration = 2;

/// Halves the step until the change nears round-off, and checks the order of the last two changes
/// above that. The limit must be the solution of an integrator of another kind.
void expect_declared_order(const Variant &scheme, System &system, const Vector &reference) {
  const auto solve = [&](int steps) {
    return Trial(scheme, system, duration / steps).start().advance(steps).solution();
  };
  const int fewest = make_plugin<Integrator>(scheme)->cost().reach > 10 ? 2 : 16;
  Vector last = solve(fewest);
  std::vector<double> changes;
  for (int steps = 2 * fewest; steps <= 1024; steps *= 2) {
    const Vector next = solve(steps);
    if (largest_difference(next, last) < 2e-12)
      break;
    changes.push_back(largest_difference(next, last));
    last = next;
  }
  ASSERT_GE(changes.size(), 2);
  const int order = make_plugin<Integrator>(scheme)->order();
  const double observed = std::log2(changes.end()[-2] / changes.back());
  // An optimized scheme's leading error may be too small to show.
  EXPECT_NEAR(fewest < 16 ? std::min<double>(observed, order) : observed, order,
              order > 4 ? 0.8 : 0.25);
  EXPECT_LT(largest_difference(last, reference), 2 * changes.back() + 1e-11);
}

Vector reference_solution(System &system) {
  return Trial({"Runge-Kutta", "Method", "DOPRI"}, system, duration / 1500)
      .start()
      .advance(1500)
      .solution();
}

TEST(EveryCombination, ShowsTheIntegratorsOrder) {
  for (const Variant &discretization : registered<Discretization>()) {
    const auto space = make_space(discretization, {{0, 2 * pi}}, {12});
    for (const Equations &equations : {equations_with(true, 0, 0), equations_with(true, 0.7, 0),
                                       equations_with(true, 0.7, 0.5)}) {
      System system(equations, *space);
      const Vector reference = reference_solution(system);
      for (const Variant &scheme : integrators_for(system)) {
        SCOPED_TRACE(::testing::Message()
                     << scheme << "on " << discretization << "with drift " << equations.drift
                     << ", damping " << equations.strongest);
        expect_declared_order(scheme, system, reference);
      }
    }
  }
}

TEST(RungeKutta, EveryMethodShowsItsOrder) {
  const auto space = make_space({"Finite difference"}, {{0, 2 * pi}}, {12});
  const Equations equations = equations_with(true, 0.7, 0.5);
  System system(equations, *space);
  const Vector reference = reference_solution(system);
  for (const Variant &method : runge_kutta_methods()) {
    SCOPED_TRACE(method);
    expect_declared_order(method, system, reference);
  }
}

TEST(EveryCombination, GoesOnFromItsHistoryWithTheSameBits) {
  const Equations equations = equations_with(true, 0.7, 0.5);
  for (const Variant &discretization : registered<Discretization>()) {
    const auto space = make_space(discretization, {{0, 2 * pi}}, {18});
    System system(equations, *space);
    for (const Variant &scheme : integrators_for(system))
      for (const int steps : {1, 14}) {
        Trial unbroken(scheme, system, 0.02);
        unbroken.start().advance(steps).solution();
        const Vector resumed = Trial(scheme, system, 0.02).restore(unbroken).advance(9).solution();
        EXPECT_EQ(resumed, unbroken.advance(9).solution()) << scheme << "on " << discretization;
      }
  }
}

/// Noise must stay bounded just below the limit, and explode just above it.
void expect_sharp_limit(const Variant &scheme, System &system, double margin) {
  const double limit = make_plugin<Integrator>(scheme)->step_limit(system);
  const auto size_at = [&](double step) {
    return largest_entry(Trial(scheme, system, step, true).start().advance(1500).solution());
  };
  EXPECT_LT(size_at(0.999 * limit), 1e3);
  EXPECT_GT(size_at((1 + margin) * limit), 1e6);
  EXPECT_FALSE(make_plugin<Integrator>(scheme)->step_warning(system, 0.999 * limit));
  EXPECT_TRUE(make_plugin<Integrator>(scheme)->step_warning(system, 1.001 * limit));
}

TEST(StabilityLimit, IsSharpForWavesTransportAndDamping) {
  Equations overdamped = equations_with(false, 0.5, 80);
  overdamped.ripple = 0;
  for (const Variant &discretization : registered<Discretization>()) {
    const auto space = make_space(discretization, {{0, 40}}, {192});
    for (const char *name : {"Leapfrog", "Runge-Kutta"})
      for (const Equations &equations :
           {equations_with(false, 0, 0), equations_with(false, 4, 0)}) {
        SCOPED_TRACE(::testing::Message() << name << " on " << discretization << equations.drift);
        System system(equations, *space);
        expect_sharp_limit({name}, system, 0.02);
      }
    System system(overdamped, *space);
    expect_sharp_limit({"Runge-Kutta"}, system, 0.02);
    const double step = make_plugin<Integrator>({"Leapfrog"})->step_limit(system);
    EXPECT_LT(
        largest_entry(Trial({"Leapfrog"}, system, step, true).start().advance(500).solution()),
        1e3);
  }
}

TEST(StabilityLimit, HoldsForEveryIntegratorUnderStrongDamping) {
  const auto space = make_space({"Finite difference"}, {{0, 40}}, {32});
  Equations equations = equations_with(false, 0.5, 20);
  equations.ripple = 0;
  System system(equations, *space);
  std::vector<Variant> schemes = integrators_for(system);
  for (int order = 2; order <= 12; ++order)
    schemes.push_back({"Exponential Adams", "Order", std::to_string(order)});
  for (const Variant &scheme : schemes) {
    const double step = std::min(0.2, make_plugin<Integrator>(scheme)->step_limit(system));
    EXPECT_LT(largest_entry(Trial(scheme, system, step, true).start().advance(1000).solution()), 20)
        << scheme;
  }
}

TEST(StabilityLimit, HasItsKnownValueAndHoldsForEveryMethod) {
  const auto space = make_space({"Finite difference"}, {{0, 16}}, {64});
  const Equations equations = equations_with(false, 0, 0);
  System system(equations, *space);
  const auto limit = [&](const Variant &scheme) {
    return make_plugin<Integrator>(scheme)->step_limit(system);
  };
  const double omega = std::sqrt(1 + 4 * 16);
  EXPECT_DOUBLE_EQ(limit({"Leapfrog"}) * omega, 2);
  EXPECT_NEAR(limit({"Runge-Kutta"}) * omega, std::sqrt(8), 1e-4);
  EXPECT_NEAR(limit({"Runge-Kutta", "Method", "SSP_THIRD_ORDER"}) * omega, std::sqrt(3), 1e-4);
  for (const Variant &method : runge_kutta_methods())
    EXPECT_LT(
        largest_entry(Trial(method, system, limit(method), true).start().advance(3000).solution()),
        20)
        << method;
}

TEST(Gautschi, StepsFiveTimesAsFarAsLeapfrogOnCubicElements) {
  const auto space = make_space({"Finite element"}, {{0, 2 * pi}}, {48});
  const Equations equations = equations_with(false, 0, 0);
  System system(equations, *space);
  const double step = 5 * make_plugin<Integrator>({"Leapfrog"})->step_limit(system);
  const double t = 40 * step;
  const double omega = std::sqrt(2);
  const Vector exact = sample(*space, [&](const Place &x) {
    return 0.3 * (std::cos(t) + std::sin(t)) +
           0.6 * (std::sin(x[0]) * std::cos(omega * t) +
                  std::sin(x[0] + 1) * std::sin(omega * t) / omega);
  });
  const Vector found = Trial({"Gautschi"}, system, step).start().advance(40).solution();
  const Vector exact_in_time =
      Trial({"Runge-Kutta", "Method", "DOPRI"}, system, t / 8000).start().advance(8000).solution();
  const double error_in_space = largest_difference(exact, exact_in_time);
  EXPECT_LT(error_in_space, 1e-5);
  EXPECT_LT(largest_difference(exact, found), 1.001 * error_in_space);
}

} // namespace
} // namespace trigwave::testing
