// What a case refuses, what it warns of, and when its snapshots fall.
#include "runner/simulation/warnings.h"
#include "support/collisions.h"

#include <gmock/gmock.h>

#include <random>

namespace trigwave::testing {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::ThrowsMessage;

std::vector<std::string> early_warnings(const Values &values) {
  Experiment experiment(values);
  return warnings_before(experiment.the_case, experiment.simulation,
                         experiment.simulation.observe());
}

std::vector<std::string> late_warnings(const Values &values) {
  Experiment experiment(values);
  const SnapshotLayout &layout = experiment.simulation.layout();
  const double first = unresolved_share(layout, experiment.simulation.observe());
  double largest = first;
  while (!experiment.simulation.is_finished())
    largest = std::max(largest, unresolved_share(layout, experiment.next()));
  return warnings_after(experiment.the_case, first, largest);
}

TEST(Warnings, NoneOnWellPosedRuns) {
  for (const Values &values : {paper_soliton(), paper_collision(),
                               with(paper_soliton(), {{"Initial data/Signal to noise", "50"}})}) {
    EXPECT_THAT(early_warnings(values), IsEmpty());
    EXPECT_THAT(late_warnings(values), IsEmpty());
  }
}

TEST(Warnings, BeforeStepping) {
  const auto warnings_with = [](const Values &changes) {
    return early_warnings(with(paper_soliton(), changes));
  };
  EXPECT_THAT(warnings_with({{"Time stepping/Step size", "0.24"}}), Contains(HasSubstr("π")));
  EXPECT_THAT(warnings_with({{"Discretization/Points", "256"}}), Contains(HasSubstr("resolve")));
  EXPECT_THAT(warnings_with({{"Domain/Lower", "-3"}}), Contains(HasSubstr("periodic")));
  // Here the two ends have equal values, and only the slopes differ.
  EXPECT_THAT(warnings_with({{"Initial data/Solitons/Velocities", "0"},
                             {"Domain/Lower", "-3"},
                             {"Domain/Upper", "3"},
                             {"Discretization/Points", "32"}}),
              Contains(HasSubstr("periodic")));
}

Values wave_with(const std::string &terms) {
  return with(paper_soliton(), {{"Problem/Name", "Equations"},
                                {"Problem/Equations/Equations", "u_tt = u_xx + " + terms},
                                {"Initial data/Name", "Formulas"},
                                {"Initial data/Formulas/Values", "u = exp(-x^2)"}});
}

TEST(Warnings, TermsThatFallBetweenThePointsOrTheSteps) {
  for (const char *seen :
       {"sech(x)^2*u", "x*u/100", "heaviside(5 - abs(x))*u", "sin(9*t)",
        "sin(x - 0.125)/(x - 0.125)", "u^3/(x - 0.125)^2", "heaviside(t - 1)", "exp(-(x - t/2)^2)"})
    EXPECT_THAT(early_warnings(wave_with(seen)), IsEmpty()) << seen;
  EXPECT_THAT(early_warnings(wave_with("sech(100*(x - 3.1))*u")), Contains(HasSubstr("along x")));
  EXPECT_THAT(early_warnings(wave_with("sin(200*t)")), Contains(HasSubstr("in t")));
}

Values string_with(const std::string &data, const Values &changes = {}) {
  return with(with(wave_with("0"), {{"Initial data/Formulas/Values", data},
                                    {"Domain/Lower", "-20"},
                                    {"Domain/Upper", "20"},
                                    {"Time stepping/End time", "0.75"}}),
              changes);
}

TEST(Warnings, AFormulaThatMovesWithoutAVelocity) {
  EXPECT_THAT(early_warnings(string_with("u = exp(-(x - t)^2)")),
              Contains(HasSubstr("u_t = dt(u)")));
  EXPECT_THAT(early_warnings(string_with("u = 1e-12*exp(-(x - t)^2)")),
              Contains(HasSubstr("u_t = dt(u)")));
  for (const char *meant :
       {"u = exp(-(x - t)^2); u_t = 0", "u = exp(-x^2)*cos(900*t)", "u = exp(-x^2)"})
    EXPECT_THAT(early_warnings(string_with(meant)), IsEmpty()) << meant;
}

TEST(Warnings, AWallThatTheDataOrTheExactSolutionMoves) {
  const Values walls{{"Domain/Boundary", "Dirichlet"}};
  EXPECT_THAT(early_warnings(string_with("u = sin(2*pi*t)*(20 - x)", walls)),
              Contains(HasSubstr("Boundary conditions")));
  EXPECT_THAT(early_warnings(
                  string_with("u = x", with(walls, {{"Accuracy/Exact solution", "u = x + t^2"}}))),
              Contains(HasSubstr("the exact solution moves u")));
  EXPECT_THAT(early_warnings(string_with("u = sin(pi*x)*(1 - cos(t))", walls)), IsEmpty());
}

TEST(Warnings, ALayerOverTheData) {
  const Values layers{{"Domain/Boundary", "Neumann"}, {"Domain/Absorbing width", "10"}};
  EXPECT_THAT(early_warnings(string_with("u = exp(-(x + 16)^2)", layers)),
              Contains(HasSubstr("layer at the lower end")));
  EXPECT_THAT(early_warnings(string_with("u_t = exp(-(x - 16)^2)", layers)),
              Contains(HasSubstr("layer at the upper end")));
  EXPECT_THAT(early_warnings(string_with("u = tanh(x)", layers)), IsEmpty());
}

TEST(Case, RefusesATermThatIsNotFiniteForTheData) {
  EXPECT_THAT([] { Experiment{wave_with("u/(x - 2)^2")}; },
              ThrowsMessage<InputError>(HasSubstr("not finite at x = 2 ")));
  EXPECT_THAT([] { Experiment{wave_with("u*log(u^2)")}; },
              ThrowsMessage<InputError>(HasSubstr("not finite at x = -24 ")));
}

TEST(Warnings, ASolutionThatOutgrowsTheGrid) {
  const Values overlap = with(paper_soliton(), {{"Initial data/Solitons/Velocities", "0.6, -0.25"},
                                                {"Initial data/Solitons/Positions", "-1, 1"}});
  EXPECT_THAT(early_warnings(overlap), IsEmpty());
  EXPECT_THAT(late_warnings(overlap), Contains(HasSubstr("outgrew")));
}

TEST(Case, RefusesWhatCannotBeRun) {
  const std::vector<std::pair<Values, std::string>> mistakes{
      {{{"Initial data/Solitons/Velocities", "1"}}, "Velocities"},
      {{{"Initial data/Solitons/Positions", "0, 4"}}, "one for each soliton"},
      {{{"Initial data/Solitons/Positions", "500"}}, "outside the domain"},
      {{{"Initial data/Solitons/Polarizations", "1, 2"}}, "Components is 1"},
      {{{"Initial data/Solitons/Polarizations", "0"}}, "no direction"},
      {{{"Time stepping/Step size", "0"}}, "Step size"},
      {{{"Time stepping/Step size", "1e-20"}}, "round-off"},
      {{{"Time stepping/End time", "-1"}}, "not after"},
      {{{"Domain/Upper", "-24"}}, "empty"},
      {{{"Domain/Lower", "-24, -20"}}, "Dimension is 1"},
      {{{"Domain/Absorbing width", "64"}}, "whole domain"},
      {{{"Domain/Boundary", "Neumann"}}, "a condition is missing: 1 of the waves of Q"},
      {{{"Dimension", "2"}}, "one-dimensional"},
      {{{"Problem/Name", "Sine-Gordon"}}, "Breather"},
      {{{"Problem/Coupled Klein-Gordon/Components", "1000"}, {"Discretization/Points", "2^30"}},
       "memory"},
      {{{"Initial data/Name", "Formulas"}, {"Initial data/Formulas/Values", "Q = 1/x"}},
       "Q is not finite at x = 0"}};
  for (const auto &mistake : mistakes)
    EXPECT_THAT([&] { Experiment(with(paper_soliton(), mistake.first)); },
                ThrowsMessage<InputError>(HasSubstr(mistake.second)));
}

TEST(Schedule, SnapshotsFallExactlyOnTheirTimes) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 60; ++round) {
    const auto hundredths = [&](int most) {
      return static_cast<double>(1 + random() % most) / 100;
    };
    const double start = round % 3 == 0 ? 0 : 1e3 * (hundredths(200) - 1);
    const double end = start + hundredths(300);
    const double interval = hundredths(120);
    const double step = hundredths(20);
    Experiment wave({{"Problem/Name", "Klein-Gordon"},
                     {"Initial data/Name", "Klein-Gordon plane wave"},
                     {"Discretization/Points", "8"},
                     {"Time stepping/Name", round % 2 == 0 ? "Gautschi" : "Exponential Adams"},
                     {"Time stepping/Start time", text(start)},
                     {"Time stepping/End time", text(end)},
                     {"Time stepping/Step size", text(step)},
                     {"Output/Interval", text(interval)}});
    std::int64_t count = 1;
    for (; !wave.simulation.is_finished(); ++count) {
      const Snapshot snapshot = wave.next();
      EXPECT_EQ(snapshot.time, wave.simulation.is_finished() ? end : start + count * interval);
      EXPECT_LE(wave.simulation.clock().step_size, step * (1 + 1e-9));
      EXPECT_LT(*snapshot.error, 1e-10); // the scheme is exact here, if it is at the right time
    }
    EXPECT_EQ(count, wave.simulation.schedule().snapshots());
    EXPECT_EQ(wave.simulation.clock().steps, wave.simulation.schedule().steps());
  }
}

} // namespace
} // namespace trigwave::testing
