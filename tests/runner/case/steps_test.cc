// Steps by their number, ranges of values, and probes at even times.
#include "runner/case/case_loading.h"
#include "support/results.h"
#include "support/runs.h"

#include <gmock/gmock.h>

#include <cmath>
#include <random>

namespace trigwave::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

class Steps : public ::testing::Test {
protected:
  std::vector<std::string> values_of(const std::string &setting) const {
    std::vector<std::string> values;
    for (const LoadedCase &loaded : load_cases(file, {setting}))
      values.push_back(loaded.varied.at(0).second);
    return values;
  }

  ScratchFolder folder;
  std::filesystem::path file = write_small_case(folder), out = folder.path() / "out";
};

const Values standing_wave{{"Problem/Name", "Equations"},
                           {"Problem/Equations/Equations", "u_tt = u_xx + (t > 1.234)"},
                           {"Initial data/Name", "Formulas"},
                           {"Initial data/Formulas/Values", "u = cos(5*x)"},
                           {"Domain/Lower", "0"},
                           {"Domain/Upper", "2*pi"},
                           {"Time stepping/End time", "3"}};

TEST_F(Steps, AreAsManyAsWereAskedFor) {
  for (const int steps : {1, 7, 211, 1000})
    EXPECT_EQ(solved(with(standing_wave, {{"Discretization/Points", "16"},
                                          {"Time stepping/Name", "Gautschi"},
                                          {"Time stepping/Start time", "1.5"},
                                          {"Time stepping/Steps", text(steps)}}))
                  .summary.steps,
              steps);
  EXPECT_THAT(
      [] {
        solved(
            with(standing_wave, {{"Time stepping/Steps", "4"}, {"Time stepping/Step size", "1"}}));
      },
      ThrowsMessage<InputError>(HasSubstr("Step size is given too")));
}

TEST_F(Steps, OverrideAStepSizeAndRepeatFromTheResolvedFile) {
  const Summary summary = run_file(file, out, {"Time stepping/Steps=40"}).summary;
  EXPECT_EQ(summary.steps, 40);
  EXPECT_EQ(run_file(out / "parameters.prm", folder.path() / "again").summary.error, summary.error);
  EXPECT_THROW(resume_file(file, out, {"Time stepping/Steps=40", "Time stepping/End time=99"}),
               InputError);
}

TEST_F(Steps, ComeFromRanges) {
  EXPECT_THAT(values_of("Time stepping/Steps={geomspace(10, 80, 4)|100}"),
              ElementsAre("10", "20", "40", "80", "100"));
  EXPECT_THAT(values_of("Constants=v = {{ linspace(-0.1, 0.2, 4) }}"),
              ElementsAre("v = -0.1", "v = 0", "v = 0.1", "v = 0.2"));
  EXPECT_EQ(values_of("Constants=v={linspace(0.2, 0.3, 41)}").at(2), "v=0.205");
  for (const char *wrong : {"linspace(0, 1)", "linspace(0, 1, 1)", "linspace(0, 1, 1e9)",
                            "geomspace(0, 1, 3)", "linspace(a, 1, 3)"})
    EXPECT_THROW(values_of(std::string("Constants=v={") + wrong + "}"), InputError) << wrong;
}

TEST_F(Steps, EndOnEachReadingOfTheProbes) {
  std::mt19937 random(5);
  for (int draw = 0; draw < 8; ++draw) {
    const double interval = std::exp(std::uniform_real_distribution(-5.0, 0.5)(random));
    Values values =
        with(standing_wave, {{"Output/Probes", "0"}, {"Output/Probe interval", text(interval)}});
    if (draw % 2 == 1)
      values["Output/Interval"] = text(draw < 4 ? 3 * interval : interval / 2);
    const Table probes = solved(values).history.probes;
    ASSERT_EQ(probes.at("time").size(), 1 + static_cast<int>(3 / interval)) << interval;
    for (std::size_t i = 0; i < probes.at("time").size(); ++i) {
      const double t = i * interval;
      ASSERT_NEAR(probes.at("time")[i], t, 1e-13);
      ASSERT_NEAR(probes.at("u(x=0)")[i],
                  std::cos(5 * t) + std::pow(std::max(t - 1.234, 0.0), 2) / 2, 1e-6);
    }
  }
  EXPECT_THROW(solved(with(standing_wave, {{"Output/Probe interval", "1"}})), InputError);
  EXPECT_THROW(solved(with(standing_wave, {{"Output/Probes", "0"},
                                           {"Output/Probe interval", "0.3"},
                                           {"Output/Interval", "1"}})),
               InputError);
}

} // namespace
} // namespace trigwave::testing
