// The error estimate and the search for a tolerance, against exact solutions that they never see.
#include "runner/accuracy.h"
#include "support/collisions.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <random>

namespace trigwave::testing {
namespace {

using ::testing::HasSubstr;

const TrialObserver nobody = [](const std::string &, double) {};

struct Searched {
  Choice choice;
  std::optional<double> error;
  bool blew_up = false;
};

Searched search(const Values &values) {
  const Case run(make_parameters(values));
  Searched result{choose_numerics(run, {}, nobody)};
  Simulation simulation(run, result.choice.numerics, {});
  while (!simulation.is_finished() && simulation.is_finite())
    simulation.advance(1000);
  result.blew_up = !simulation.is_finite();
  result.error = simulation.observe().error;
  return result;
}

/// One soliton or an exact collision, with 1 to 5 components, on a domain that holds it.
Values random_solitons(std::mt19937_64 &random) {
  const auto uniform = [&](double a, double b) {
    return a + (b - a) * std::ldexp(random() >> 11, -53);
  };
  const std::size_t components = 1 + random() % 5;
  const auto polarization = [&] {
    std::vector<double> entries(components);
    for (double &entry : entries)
      entry = uniform(-1, 1);
    return fmt::format("{}", fmt::join(entries, ", "));
  };
  const double left = uniform(-0.5, 0.8);
  const double right = uniform(-0.8, left - 0.25);
  const double end = uniform(5, 25);
  const bool is_pair = random() % 3 != 0;
  const std::string second = is_pair ? "; " + polarization() : "";
  return {{"Problem/Coupled Klein-Gordon/Components", text(components)},
          {"Initial data/Solitons/Velocities", text(left) + (is_pair ? ", " + text(right) : "")},
          {"Initial data/Solitons/Positions", is_pair ? "-3, 3" : "0"},
          {"Initial data/Solitons/Polarizations", polarization() + second},
          {"Initial data/Solitons/Combination", "exact"},
          {"Domain/Lower", text(-38 + std::min(0.0, right) * end)},
          {"Domain/Upper", text(38 + std::max(0.0, left) * end)},
          {"Time stepping/End time", text(end)}};
}

TEST(Tolerance, IsMetOnRandomSolitonsAndCollisions) {
  const char *more = std::getenv("TRIGWAVE_TEST_CASES");
  for (int seed = 0; seed < (more != nullptr ? std::atoi(more) : 28); ++seed) {
    std::mt19937_64 random(seed);
    const double tolerance = std::pow(10, -3 - seed % 7);
    SCOPED_TRACE(fmt::format("seed {}, tolerance {}", seed, tolerance));
    const auto [choice, error, blew_up] =
        search(with(random_solitons(random), {{"Accuracy/Tolerance", text(tolerance)}}));
    EXPECT_EQ(choice.shortfall, "");
    EXPECT_LE(error.value(), tolerance);
    const double estimate = choice.estimate.value().total.value();
    EXPECT_LE(estimate, tolerance / 2);
    if (*error > 1e-11) {
      EXPECT_GT(estimate, *error / 2);
      EXPECT_LT(estimate, *error * 10);
    }
  }
}

TEST(Tolerance, IsMetWithEveryDiscretizationAndIntegrator) {
  const Values soliton{{"Domain/Lower", "-16"},
                       {"Domain/Upper", "16"},
                       {"Time stepping/End time", "2"},
                       {"Accuracy/Tolerance", "1e-3"}};
  for (const auto &space : Discretization::Registry::entries())
    for (const auto &scheme : Integrator::Registry::entries()) {
      const Searched found = search(with(
          soliton, {{"Discretization/Name", space.first}, {"Time stepping/Name", scheme.first}}));
      EXPECT_EQ(found.choice.shortfall, "") << space.first << ", " << scheme.first;
      EXPECT_LE(found.error.value(), 1e-3) << space.first << ", " << scheme.first;
    }
}

Values typed(const std::string &equation, const std::string &data, double end) {
  return {{"Problem/Name", "Equations"},
          {"Problem/Equations/Equations", equation},
          {"Initial data/Name", "Formulas"},
          {"Initial data/Formulas/Values", data},
          {"Domain/Lower", "-pi"},
          {"Domain/Upper", "pi"},
          {"Time stepping/End time", text(end)},
          {"Accuracy/Effort", "0.05"}};
}

TEST(Tolerance, IsMetWhenTheSolutionSharpensLater) {
  // u = t² s(x), for a narrow s that the zero data does not show.
  const std::string s = "exp(400*(cos(x) - 1))";
  const std::string source = "(2 - t^2*(160000*sin(x)^2 - 400*cos(x)))*" + s;
  const Searched found =
      search(with(typed("u_tt = u_xx + " + source, "u = 0", 1),
                  {{"Accuracy/Exact solution", "u = t^2*" + s}, {"Accuracy/Tolerance", "1e-8"}}));
  EXPECT_EQ(found.choice.shortfall, "");
  EXPECT_LE(found.error.value(), 1e-8);
}

TEST(Tolerance, OutOfReachEndsWithTheReason) {
  const Searched tiny = search({{"Accuracy/Tolerance", "1e-17"}});
  EXPECT_THAT(tiny.choice.shortfall, HasSubstr("round-off"));
  EXPECT_LT(tiny.error.value(), 1e-11);

  EXPECT_THAT(search(typed("u_tt = u_xx - u^3", "u = abs(x)/3", 1)).choice.shortfall,
              HasSubstr("rough"));
  EXPECT_THAT(
      search(typed("u_tt = u_xx/4 + u - u^3 + cos(t)/2", "u = cos(x)", 600)).choice.shortfall,
      HasSubstr("chaotic"));
  EXPECT_THAT(search({{"Discretization/Points", "128"}}).choice.shortfall, HasSubstr("Points"));
  EXPECT_THAT(search({{"Time stepping/Step size", "0.1"}}).choice.shortfall,
              HasSubstr("Step size"));
}

TEST(Tolerance, ASolutionThatBlowsUpIsShownDoingSo) {
  EXPECT_TRUE(search(typed("u_tt = u_xx + u^3", "u = 2 + cos(x)/4", 5)).blew_up);
}

std::pair<ErrorEstimate, Snapshot> estimated(const Values &values) {
  Experiment experiment(values);
  const Snapshot last = experiment.finish();
  const Solution solution{experiment.simulation.layout().grid, experiment.simulation.fields()};
  return {estimate_error(experiment.run, experiment.numerics, solution, {}, nobody), last};
}

TEST(Estimate, IsNearTheTrueErrorForHandSetNumerics) {
  std::mt19937_64 random(7);
  for (const auto &space : Discretization::Registry::entries())
    for (const auto &scheme : Integrator::Registry::entries()) {
      const auto [estimate, last] = estimated(
          with(random_solitons(random), {{"Discretization/Name", space.first},
                                         {"Discretization/Points", text(600 + random() % 300)},
                                         {"Time stepping/Name", scheme.first},
                                         {"Time stepping/Step size", "0.02"},
                                         {"Time stepping/End time", "4"}}));
      EXPECT_GT(estimate.total.value(), *last.error / 2) << space.first << ", " << scheme.first;
      EXPECT_LT(estimate.total.value(), *last.error * 10) << space.first << ", " << scheme.first;
    }
}

TEST(Estimate, ExposesThePapersCollision) {
  const ErrorEstimate estimate = estimated(paper_collision()).first;
  EXPECT_NEAR(estimate.total.value(), 1.277, 0.1);
  EXPECT_GT(estimate.in_time.value(), 1000 * estimate.in_space.value());
  Summary summary;
  add_estimate(estimate, summary);
  EXPECT_FALSE(summary.trusted);
  EXPECT_THAT(summary.warnings.at(0), HasSubstr("cannot be trusted"));
}

TEST(Estimate, EveryResolutionGetsTheSameNoise) {
  const Values noisy = with(paper_soliton(), {{"Initial data/Signal to noise", "20"},
                                              {"Time stepping/End time", "1e-6"}});
  EXPECT_LT(estimated(noisy).first.total.value(), 1e-5);
}

} // namespace
} // namespace trigwave::testing
