// The error estimate and the search for a tolerance, against exact solutions that they never see.
#include "runner/accuracy/searches.h"
#include "support/collisions.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include <random>

namespace trigwave::testing {
namespace {

using ::testing::HasSubstr;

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
  for (int seed = 0; seed < (more != nullptr ? std::stoi(more) : 28); ++seed) {
    std::mt19937_64 random(seed);
    const double tolerance = std::pow(10, -3 - seed % 7);
    SCOPED_TRACE(fmt::format("seed {}, tolerance {}", seed, tolerance));
    const auto [choice, error, errors] =
        search(with(random_solitons(random), {{"Accuracy/Tolerance", text(tolerance)}}));
    EXPECT_EQ(choice.shortfall, "");
    EXPECT_LE(std::ranges::max(errors), tolerance);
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
  for (const std::string &space : discretizations_for(soliton))
    for (const Values &scheme : integrators_for(with(soliton, {{"Discretization/Name", space}}))) {
      SCOPED_TRACE(space + ", " + scheme.at("Time stepping/Name"));
      const Searched found = search(with(with(soliton, scheme), {{"Discretization/Name", space}}));
      EXPECT_EQ(found.choice.shortfall, "");
      EXPECT_LE(found.error.value(), 1e-3);
    }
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

TEST(Tolerance, IsMetWhereverANarrowFeatureLies) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 4; ++round) {
    // Each solution is exact by construction, for a pulse p of width 1/100 in x or 1/1000 in t.
    const std::string place = text(std::uniform_real_distribution(0.2, 0.8)(random));
    const std::string s = "(100*(x - " + place + "))";
    const std::string p = "exp(-" + s + "^2)";
    const std::string p_xx = "1e4*(4*" + s + "^2 - 2)*" + p;
    const std::string r = "(1000*(t - " + place + "))";
    const std::vector<std::array<std::string, 3>> cases{
        {"(2*" + p + " - t^2*" + p_xx + ")", "0", "t^2*" + p},
        {"(2 + 2*t*" + p + ") - " + p + "*u_t", "0", "t^2"},
        {"2e3/sqrt(pi)*exp(-" + r + "^2)", "0", "2*(t - " + place + ")"},
        {"(-1e-3*" + p_xx + ")", "1 + 1e-3*" + p, "1 + 1e-3*" + p}};
    for (const auto &[terms, data, solution] : cases) {
      SCOPED_TRACE(terms);
      const Searched found = search(
          with(typed("u_tt = u_xx + " + terms, "u = " + data, 1),
               {{"Accuracy/Exact solution", "u = " + solution}, {"Accuracy/Tolerance", "1e-5"}}));
      EXPECT_EQ(found.choice.shortfall, "");
      EXPECT_LE(found.error.value(), 1e-5);
    }
  }
}

TEST(Tolerance, SeesASmallSourceOnAWidePlane) {
  const std::string p = "exp(-4*((x - 1)^2 + (y - 1)^2))";
  const std::string source = "(2 - t^2*(64*((x - 1)^2 + (y - 1)^2) - 16))*" + p;
  const Searched found = search(with(typed("u_tt = laplace(u) + " + source, "u = 0", 0.5),
                                     {{"Dimension", "2"},
                                      {"Domain/Lower", "-24"},
                                      {"Domain/Upper", "24"},
                                      {"Output/Interval", "0.5"},
                                      {"Accuracy/Effort", "1"},
                                      {"Accuracy/Exact solution", "u = t^2*" + p},
                                      {"Accuracy/Tolerance", "1e-3"}}));
  EXPECT_GT(found.choice.numerics.points[1], 100U);
  EXPECT_LE(found.error.value(), 1e-3);
}

TEST(Tolerance, IsMetWhenASourceIsSwitchedOn) {
  std::mt19937_64 random(2);
  for (int round = 0; round < 8; ++round) {
    const std::string since =
        "(t - " + text(std::uniform_real_distribution(0.5, 4.0)(random)) + ")";
    const bool jumps = round % 2 == 0;
    const double tolerance = 1e-9;
    SCOPED_TRACE(since);
    const Searched found = search(with(
        typed("u_tt = u_xx + cos(x)*" + (jumps ? "heaviside" + since : "max(0, " + since + ")"),
              "u = 0", 5),
        {{"Accuracy/Exact solution",
          "u = cos(x)*" + (jumps ? "(1 - cos" : "(" + since + " - sin") + since + ")"},
         {"Accuracy/Tolerance", text(tolerance)}}));
    EXPECT_EQ(found.choice.shortfall, "");
    EXPECT_LE(found.error.value(), tolerance);
  }
}

TEST(Tolerance, IsMetWhenTheErrorsOfTwoJumpsCouldCancel) {
  for (const double width : {0.01, 0.0123, 0.02, 0.037, 0.05, 0.11}) {
    const std::string off = text(1 + width);
    const Searched found = search(with(
        typed("u_tt = u_xx + heaviside(t - 1)*heaviside(" + off + " - t)*cos(x)/" + text(width),
              "u = 0", 5),
        {{"Accuracy/Exact solution",
          "u = cos(x)*(cos(t - " + off + ") - cos(t - 1))/" + text(width)},
         {"Accuracy/Tolerance", "1e-8"},
         {"Accuracy/Effort", "1"}}));
    EXPECT_EQ(found.choice.shortfall, "") << width;
    EXPECT_LE(found.error.value(), 1e-8) << width;
  }
}

TEST(Tolerance, ASwitchAtTheStartCostsNothing) {
  const Searched found = search(with(typed("u_tt = u_xx + heaviside(t)*cos(x)", "u = 0", 5),
                                     {{"Accuracy/Exact solution", "u = cos(x)*(1 - cos(t))"}}));
  EXPECT_LE(found.error.value(), 1e-6);
  EXPECT_LT(found.choice.run->record.clock.steps, 250);
}

TEST(Tolerance, APoleOfACoefficientNeedsNoFineGrid) {
  const Values radial =
      with(typed("u_tt = u_xx - u - u^3/x^2", "u = x*exp(-x^2)", 5),
           {{"Domain/Lower", "0"}, {"Domain/Upper", "20"}, {"Domain/Boundary", "Dirichlet"}});
  const Searched found = search(radial);
  EXPECT_EQ(found.choice.shortfall, "");
  EXPECT_LT(found.choice.numerics.points[0], 600U);

  // The check on a finer grid is unstable at the first step.
  const Values barrier{{"Problem/Equations/Equations", "u_tt = u_xx - 2*u/x^2"},
                       {"Initial data/Formulas/Values", "u = exp(-(x - 10)^2)"},
                       {"Domain/Lower", "0.001"},
                       {"Discretization/Points", "257"}};
  EXPECT_EQ(search(with(radial, barrier)).choice.shortfall, "");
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
  EXPECT_THAT(search(typed("u_tt = u_xx", "u = heaviside(1 - abs(x))", 1)).choice.shortfall,
              HasSubstr("rough"));
  EXPECT_THAT(search({{"Discretization/Points", "128"}}).choice.shortfall, HasSubstr("Points"));
  EXPECT_THAT(search({{"Time stepping/Step size", "0.1"}}).choice.shortfall,
              HasSubstr("Step size"));
}

TEST(Tolerance, ASolutionThatBlowsUpIsShownDoingSo) {
  EXPECT_TRUE(search(typed("u_tt = u_xx + u^3", "u = 2 + cos(x)/4", 5)).choice.run->record.stage ==
              TrialRecord::Stage::blown_up);
}

std::pair<ErrorEstimate, Snapshot> estimated(const Values &values) {
  Experiment experiment(values);
  const Snapshot last = experiment.finish();
  Trials trials(experiment.the_case, {}, [](const std::string &, double) {});
  return {estimate_error(trials, experiment.numerics, nullptr, last.time), last};
}

TEST(Estimate, IsNearTheTrueErrorForHandSetNumerics) {
  std::mt19937_64 random(7);
  for (const std::string &space : discretizations_for({}))
    for (const Values &scheme : integrators_for({{"Discretization/Name", space}})) {
      SCOPED_TRACE(space + ", " + scheme.at("Time stepping/Name"));
      const auto [estimate, last] =
          estimated(with(with(random_solitons(random), scheme),
                         {{"Discretization/Name", space},
                          {"Discretization/Points", text(600 + random() % 300)},
                          {"Time stepping/Step size", "0.02"},
                          {"Time stepping/End time", "4"}}));
      EXPECT_GT(estimate.total.value(), *last.error / 2);
      EXPECT_LT(estimate.total.value(), *last.error * 10);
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

TEST(Estimate, ThatTheExactSolutionContradictsIsDoubted) {
  Summary summary;
  summary.tolerance = 1e-6;
  summary.error = 9e-7;
  add_estimate({.total = 1e-8, .solution_size = 1}, summary);
  EXPECT_TRUE(summary.warnings.empty());
  summary.error = 1e-3;
  add_estimate({.total = 1e-8, .solution_size = 1}, summary);
  EXPECT_THAT(summary.warnings.at(0), HasSubstr("far above the estimate"));
}

TEST(Estimate, EveryResolutionGetsTheSameNoise) {
  const Values noisy = with(paper_soliton(), {{"Initial data/Signal to noise", "20"},
                                              {"Time stepping/End time", "1e-6"}});
  EXPECT_LT(estimated(noisy).first.total.value(), 1e-5);
}

} // namespace
} // namespace trigwave::testing
