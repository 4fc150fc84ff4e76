// Every problem that registers an exact solution is checked against it here, unasked.
#include "runner/accuracy/accuracy.h"
#include "support/runs.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numbers>

namespace trigwave::testing {
namespace {

std::vector<std::string> data_of_one_problem() {
  std::vector<std::string> names;
  for (const auto &[name, entry] : InitialData::Registry::entries())
    if (!entry.only_for.empty())
      names.push_back(name);
  return names;
}

/// What these need beyond their defaults to exist, or to be nonlinear and fully in motion.
const std::map<std::string, Values> beyond_defaults{
    {"Breather", {{"Initial data/Breather/Velocity", "-0.3"}}},
    {"Klein-Gordon plane wave",
     {{"Problem/Klein-Gordon/Coupling", "2"},
      {"Problem/Klein-Gordon/Mass", "0"},
      {"Initial data/Klein-Gordon plane wave/Wavelengths", "9"}}},
    {"Klein-Gordon soliton",
     {{"Problem/Klein-Gordon/Coupling", "-2"},
      {"Problem/Klein-Gordon/Speed", "1.25"},
      {"Problem/Klein-Gordon/Mass", "0.9"}}}};

Values numerics(const std::string &points, const std::string &integrator, double step) {
  return {{"Discretization/Points", points},
          {"Time stepping/Name", integrator},
          {"Time stepping/Step size", text(step)}};
}

class ExactSolution : public ::testing::TestWithParam<std::string> {
protected:
  void SetUp() override {
    physics = {{"Problem/Name", InitialData::Registry::entries().at(GetParam()).only_for},
               {"Initial data/Name", GetParam()},
               {"Domain/Lower", "-48"},
               {"Domain/Upper", "48"},
               {"Time stepping/Start time", "0.5"},
               {"Time stepping/End time", "2.5"},
               {"Output/Interval", "2"}};
    if (beyond_defaults.contains(GetParam()))
      physics = with(physics, beyond_defaults.at(GetParam()));
    // Dispersion makes short waves so fast that no higher order could take these tests' steps.
    is_general = Case(make_parameters(physics)).problem->general_form() != nullptr;
    if (is_general)
      physics["Time stepping/Exponential Adams/Order"] = "5";
    for (const char *boundary : {"periodic", "Dirichlet"}) {
      physics["Domain/Boundary"] = boundary;
      if (Case(make_parameters(physics)).exact_solution(2.5))
        return;
    }
    FAIL() << "this data is no exact solution: say in beyond_defaults what makes it one";
  }

  Values physics;
  bool is_general = false;
};

/// A scheme may only fail where it has warned of the step.
bool is_stable(const Values &values) {
  const Summary summary = solved(values).summary;
  const bool has_failed = summary.status == Status::blow_up;
  EXPECT_TRUE(!has_failed || Experiment(values).simulation.warning_about_step());
  return !has_failed;
}

TEST_P(ExactSolution, IsApproachedAtTheOrderOfEachScheme) {
  for (const Values &scheme : integrators_for(physics, 4)) { // a higher order reaches round-off
    const std::string &name = scheme.at("Time stepping/Name");
    const auto integrator =
        Case(make_parameters(with(physics, scheme))).make_integrator({.integrator = name});
    if (integrator->order() > 4)
      continue;
    const double step = integrator->cost().reach > 4 ? 0.25 : 0.02;
    const Values values = with(with(physics, scheme),
                               with(numerics("1024", name, step), {{"Output/Interval", "2.5"}}));
    Experiment coarse(values);
    if (is_general && !is_stable(values))
      continue; // dispersion asks for far shorter steps; tests/equations has its order
    const double ratio = coarse.finish().error.value() /
                         solve(with(values, numerics("1024", name, step / 2))).error.value();
    if (step > 0.02) // an optimized scheme's leading error is too small to show
      EXPECT_GT(std::log2(ratio), integrator->order() - 1) << name;
    else
      EXPECT_NEAR(std::log2(ratio), integrator->order(), 0.3) << name;
  }
}

TEST_P(ExactSolution, KeepsTheInvariants) {
  Experiment experiment(
      with(physics, numerics("1024", "Exponential Adams", is_general ? 0.001 : 0.005)));
  const Snapshot first = experiment.simulation.observe(), last = experiment.finish();
  const std::vector<std::string> &names = experiment.simulation.layout().invariants;
  ASSERT_EQ(names.at(0), "energy");
  EXPECT_GT(std::abs(first.invariants[0]), 1e-3);
  for (std::size_t k = 0; k < names.size(); ++k)
    EXPECT_NEAR(last.invariants[k], first.invariants[k], 1e-9) << names[k];
}

// A wave that only moves keeps the integral of any density, right or wrong: so disturb it.
TEST_P(ExactSolution, KeepsTheInvariantsWhenDisturbed) {
  Experiment experiment(
      with(physics, numerics("1536", "Exponential Adams", is_general ? 0.001 : 0.004)));
  const std::size_t fields = experiment.simulation.layout().fields;
  const std::vector<Vector *> state = experiment.simulation.stored_vectors();
  for (std::size_t k = 0; k < experiment.the_case.problem->unknown_names().size(); ++k)
    assign(*state[k], k < fields ? 0.9 - 0.1 * static_cast<double>(k) : 0.5, *state[k]);
  const Snapshot first = experiment.simulation.observe(), last = experiment.finish();
  EXPECT_GT(last.error.value(), 0.01);
  for (std::size_t k = 0; k < first.invariants.size(); ++k)
    EXPECT_NEAR(last.invariants[k], first.invariants[k], 1e-7) << k;
}

TEST_P(ExactSolution, IsFoundToATightTolerance) {
  Values values = with(physics, {{"Accuracy/Tolerance", "1e-8"}});
  values.erase("Time stepping/Exponential Adams/Order");
  const Case the_case(make_parameters(values));
  const Choice choice = choose_numerics(the_case, {}, [](const std::string &, double) {});
  EXPECT_EQ(choice.shortfall, "");
  Simulation simulation(the_case, choice.numerics, {});
  while (!simulation.is_finished())
    simulation.advance(1000);
  EXPECT_LE(simulation.observe().error.value(), 1e-8);
}

INSTANTIATE_TEST_SUITE_P(Registered, ExactSolution, ::testing::ValuesIn(data_of_one_problem()),
                         [](const auto &test) {
                           std::string name = test.param;
                           std::erase_if(name, [](unsigned char c) { return !std::isalnum(c); });
                           return name;
                         });

TEST(ExactSolutions, NoneHasGoneMissing) {
  const std::vector<std::string> tested = data_of_one_problem();
  for (const char *name :
       {"Breather", "Klein-Gordon plane wave", "Klein-Gordon soliton", "Phi-four kink",
        "Sine-Gordon kink", "Solitons", "Zakharov solitary wave", "Schroedinger soliton",
        "Korteweg-de Vries soliton", "Yukawa solitary wave"})
    EXPECT_EQ(std::ranges::count(tested, name), 1) << name;
}

Values on_a_line(const std::string &problem, const std::string &data, const Values &more) {
  return with(with({{"Problem/Name", problem},
                    {"Initial data/Name", data},
                    {"Domain/Lower", "-24"},
                    {"Domain/Upper", "24"},
                    {"Time stepping/End time", "1"}},
                   numerics("512", "Exponential Adams", 0.01)),
              more);
}

TEST(SolitaryWave, KinksHaveTheirKnownEnergy) {
  const double gamma = 1 / std::sqrt(0.75);
  const Values walls{{"Domain/Boundary", "Neumann"}};
  EXPECT_NEAR(solve(on_a_line("Sine-Gordon", "Sine-Gordon kink", walls)).invariants.at(0),
              8 * gamma, 1e-9);
  EXPECT_NEAR(solve(on_a_line("Phi-four", "Phi-four kink", walls)).invariants.at(0),
              2 * std::numbers::sqrt2 / 3 * gamma, 1e-9);
}

TEST(SolitaryWave, MomentumIsEnergyTimesVelocity) {
  const Snapshot last = solve(on_a_line(
      "Sine-Gordon", "Breather",
      {{"Initial data/Breather/Velocity", "0.6"}, {"Initial data/Breather/Frequency", "0.6"}}));
  EXPECT_NEAR(last.invariants.at(0), 16, 1e-8);
  EXPECT_NEAR(last.invariants.at(1), 16 * 0.6, 1e-8);
}

TEST(SolitaryWave, IsComparedWithItsImageAfterCrossingThePeriodicEnd) {
  const Values values = on_a_line(
      "Klein-Gordon-Zakharov", "Zakharov solitary wave",
      {{"Initial data/Zakharov solitary wave/Position", "22"}, {"Time stepping/End time", "5"}});
  EXPECT_LT(solve(values).error.value(), 1e-8);
}

TEST(SolitaryWave, HasNoExactSolutionOnceItFeelsTheDomain) {
  const auto is_exact = [](const Values &values, double time) {
    return Case(make_parameters(on_a_line("Sine-Gordon", "Sine-Gordon kink", values)))
               .exact_solution(time) != nullptr;
  };
  EXPECT_TRUE(is_exact({{"Domain/Boundary", "Neumann"}}, 20));
  EXPECT_FALSE(is_exact({{"Domain/Boundary", "Neumann"}}, 40));
  EXPECT_FALSE(is_exact({{"Domain/Boundary", "Neumann"}, {"Domain/Absorbing width", "8"}}, 20));
  EXPECT_FALSE(is_exact({{"Domain/Boundary", "periodic"}}, 0));
}

TEST(KleinGordon, ObliquePlaneWavesAreRightOnUnevenBoxes) {
  for (const char *coupling : {"0", "0.3", "-0.3"}) {
    const Values wave{{"Problem/Klein-Gordon/Coupling", coupling},
                      {"Time stepping/Step size", "0.04"},
                      {"Initial data/Klein-Gordon plane wave/Amplitude", "0.3"},
                      {"Domain/Lower", "0"}};
    const auto error = [&](const Values &box) {
      return solve(on_a_line("Klein-Gordon", "Klein-Gordon plane wave", with(wave, box)))
          .error.value();
    };
    EXPECT_LT(error({{"Dimension", "2"},
                     {"Domain/Upper", "7, 11"},
                     {"Discretization/Points", "16, 25"},
                     {"Initial data/Klein-Gordon plane wave/Wavelengths", "1, -2"}}),
              1e-8);
    EXPECT_LT(error({{"Dimension", "3"},
                     {"Domain/Upper", "7, 11, 9"},
                     {"Discretization/Points", "12, 24, 15"},
                     {"Initial data/Klein-Gordon plane wave/Wavelengths", "1, 2, -1"}}),
              1e-8);
  }
}

TEST(KleinGordon, RefusesWavesThatDoNotExist) {
  const auto make = [](const std::string &data, const Values &values) {
    const Case the_case(make_parameters(on_a_line("Klein-Gordon", data, values)));
  };
  const Values focusing{{"Problem/Klein-Gordon/Coupling", "-1"}};
  EXPECT_THROW(make("Klein-Gordon soliton", {}), InputError);
  EXPECT_THROW(
      make("Klein-Gordon soliton", with(focusing, {{"Problem/Klein-Gordon/Speed", "0.5"}})),
      InputError);
  EXPECT_THROW(make("Klein-Gordon plane wave", focusing), InputError);
}

TEST(Momentum, IsKeptAlongThePeriodicDirectionsOnly) {
  Experiment experiment(
      on_a_line("Sine-Gordon", "Formulas",
                {{"Dimension", "2"},
                 {"Domain/Boundary", "Neumann, periodic"},
                 {"Domain/Lower", "-8"},
                 {"Domain/Upper", "8"},
                 {"Discretization/Points", "65, 64"},
                 {"Time stepping/Step size", "0.02"},
                 {"Initial data/Formulas/Values", "u = exp(-(x^2 + y^2)/2); u_t = y*u"}}));
  EXPECT_EQ(experiment.simulation.layout().invariants,
            (std::vector<std::string>{"energy", "momentum_y"}));
  EXPECT_NEAR(experiment.finish().invariants.at(1), std::numbers::pi / 2, 1e-8);
}

} // namespace
} // namespace trigwave::testing
