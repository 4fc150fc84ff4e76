// The paper's scheme, its filters and compositions, and the exponential Adams methods.
#include "numerics/norms.h"
#include "support/collisions.h"
#include <trigwave/exponential_weights.h>

#include <boost/math/quadrature/gauss.hpp>
#include <gtest/gtest.h>

#include <complex>

namespace trigwave::testing {
namespace {

double error_with(const Values &values, int steps) {
  return *solve(with(with(short_collision(), values),
                     {{"Time stepping/Step size", text(6.0 / steps)}}))
              .error;
}

double observed_order(const Values &values, int steps) {
  return std::log(error_with(values, steps) / error_with(values, steps * 3 / 2)) / std::log(1.5);
}

constexpr std::array filters{"Deuflhard", "Gautschi", "Garcia-Archilla", "Hairer-Lubich",
                             "Grimm-Hochbruck"};

TEST(Gautschi, EveryFilterIsOfSecondOrderAndItsOwn) {
  std::set<double> errors;
  for (const char *filter : filters) {
    const Values values{{"Time stepping/Gautschi/Filter", filter}};
    EXPECT_NEAR(observed_order(values, 400), 2, 0.02) << filter;
    errors.insert(error_with(values, 400));
  }
  EXPECT_EQ(errors.size(), filters.size());
}

TEST(Gautschi, TypedFiltersAreTheNamedOnes) {
  const std::string force = "Time stepping/Gautschi/Force filter",
                    named = "Time stepping/Gautschi/Filter";
  const std::string argument = "Time stepping/Gautschi/Argument filter";
  for (const auto &[typed, name] : std::vector<std::pair<Values, std::string>>{
           {{{force, "(sin(ξ)/ξ)^2"}, {argument, "sinc(xi)"}}, "Grimm-Hochbruck"},
           {{{force, "tan(xi/2)/(xi/2)"}}, "Gautschi"},
           {{{named, "Hairer-Lubich"}, {argument, "sinc(xi)"}}, "Garcia-Archilla"}})
    EXPECT_NEAR(error_with(typed, 400), error_with({{named, name}}, 400), 1e-11) << name;
  EXPECT_NEAR(observed_order({{argument, "exp(-xi^2/6)"}}, 400), 2, 0.02);
  for (const char *wrong : {"sin(xi)", "sinc(x)", "sqrt(1 - 1e4*xi^2)"})
    EXPECT_THROW(
        solved(with(short_collision(), {{force, wrong}, {"Time stepping/Step size", "0.1"}})),
        InputError)
        << wrong;

  const Values growing{
      {"Problem/Name", "Equations"},     {"Problem/Equations/Equations", "u_tt = u_xx + u - u^3"},
      {"Initial data/Name", "Formulas"}, {"Initial data/Formulas/Values", "u = 0.5"},
      {"Discretization/Points", "8"},    {"Time stepping/Name", "Gautschi"},
      {"Time stepping/Steps", "50"}};
  EXPECT_NEAR(solve(with(growing, {{force, "sinc(xi)"}})).unknowns[0][0],
              solve(with(growing, {{named, "Hairer-Lubich"}})).unknowns[0][0], 1e-11);
}

// The paper's detailed scheme as it is printed, with plain sums for transforms.
TEST(Gautschi, IsThePapersThreeTermRecurrence) {
  using Modes = std::vector<std::complex<double>>;
  for (const int n : {64, 63}) {
    constexpr double tau = 0.05;
    constexpr int steps = 40;
    Experiment ours(with(paper_soliton(), {{"Domain/Lower", "-12"},
                                           {"Domain/Upper", "12"},
                                           {"Discretization/Points", text(n)},
                                           {"Time stepping/Step size", text(tau)},
                                           {"Time stepping/End time", text(steps * tau)}}));
    const auto transform = [n](const auto &in, double sign) {
      Modes out(n);
      for (int l = 0; l < n; ++l)
        for (int j = 0; j < n; ++j)
          out[l] += in[j] * std::polar(sign < 0 ? 1.0 / n : 1.0, sign * 2 * M_PI * (j * l % n) / n);
      return out;
    };
    const auto pointwise = [&](const Modes &psi, const Modes &q, auto formula) {
      Modes values = transform(psi, 1);
      const Modes q_values = transform(q, 1);
      for (int j = 0; j < n; ++j)
        values[j] = formula(values[j].real(), q_values[j].real());
      return transform(values, -1);
    };
    const auto g_of = [](double psi, double) { return -2 * psi * psi; };

    const Vectors data = ours.simulation.observe().unknowns;
    Modes psi = transform(data[0], -1);
    Modes q = transform(data[1], -1);
    const Modes velocity = transform(data[2], -1);
    Modes before = psi;
    for (int step = 0; step < steps; ++step) {
      const Modes f = pointwise(psi, q, [](double p, double r) { return 2 * (p * p + r) * p; });
      const Modes g = pointwise(psi, q, g_of);
      const auto mu = [n](int l) { return 2 * M_PI / 24 * (2 * l < n ? l : l - n); };
      for (int l = 0; l < n; ++l) {
        const double lambda = std::hypot(1, mu(l));
        const double sine = std::sin(lambda * tau) / lambda;
        const auto next =
            step == 0 ? psi[l] * std::cos(lambda * tau) + (velocity[l] + tau / 2 * f[l]) * sine
                      : -before[l] + 2 * std::cos(lambda * tau) * psi[l] + tau * sine * f[l];
        before[l] = psi[l];
        psi[l] = next;
      }
      const Modes g_next = pointwise(psi, q, g_of);
      for (int l = 0; l < n; ++l) {
        const std::complex<double> z(0, 2 * l == n ? 0 : mu(l) * tau);
        q[l] = std::exp(z) * (q[l] + (z / 2.0 - 1.0) * g[l]) + (z / 2.0 + 1.0) * g_next[l];
      }
    }
    const Snapshot last = ours.finish();
    const std::array expected{transform(psi, 1), transform(q, 1)};
    for (int k = 0; k < 2; ++k)
      for (int j = 0; j < n; ++j)
        EXPECT_NEAR(last.unknowns[k][j], expected[k][j].real(), 1e-11);
  }
}

TEST(Gautschi, StepsForwardAndBackReturnTheStart) {
  std::vector<Values> schemes{{{"Time stepping/Name", "Gautschi composition"}}};
  for (const char *filter : filters)
    schemes.push_back({{"Time stepping/Gautschi/Filter", filter}});
  for (const Values &scheme : schemes) {
    Experiment setting(with(short_collision(), scheme));
    System system(*setting.the_case.problem, setting.simulation.discretization());
    State start = system.make_state();
    for (std::size_t k = 0; k < start.size(); ++k)
      start[k] = *setting.simulation.stored_vectors()[k];

    const auto after = [&](State state, double tau) {
      const auto integrator = setting.the_case.make_integrator(setting.numerics);
      integrator->attach(system, state, tau);
      integrator->start(0);
      for (int step = 0; step < 100; ++step)
        integrator->step(step * tau);
      State solution = state;
      for (std::size_t k = 0; k < state.size(); ++k)
        integrator->read(k, solution[k]);
      return solution;
    };
    const State there = after(start, 0.04);
    const State back = after(there, -0.04);
    for (std::size_t k = 0; k < start.size(); ++k) {
      EXPECT_GT(largest_difference(there[k], start[k]), 1e-3);
      EXPECT_LT(largest_difference(back[k], start[k]), 1e-12);
    }
  }
}

TEST(Gautschi, ItsFilterIsRefusedFromItsPoleOn) {
  const Values values = with(paper_soliton(), {{"Time stepping/Gautschi/Filter", "Gautschi"}});
  EXPECT_NO_THROW(Experiment(with(values, {{"Time stepping/Step size", "0.24"}})));
  EXPECT_THROW(Experiment(with(values, {{"Time stepping/Step size", "0.25"}})), InputError);
}

Values composition(int order) {
  return {{"Time stepping/Name", "Gautschi composition"},
          {"Time stepping/Gautschi composition/Order", text(order)}};
}

TEST(Composition, ShowsItsOrder) {
  for (const auto &[order, steps] : {std::pair(4, 200), {6, 100}, {8, 60}})
    EXPECT_NEAR(observed_order(composition(order), steps), order, 0.3);
}

TEST(Composition, EnergyErrorDoesNotGrowOverAHundredThousandSteps) {
  for (const auto &[order, step] : {std::pair(4, 0.1), {6, 0.15}, {8, 0.25}}) {
    Experiment wave(
        with(composition(order), {{"Problem/Name", "Klein-Gordon"},
                                  {"Problem/Klein-Gordon/Coupling", "1"},
                                  {"Initial data/Name", "Formulas"},
                                  {"Initial data/Formulas/Values", "u = cos(x); u_t = sin(2*x)/2"},
                                  {"Domain/Lower", "0"},
                                  {"Domain/Upper", "2*pi"},
                                  {"Discretization/Points", "16"},
                                  {"Time stepping/Step size", text(step)},
                                  {"Time stepping/End time", text(1e5 * step)},
                                  {"Output/Interval", text(100 * step)}}));
    const double energy = wave.simulation.observe().invariants[0];
    std::array<double, 10> largest{};
    for (int snapshot = 0; snapshot < 1000; ++snapshot)
      largest[snapshot / 100] =
          std::max(largest[snapshot / 100], std::abs(wave.next().invariants[0] - energy));
    EXPECT_EQ(wave.simulation.clock().steps, 100000);
    EXPECT_GT(largest[0], 1e-11) << "the test needs an error above round-off";
    EXPECT_LT(largest[9], 2 * largest[0]) << order;
  }
}

Values adams(int order) {
  return {{"Time stepping/Name", "Exponential Adams"},
          {"Time stepping/Exponential Adams/Order", text(order)}};
}

TEST(ExponentialAdams, ShowsItsOrderFromItsOwnStart) {
  for (int order = 2; order <= 8; ++order)
    EXPECT_GT(observed_order(adams(order), order < 7 ? 400 : 140), order - 0.5) << order;

  // The higher orders are at round-off on the collision as soon as they are stable. This error
  // oscillates, so the largest over the run is taken.
  const Values wave{
      {"Problem/Name", "Equations"},
      {"Problem/Equations/Equations", "u_tt = u_xx - u - u^3 - 8*sin(3*t) + sin(3*t)^3"},
      {"Initial data/Name", "Formulas"},
      {"Initial data/Formulas/Values", "u = sin(3*t); u_t = 3*cos(3*t)"},
      {"Accuracy/Exact solution", "u = sin(3*t)"},
      {"Discretization/Points", "4"}};
  for (int order = 9; order <= 12; ++order) {
    const auto largest_error = [&](const char *step) {
      Experiment run(with(with(wave, adams(order)),
                          {{"Time stepping/Step size", step}, {"Output/Interval", "0.2"}}));
      double largest = 0;
      while (!run.simulation.is_finished())
        largest = std::max(largest, run.next().error.value());
      return largest;
    };
    EXPECT_GT(std::log2(largest_error("0.1") / largest_error("0.05")), order - 0.5) << order;
  }
}

TEST(ExponentialAdams, SnapshotsAtAnyTimeCostNoAccuracy) {
  const double plain = error_with(adams(8), 150);
  for (const char *interval : {"0.37", "2.99", "5.999"}) {
    const Values values =
        with(adams(8), {{"Output/Interval", interval}, {"Time stepping/Step size", "0.04"}});
    Experiment collision(with(short_collision(), values));
    while (!collision.simulation.is_finished())
      EXPECT_LT(collision.next().error.value(), 3 * plain) << interval;
  }
}

TEST(ExponentialAdams, FollowsASlowForceAtAStepOfTenThousandRadians) {
  const Snapshot last = solve(
      with(adams(8), {{"Problem/Name", "Equations"},
                      {"Problem/Equations/Equations", "u_tt = u_xx - 1e10*u + (1e10 - 1)*cos(t)"},
                      {"Initial data/Name", "Formulas"},
                      {"Initial data/Formulas/Values", "u = 1"},
                      {"Accuracy/Exact solution", "u = cos(t)"},
                      {"Discretization/Points", "8"},
                      {"Time stepping/Step size", "0.1"}}));
  EXPECT_LT(last.error.value(), 1e-11);
}

TEST(ConstantDamping, IsExactAtAnyStep) {
  for (const char *scheme : {"Exponential Adams", "Gautschi"})
    for (const double gamma : {-0.5, 0.1, 2.0, 2.0000001, 30.0, 1e4}) {
      // The mode cos x has ω = 1, so γ = 2 is critical.
      const double delta = std::sqrt(std::abs(gamma * gamma / 4 - 1));
      const std::string g = text(gamma / 2), d = text(delta), slow = text(1 / (gamma / 2 + delta));
      const std::string u = gamma < 2    ? "exp(-(" + g + ")*t)*cos(" + d + "*t)"
                            : gamma == 2 ? "exp(-t)"
                                         : "exp(-" + slow + "*t)";
      const Snapshot last = solve(
          {{"Problem/Name", "Equations"},
           {"Problem/Equations/Equations", "u_tt = u_xx - 2*(" + g + ")*u_t; r_t = r_x - r/4"},
           {"Initial data/Name", "Formulas"},
           {"Initial data/Formulas/Values",
            "u = cos(x); u_t = -(" + (gamma > 2 ? slow : g) + ")*u; r = sin(x)"},
           {"Accuracy/Exact solution", "u = cos(x)*" + u + "; r = sin(x + t)*exp(-t/4)"},
           {"Domain/Lower", "0"},
           {"Domain/Upper", "2*pi"},
           {"Discretization/Points", "8"},
           {"Time stepping/Name", scheme},
           {"Time stepping/Step size", "2.5"}});
      EXPECT_LT(last.error.value(), 1e-13) << scheme << ", " << gamma;
    }
}

TEST(ConstantDamping, LeavesAdamsItsOrderAtStepsFarBeyondIt) {
  for (const double gamma : {0.3, 2.0, 100.0, 1e4}) {
    const auto error = [&](const char *step) {
      const std::string g = text(gamma);
      Experiment wave(
          with(adams(6), {{"Problem/Name", "Equations"},
                          {"Problem/Equations/Equations",
                           "u_tt = u_xx + " + g + "*(cos(t)*cos(x) - u_t); r_t = r_x - " + g +
                               "*(r - sin(t)) + cos(t)"},
                          {"Initial data/Name", "Formulas"},
                          {"Initial data/Formulas/Values", "u_t = cos(x)"},
                          {"Accuracy/Exact solution", "u = sin(t)*cos(x); r = sin(t)"},
                          {"Domain/Lower", "0"},
                          {"Domain/Upper", "2*pi"},
                          {"Discretization/Points", "8"},
                          {"Time stepping/Step size", step},
                          {"Output/Interval", "0.4"}}));
      double largest = 0;
      while (!wave.simulation.is_finished())
        largest = std::max(largest, wave.next().error.value());
      return largest;
    };
    EXPECT_GT(std::log2(error("0.2") / error("0.1")), 5.3) << gamma;
    EXPECT_LT(error("0.1"), 1e-6) << gamma;
  }
}

TEST(AdamsWeights, AgreeWithQuadrature) {
  using Real = long double;
  for (const auto &[newest, nodes] : {std::pair(0, 1), {0, 7}, {1, 8}, {1, 12}})
    for (const double x : {-50.0, -1.0, 0.0, 1e-16, 1e-4, 1.0, 35.9, 36.1, 100.0, 1e4, 1e6, 1e8}) {
      const auto weights = AdamsWeights(newest, nodes)(x);
      const Real theta = std::sqrt(std::abs(Real(x)));
      const int panels = 1 + static_cast<int>(theta / 16);
      for (int j = 0; j < nodes; ++j) {
        const auto integral = [&, first = newest, count = nodes](auto kernel) {
          const auto integrand = [&](Real s) {
            Real value = kernel(1 - s);
            for (int m = 0; m < count; ++m)
              value *= m == j ? 1 : (s - first + m) / (m - j);
            return value;
          };
          Real sum = 0;
          for (int p = 0; p < panels; ++p)
            sum += boost::math::quadrature::gauss<Real, 25>::integrate(integrand, Real(p) / panels,
                                                                       Real(p + 1) / panels);
          return static_cast<double>(sum);
        };
        const double cosine =
            integral([&](Real s) { return x < 0 ? std::cosh(theta * s) : std::cos(theta * s); });
        const double sine = integral([&](Real s) {
          return x == 0 ? s : (x < 0 ? std::sinh(theta * s) : std::sin(theta * s)) / theta;
        });
        EXPECT_NEAR(weights.cosine[j], cosine, 1e-15 * (1 + std::abs(cosine))) << x;
        EXPECT_NEAR(weights.sine[j], sine, 1e-15 * (1 / (1 + theta) + std::abs(sine))) << x;
      }
    }
}

} // namespace
} // namespace trigwave::testing
