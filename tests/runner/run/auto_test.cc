// Whole runs on auto: what they write, how they end, and that they can be repeated and resumed.
#include "support/results.h"
#include "support/runner.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <csignal>
#include <thread>

namespace trigwave::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;
using ::testing::Not;

class OnAuto : public ::testing::Test {
protected:
  fs::path write(const std::string &equation, const std::string &data,
                 const std::string &more) const {
    return folder.write(
        "case.prm", "set Problem/Name = Equations\nset Problem/Equations/Equations = " + equation +
                        "\nset Initial data/Name = Formulas\nset Initial data/Formulas/Values = " +
                        data + "\nset Output/Formats = hdf5\n" + more);
  }

  ScratchFolder folder;
  fs::path out = folder.path() / "out", again = folder.path() / "again";
};

TEST_F(OnAuto, StepsFollowAKickAndTheirListRepeatsTheRun) {
  const Summary summary =
      run_file(
          write(
              "u_tt = u_xx - u - u^3 + (20*sech(30*(t - 6)) + heaviside(t - 2.345))*exp(-x^2)",
              "u = 0",
              "set Output/Probes = 0\nset Output/Interval = 2.5\nset Accuracy/Tolerance = 1e-7\n"),
          out)
          .summary;
  EXPECT_EQ(summary.status, Status::completed);
  EXPECT_GT(summary.step_size, 4 * summary.shortest_step_size);
  const std::vector<double> times = read_columns(out / "probes.csv").at("time");
  EXPECT_EQ(std::ssize(times), summary.steps + 1);
  EXPECT_THAT(times, ::testing::Contains(::testing::DoubleNear(2.345, 1e-13)));
  EXPECT_FALSE(fs::exists(out / ".trigwave-trials"));

  const Summary repeated = run_file(out / "parameters.prm", again).summary;
  EXPECT_EQ(
      largest_difference(read_datasets(out / "solution.h5"), read_datasets(again / "solution.h5")),
      0);
  EXPECT_EQ(read_file(out / "probes.csv"), read_file(again / "probes.csv"));
  EXPECT_EQ(read_file(out / "diagnostics.csv"), read_file(again / "diagnostics.csv"));
  EXPECT_NEAR(repeated.largest_error_estimate.value() / summary.largest_error_estimate.value(), 1,
              0.5);
  EXPECT_THAT(repeated.warnings, ::testing::IsEmpty());
}

TEST_F(OnAuto, ChoosesElementsForAStringThatIsCurvedAtItsWalls) {
  const fs::path file = source_directory() / "tests/benchmarks/race/walls.prm";
  const Summary summary =
      run_file(file, out, {"Accuracy/Exact solution=u = (1 - x^2)*exp(x)*cos(t)"}).summary;
  EXPECT_EQ(summary.discretization, "Finite element");
  EXPECT_LT(summary.error.value(), 1e-6);
  EXPECT_THAT(read_file(out / "parameters.prm"), ::testing::ContainsRegex("set Degree += 6"));
  EXPECT_EQ(run_file(file, again, {"Discretization/Points=33"}).summary.discretization, "Fourier");
}

TEST_F(OnAuto, ANanometrePulseIsResolvedOrElseNotTrusted) {
  const fs::path file = write("u_tt = 5000^2*u_xx", "u = 1e-9*exp(-(x/0.005)^2)",
                              "set Domain/Lower = -1\nset Domain/Upper = 1\nset Time stepping/End "
                              "time = 1.03e-4\nset Output/Probes = 0.5\n");
  const Result outcome = run_file(file, out);
  EXPECT_NEAR(outcome.last_probes.at(0).second, 5e-10 * std::exp(-9.0), 1e-15);
  EXPECT_TRUE(outcome.summary.trusted);
  EXPECT_FALSE(run_file(file, again, {"Accuracy/Tolerance=1e-6", "Discretization/Points=64"})
                   .summary.trusted);
}

TEST_F(OnAuto, TellsABlowUpFromATermWithoutAValue) {
  const std::string unit =
      "set Domain/Lower = 0\nset Domain/Upper = 1\nset Time stepping/End time = 3\n";
  const Summary blown = run_file(write("u_tt = u_xx + u^3", "u = 2", unit), out).summary;
  EXPECT_EQ(blown.status, Status::blow_up);
  EXPECT_NEAR(blown.time, std::comp_ellint_1(std::sqrt(0.5)) / 2, 1e-3);
  EXPECT_FALSE(blown.trusted);

  const Summary rooted = run_file(write("u_tt = u_xx - sqrt(u)", "u = 1", unit), again).summary;
  EXPECT_EQ(rooted.status, Status::no_value);
  EXPECT_THAT(rooted.reason, ::testing::AllOf(HasSubstr("sqrt(u) has no value"),
                                              HasSubstr("t = 1.49"), Not(HasSubstr("blew"))));
}

TEST_F(OnAuto, AnInterruptedSearchLeavesAReportAndGoesOnToTheSameBits) {
  const fs::path file = write("u_tt = u_xx - sin(u)", "u_t = 3.2*sech(0.8*x)",
                              "set Time stepping/End time = 400\nset Accuracy/Tolerance = 1e-8\n");
  const std::vector<std::string> arguments{file,       "--output", out,
                                           "--resume", "--set",    "Output/Formats=hdf5, report"};
  const fs::path first = out / ".trigwave-trials/trial-1-state.0-of-1";
  {
    Process process(runner_command(arguments), folder.path());
    while (process.is_running() && !fs::exists(out / ".trigwave-trials/trial-2-snapshots.0-of-1"))
      std::this_thread::sleep_for(std::chrono::microseconds(200));
    process.signal(SIGTERM);
    ASSERT_EQ(process.wait().exit_code, 1);
  }
  EXPECT_THAT(read_file(out / "report.html"), HasSubstr("<img "));

  // A trial that were made again would replace its file, and so leave this link behind.
  const fs::path link = folder.path() / "link";
  fs::create_hard_link(first, link);
  {
    Process process(runner_command(arguments), folder.path());
    const fs::path second = out / ".trigwave-trials/trial-2-state.0-of-1";
    const auto written = fs::last_write_time(second);
    std::error_code gone;
    while (process.is_running() && fs::last_write_time(second, gone) == written)
      std::this_thread::sleep_for(std::chrono::microseconds(200));
    EXPECT_TRUE(fs::equivalent(first, link, gone));
    ASSERT_EQ(process.wait().exit_code, 0);
  }
  EXPECT_FALSE(fs::exists(out / "previous-1"));
  ASSERT_EQ(run_trigwave({file, "--output", again}, folder.path()).exit_code, 0);
  EXPECT_EQ(
      largest_difference(read_datasets(out / "solution.h5"), read_datasets(again / "solution.h5")),
      0);
}

TEST_F(OnAuto, AnInterruptedSearchKeepsItsBestRunWithAnEstimate) {
  const std::string breather = "u = 4*atan(4/3*sin(0.6*t)/cosh(0.8*x))";
  const fs::path file = write("u_tt = u_xx - sin(u)", breather + "; u_t = dt(u)",
                              "set Time stepping/End time = 3000\nset Accuracy/Tolerance = 1e-9\n"
                              "set Accuracy/Exact solution = " +
                                  breather + "\n");
  Process process(runner_command({file, "--output", out}), folder.path());
  const auto finished_trials = [&] {
    int count = 0;
    for (int n = 1; n < 20; ++n)
      count += fs::exists(out / fmt::format(".trigwave-trials/trial-{}-probes.0-of-1", n)) ? 1 : 0;
    return count - 1;
  };
  while (process.is_running() && finished_trials() < 3)
    std::this_thread::sleep_for(std::chrono::microseconds(200));
  process.signal(SIGINT);
  ASSERT_EQ(process.wait().exit_code, 1);
  EXPECT_EQ(read_columns(out / "diagnostics.csv").at("time").back(), 3000);
  EXPECT_THAT(read_file(out / "summary.json"),
              ::testing::ContainsRegex("\"largest_error_estimate\": [0-9]"));
}

} // namespace
} // namespace trigwave::testing
