// Quantities, derived fields, spectra and "Stop when" in the files of whole runs.
#include "support/refusal.h"
#include "support/results.h"
#include "support/runner.h"

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include <cmath>
#include <numbers>

namespace trigwave::testing {
namespace {

using std::numbers::pi;

/// u = A sin(x) cos(y) cos(√2 t).
const std::string membrane = R"(set Dimension = 2
  set Constants = A = 2; L = pi
  set Problem/Name = Equations
  set Problem/Equations/Equations = u_tt = laplace(u)
  set Initial data/Name = Formulas
  set Initial data/Formulas/Values = u = A*sin(x)*cos(y)
  set Domain/Lower = 0
  set Domain/Upper = L, 2*L
  set Domain/Boundary = Dirichlet, periodic
  set Time stepping/End time = 1
  set Accuracy/Tolerance = 1e-7
  subsection Output
    set Interval = 0.25
    set Formats = hdf5, spectra
    set Derived fields = density = (u_t^2 + u_x^2 + u_y^2)/2
    set Quantities = norm = sqrt(integral(u^2)); peak = maximum(u); energy = 2*integral(density)
  end)";

/// u = 1/(1 − t), which blows up.
const std::string growth = R"(set Problem/Name = Equations
  set Problem/Equations/Equations = u_tt = u_xx + 2*u^3
  set Initial data/Name = Formulas
  set Initial data/Formulas/Values = u = 1; u_t = 1
  set Time stepping/End time = 2
  set Time stepping/Stop when = peak > 4.5
  set Output/Quantities = peak = maximum(u)
  set Output/Interval = 0.1
  set Output/Formats = hdf5)";

class RunsWithQuantities : public ::testing::Test {
protected:
  Ended run(const std::string &file, const std::vector<std::string> &settings = {}, int ranks = 0,
            const std::string &option = "--overwrite") const {
    std::vector<std::string> arguments{folder.write("a.prm", file), "--output", out, option};
    for (const std::string &setting : settings)
      arguments.push_back("--set=" + setting);
    Ended ended = run_trigwave(arguments, folder.path(), ranks);
    EXPECT_EQ(ended.exit_code, 0) << ended.err;
    return ended;
  }

  nlohmann::json summary() const { return nlohmann::json::parse(read_file(out / "summary.json")); }

  void expect_membrane(double tolerance) const {
    const Arrays table = read_columns(out / "diagnostics.csv");
    ASSERT_EQ(table.at("time").size(), 5U);
    for (std::size_t row = 0; row < 5; ++row) {
      const double amplitude = 2 * std::cos(std::sqrt(2) * table.at("time")[row]);
      EXPECT_NEAR(table.at("peak")[row], amplitude, tolerance);
      EXPECT_NEAR(table.at("norm")[row], amplitude * pi / std::sqrt(2), 3 * tolerance);
      EXPECT_NEAR(table.at("energy")[row], 4 * pi * pi, 40 * tolerance);
    }
    EXPECT_EQ(summary()["quantities"]["peak"]["minimum"], table.at("peak").back());
    EXPECT_EQ(summary()["invariants"]["energy"]["initial"], table.at("energy").front());
  }

  ScratchFolder folder;
  std::filesystem::path out = folder.path() / "out";
};

TEST_F(RunsWithQuantities, MeetTheToleranceAndFillEveryFile) {
  run(membrane, {"Output/Formats=hdf5, spectra, report", "Output/Probes=1, 1"});
  expect_membrane(1e-7);
  EXPECT_NEAR(read_datasets(out / "solution.h5").at("density")[0], 2, 1e-12);
  const Arrays spectra = read_columns(out / "spectra.csv");
  EXPECT_NEAR(spectra.at("u")[1], 1, 1e-12);
  EXPECT_TRUE(
      says(read_file(out / "report.html"), {"density", "The quantity norm", "u at the probes"}));
}

// The norms are those that the tutorial prints after each 1000 of its leapfrog steps. It starts
// from the formula at two times, which changes the velocity by half a step times the formula's
// residual.
TEST_F(RunsWithQuantities, GiveTheNormsOfStep48OfDealII) {
  const auto breather = [](char x) { return fmt::format("(4*atan(m/w*sin(w*t)/cosh(m*{})))", x); };
  const std::string values = fmt::format(
      "u = {0}*{1}; u_t = dt(u) - 0.00292997/2*(2*dt{0}*dt{1} - {1}*sin{0} - {0}*sin{1} + sin(u))",
      breather('x'), breather('y'));
  run(read_file(source_directory() / "parameter_files/deal_ii/step_48.prm"),
      {"Initial data/Formulas/Values=" + values, "Accuracy/Tolerance=1e-3",
       "Output/Interval=2.92997", "Time stepping/End time=6*2.92997 - 10", "Output/Formats=none"});
  EXPECT_THAT(read_columns(out / "diagnostics.csv").at("norm"),
              ::testing::Pointwise(::testing::DoubleNear(0.001),
                                   {9.5599, 29.364, 5.5284, 22.771, 8.4528, 19.903, 12.888}));
}

TEST_F(RunsWithQuantities, OnOtherGridsAndOnSeveralRanks) {
  for (const std::string name : {"Fourier", "Finite element", "Finite difference"}) {
    SCOPED_TRACE(name);
    run(membrane,
        {"Discretization/Name=" + name, "Discretization/Points=25, 48",
         "Time stepping/Step size=0.01", "Time stepping/Name=Gautschi",
         "Discretization/Finite element/Degree=6", "Discretization/Finite difference/Order=8"},
        3);
    expect_membrane(name == "Fourier" ? 1e-12 : 1e-6);
  }
}

TEST_F(RunsWithQuantities, MaySaveADerivedFieldAlone) {
  run(membrane, {"Output/Fields=density", "Output/Formats=hdf5, report, vtu, csv, spectra"});
  const Arrays saved = read_datasets(out / "solution.h5");
  EXPECT_TRUE(saved.contains("density") && !saved.contains("u"));
}

TEST_F(RunsWithQuantities, ResumeToTheSameFiles) {
  const std::vector<std::string> by_hand{
      "Discretization/Points=9, 8", "Time stepping/Step size=0.05", "Time stepping/Name=Gautschi"};
  run(membrane, by_hand);
  const auto whole = read_folder(out);
  const nlohmann::json quantities = summary()["quantities"];
  std::vector<std::string> shorter = by_hand;
  shorter.emplace_back("Time stepping/End time=0.5");
  run(membrane, shorter);
  run(membrane, by_hand, 0, "--resume");
  for (const char *name : {"diagnostics.csv", "spectra.csv"})
    EXPECT_EQ(read_file(out / name), whole.at(name));
  EXPECT_EQ(summary()["quantities"], quantities);
}

TEST_F(RunsWithQuantities, StopBeforeABlowUpWithTheirTolerance) {
  const std::vector<std::vector<std::string>> ways{
      {},
      {"Discretization/Points=8"},
      {"Discretization/Points=8", "Time stepping/Step size=0.001", "Accuracy/Estimate error=true"}};
  for (const auto &settings : ways) {
    EXPECT_TRUE(says(run(growth, settings).out, {"completed", "stopped at t = 0.8"}));
    EXPECT_EQ(summary()["stopped"], true);
    EXPECT_NEAR(summary()["quantities"]["peak"]["final"].get<double>(), 5, 1e-6);
    EXPECT_LT(summary()["error_estimate"].get<double>(), 1e-6);
  }
  std::vector<std::string> longer = ways.back();
  longer.emplace_back("Time stepping/End time=3");
  run(growth, longer, 0, "--resume");
  EXPECT_EQ(read_columns(out / "diagnostics.csv").at("time").size(), 9U);
}

TEST_F(RunsWithQuantities, AreColumnsOfAStudyWhichNamesItsFailures) {
  const Ended ended =
      run(growth, {"Constants=top = {2.2|1e300}", "Time stepping/Stop when=peak > top",
                   "Discretization/Points=8", "Time stepping/Step size=0.001"});
  EXPECT_TRUE(says(read_file(out / "study.csv"), {"status,peak,", "completed,2."}));
  EXPECT_TRUE(ended.out.ends_with("1 of 2 cases did not complete: case-002 (blow-up)\n"))
      << ended.out;
}

TEST_F(RunsWithQuantities, HaveOrdersIfAConstantSetsOnlyTheStep) {
  const Ended ended = run(growth, {"Constants=n = {100|200}", "Time stepping/Step size=1/n",
                                   "Discretization/Points=8", "Time stepping/Name=Gautschi",
                                   "Accuracy/Exact solution=u = 1/(1 - t)"});
  EXPECT_TRUE(says(ended.out, {"order", " 2.00 "}));
}

} // namespace
} // namespace trigwave::testing
