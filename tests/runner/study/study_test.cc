// Studies and comparisons, from their files to their tables.
#include "studies.h"

#include "output/directory.h"
#include "platform/threads.h"
#include "support/pages.h"
#include "support/runner.h"

#include <gmock/gmock.h>

#include <cmath>
#include <csignal>
#include <map>
#include <thread>

namespace trigwave::testing {
namespace {

TEST_F(Studies, ReproduceTheTimeRowOfThePaper) {
  ASSERT_EQ(study({}, {source_directory() / "parameter_files/paper/table_time.prm"}), 0);
  EXPECT_THAT(numbers(out, "error"), Pointwise(RelativelyNear(4e-7), {1.124907e-1, 2.839030e-2,
                                                                      7.112257e-3, 1.778948e-3}));
  EXPECT_THAT(numbers(out, "order"), Pointwise(DoubleNear(0.02), {2, 2, 2}));
  EXPECT_THAT(numbers(out, "steps"), ElementsAre(1500, 3000, 6000, 12000));
  EXPECT_TRUE(read_file(out / "study.csv")
                  .starts_with("case,file,Time stepping/Step size,unknowns,steps,seconds,error,"
                               "order,energy_drift,status,l2_error,l2_order,h1_error,h1_order,"
                               "step_size,evaluations,limited_by\ncase-001,"));
  EXPECT_THAT(printed, AllOf(HasSubstr("1.12e-01"), HasSubstr("against the exact solution")));
  EXPECT_THAT(read_file(out / "study.tex"), HasSubstr("$1.78 \\times 10^{-3}$ & $2.00$"));
  const std::string html = read_file(out / "report.html");
  for (const char *caption : {"Convergence", "Work–precision", "The solutions overlaid"})
    EXPECT_THAT(html, HasSubstr(std::string("<img alt=\"") + caption));
}

TEST_F(Studies, TakeOrdersOnlyAmongCasesThatDifferInNothingElse) {
  study({exact, "Discretization/Name=Finite difference", "Discretization/Points={400|600}",
         "Discretization/Finite difference/Order={2|4}", "Time stepping/Name=Runge-Kutta",
         "Time stepping/Step size=0.01"});
  EXPECT_THAT(column(out, "order"), ElementsAre("", Not(""), "", Not("")));
  EXPECT_THAT(numbers(out, "order"), Pointwise(DoubleNear(0.1), {2, 4}));
}

TEST_F(Studies, GiveAnOrderForPointsAndStepTogetherOnlyIfBothShrinkAlike) {
  study({exact, "Discretization/Name=Finite difference", "Discretization/Points={{400|800|1600}}",
         "Time stepping/Step size={{0.04|0.02|0.002}}"});
  EXPECT_THAT(column(out, "order"), ElementsAre("", Not(""), ""));
  EXPECT_NEAR(numbers(out, "order").at(0), 2, 0.1);
}

TEST_F(Studies, KeepPairedValuesInOneSeriesAndSplitAProduct) {
  const std::string differences = "Discretization/Name=Finite difference";
  study({exact, differences, "Discretization/Points={{200|400|800}}",
         "Time stepping/Step size={{0.004|0.004|0.002}}"});
  EXPECT_THAT(numbers(out, "order"), Pointwise(DoubleNear(0.1), {2, 2}));
  study({exact, "Discretization/Points={256|320}", "Time stepping/Step size={0.1|0.05}"});
  EXPECT_THAT(column(out, "order"), ElementsAre("", Not(""), "", Not("")));
}

TEST_F(Studies, PlotTheErrorAgainstARelativeTolerance) {
  study({exact, "Discretization/Points=auto", "Time stepping/Step size=auto",
         "Accuracy/Relative tolerance={1e-2|1e-3}"});
  EXPECT_THAT(read_file(out / "report.html"), HasSubstr("the error against the tolerance"));
}

TEST_F(Studies, FindTheTrueErrorsWithAReference) {
  study({exact, three_steps});
  const std::vector<double> true_errors = numbers(out, "error");
  study({three_steps});
  EXPECT_THAT(numbers(out, "error"), Pointwise(RelativelyNear(0.03), true_errors));
  for (const std::string &text :
       {printed, read_file(out / "report.html"), read_file(out / "study.tex")})
    EXPECT_THAT(text, AllOf(HasSubstr("converged reference"), HasSubstr("own estimated error")));
  EXPECT_EQ(numbers(out / "previous-1", "error"), true_errors);
  EXPECT_TRUE(exists(out / "previous-1/case-003/solution.h5"));
}

TEST_F(Studies, GiveEachPhysicsItsOwnReference) {
  study({"Time stepping/End time={1|2}", "Time stepping/Step size={0.1|0.05}"});
  EXPECT_THAT(numbers(out, "order"), Pointwise(DoubleNear(0.1), {2, 2}));
}

TEST_F(Studies, DrawTheSameNoiseOnEveryGrid) {
  study({"Initial data/Signal to noise=30", "Discretization/Points={64|128|256}",
         "Time stepping/Step size=0.002"});
  const std::vector<double> errors = numbers(out, "error");
  ASSERT_EQ(errors.size(), 3);
  EXPECT_LT(errors[2], 1e-3) << "two different noises are about 0.05 apart";
}

TEST_F(Studies, SweepPhysicsWithoutErrorsOrOrders) {
  study({"Time stepping/End time={1|2|3}", "Output/Probes=0", "Time stepping/Step size=0.005"});
  EXPECT_TRUE(numbers(out, "error").empty());
  EXPECT_TRUE(numbers(out, "order").empty());
  EXPECT_THAT(printed, Not(HasSubstr("reference")));
  for (const int t : {1, 2, 3})
    EXPECT_NEAR(numbers(out, "u(x=0)").at(t - 1), -4 * std::atan(0.8 / 0.6 * std::sin(0.6 * t)),
                1e-4);
  EXPECT_THAT(read_file(out / "report.html"), HasSubstr("<img alt=\"The last value of u(x=0)"));
}

TEST_F(Studies, NameASweepByTheConstantThatVaries) {
  study({"Initial data/Formulas/Constants=b = 1; m = {0.5|0.8}", "Output/Probes=0",
         "Initial data/Formulas/Values=u_t = b*m/cosh(x)"});
  EXPECT_THAT(printed, AllOf(HasSubstr("m = 0.8"), Not(HasSubstr("b = 1"))));
  EXPECT_THAT(column(out, "Initial data/Formulas/Constants")[1], HasSubstr("b = 1"));
  EXPECT_THAT(read_file(out / "report.html"), HasSubstr(" against m."));
}

TEST_F(Studies, GoOnAfterABlowUp) {
  const std::string steps = "Time stepping/Step size={0.5|0.05|0.025}";
  const std::vector<std::string> unstable{"Problem/Name=Phi-four", "Time stepping/Name=Leapfrog",
                                          "Time stepping/End time=10", steps};
  EXPECT_EQ(study(unstable), 0);
  EXPECT_THAT(column(out, "status"), ElementsAre("blow-up", "completed", "completed"));
  EXPECT_THAT(column(out, "error"), ElementsAre("", Not(""), Not("")));
  EXPECT_THAT(printed, HasSubstr("case-001  0.5 "));
  options.resume = true;
  EXPECT_EQ(study(unstable), 0);
  EXPECT_THAT(column(out, "status"), ElementsAre("blow-up", "completed", "completed"));
}

TEST_F(Studies, ValidateEveryCaseBeforeTheFirstRuns) {
  EXPECT_THAT(refusal({"Domain/Upper={-40|-50}"}), HasSubstr("Upper = -40"));
  EXPECT_FALSE(exists(out));
}

TEST_F(Studies, RefuseToCompareDifferentProblems) {
  const fs::path later = method("later.prm", "Time stepping", "set End time = 3");
  EXPECT_THAT(refusal({}, {problem, later}),
              AllOf(HasSubstr("different problems"), HasSubstr("later.prm:3"),
                    HasSubstr("End time is \"3\", but \"2\"")));
  EXPECT_FALSE(exists(out));
}

TEST_F(Studies, CompareOneProblemHoweverItIsSpelled) {
  const fs::path other = method("=a&b_<i>$%.prm", "Time stepping",
                                "set End time = 4/2\nset Name = {Leapfrog|Gautschi}");
  const fs::path before = fs::current_path();
  fs::current_path(scratch.path());
  EXPECT_EQ(study({exact}, {problem, other.filename()}), 0);
  fs::current_path(before);
  EXPECT_THAT(column(out, "Time stepping/Name"), ElementsAre("Gautschi", "Leapfrog", "Gautschi"));
  EXPECT_THAT(column(out, "file")[1], HasSubstr("'=a&b"));
  // Two files with one method are told apart by their names.
  EXPECT_THAT(read_file(out / "study.tex"), HasSubstr(R"(=a\&b\_\textless{}i\textgreater{}\$\%)"));
  const std::string html = read_file(out / "report.html");
  EXPECT_THAT(html, AllOf(HasSubstr("=a&amp;b_&lt;i&gt;"), Not(HasSubstr("<i>"))));
  EXPECT_EQ(pictures_in(html), 3);
}

TEST_F(Studies, RefuseAFolderInUse) {
  const ResultsDirectory taken(out);
  EXPECT_THAT(refusal({three_steps}), HasSubstr("in use"));
}

TEST_F(Studies, GiveTheSameErrorsSideBySide) {
  study({three_steps});
  const std::vector<double> errors = numbers(out, "error");
  const Ended ended = run_trigwave(
      {problem, "--set", three_steps, "--jobs", "2", "--output", "jobs"}, scratch.path());
  ASSERT_EQ(ended.exit_code, 0) << ended.err;
  EXPECT_THAT(numbers(scratch.path() / "jobs", "error"), Pointwise(RelativelyNear(1e-8), errors));
  EXPECT_EQ(ended.out.find("side by side") != std::string::npos, available_cores({}) > 1);
}

TEST_F(Studies, StopWhenInterruptedAndResumeWithoutRepeating) {
  for (const char *jobs : {"1", "2"}) {
    out = scratch.path() / jobs;
    const auto arguments = [&](const std::string &end_times) {
      return std::vector<std::string>{problem,
                                      "--set",
                                      "Time stepping/End time=" + end_times,
                                      "--set",
                                      "Output/Interval=1000",
                                      "--resume",
                                      "--jobs",
                                      jobs,
                                      "--output",
                                      out};
    };
    Process endless(runner_command(arguments("{2|1e7|1e7+1|3}")), scratch.path());
    while (endless.is_running() &&
           !(exists(out / "case-001/summary.json") && exists(out / "case-002/diagnostics.csv")))
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    endless.signal(SIGTERM);
    EXPECT_EQ(endless.wait().exit_code, 1);
    EXPECT_THAT(column(out, "status"), ElementsAre("completed", "interrupted"));
    EXPECT_FALSE(exists(out / "case-004"));

    const std::string seconds = column(out, "seconds").at(0);
    remove_all(out / "case-002");
    remove_all(out / "case-003");
    const Ended resumed = run_trigwave(arguments("{2|3}"), scratch.path());
    ASSERT_EQ(resumed.exit_code, 0) << resumed.err;
    EXPECT_THAT(column(out, "status"), ElementsAre("completed", "completed"));
    EXPECT_EQ(column(out, "seconds").at(0), seconds);
  }
}

TEST_F(Studies, GiveTheSameErrorsOnTwoRanks) {
  const std::vector<std::string> overrides{"Dimension=2",
                                           "Domain/Lower=-pi",
                                           "Domain/Upper=pi",
                                           "Discretization/Points=25, 20",
                                           "Output/Formats=report",
                                           "Time stepping/Step size={0.1|0.05}",
                                           "Initial data/Formulas/Values=u = sin(x)*cos(y)"};
  study(overrides);
  std::vector<std::string> arguments{problem, "--output", "ranks"};
  for (const std::string &value : overrides)
    arguments.insert(arguments.end(), {"--set", value});
  const Ended ended = run_trigwave(arguments, scratch.path(), 2);
  ASSERT_EQ(ended.exit_code, 0) << ended.err;
  EXPECT_THAT(numbers(scratch.path() / "ranks", "error"),
              Pointwise(RelativelyNear(1e-6), numbers(out, "error")));
  EXPECT_EQ(ended.out.find("energy drift"), ended.out.rfind("energy drift")) << "one table only";

  const auto first_picture = [](const fs::path &folder) {
    const std::string html = read_file(folder / "case-001/report.html");
    return html.substr(html.find("<img"), html.find("<figcaption") - html.find("<img"));
  };
  EXPECT_TRUE(first_picture(scratch.path() / "ranks") == first_picture(out));
}

} // namespace
} // namespace trigwave::testing
