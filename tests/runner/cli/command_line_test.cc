// The program as a user or a job script sees it: its words, its streams and its exit codes.
#include "runner/cli/arguments.h"
#include "support/refusal.h"
#include "support/results.h"
#include "support/runner.h"

#include <gmock/gmock.h>

#include <csignal>
#include <thread>

namespace trigwave::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;
using Words = std::vector<std::string>;

TEST(Arguments, ComeInAnyOrder) {
  const Arguments arguments = parse_arguments(
      {"--threads=2", "compare", "a.prm", "--set", "A/b=-1", "b.prm", "--set=C=2", "--resume"});
  EXPECT_EQ(arguments.command, "compare");
  EXPECT_EQ(arguments.files, (std::vector<fs::path>{"a.prm", "b.prm"}));
  EXPECT_EQ(arguments.overrides, (Words{"A/b=-1", "C=2"}));
  EXPECT_EQ(arguments.options.threads, 2);
  EXPECT_TRUE(arguments.options.resume);
  EXPECT_EQ(parse_arguments({"a.prm"}).command, "run");
  EXPECT_EQ(parse_arguments({"check", "-h"}).command, "help");
}

TEST(Arguments, MistakesAreNamed) {
  for (const auto &mistake :
       std::map<Words, std::string>{{{}, "no parameter file"},
                                    {{"chek", "a.prm"}, "did you mean \"check\""},
                                    {{"a.prm", "--overwirte"}, "did you mean \"--overwrite\""},
                                    {{"a.prm", "b.prm"}, "trigwave compare"},
                                    {{"a.prm", "--threads", "0"}, "--threads cannot be"},
                                    {{"a.prm", "--jobs", "2.5"}, "--jobs cannot be"},
                                    {{"a.prm", "--output"}, "--output"},
                                    {{"a.prm", "--resume", "--overwrite"}, "contradict"}})
    EXPECT_THAT(refusal([&] { parse_arguments(mistake.first); }), HasSubstr(mistake.second));
}

class CommandLine : public ::testing::Test {
protected:
  Ended run(const Words &arguments) const { return run_trigwave(arguments, folder.path()); }

  static void wait_for(const fs::path &path, const Process &process) {
    while (!fs::exists(path) && process.is_running())
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }

  ScratchFolder folder;
  fs::path file = write_small_case(folder);
  fs::path out = folder.path() / "output/small";
};

TEST_F(CommandLine, ARunLeadsWithItsVerdictAndNamesItsReport) {
  const Ended ended =
      run({"small.prm", "--set", "Output/Formats=report", "--set", "Accuracy/Estimate error=true"});
  EXPECT_EQ(ended.exit_code, 0);
  EXPECT_THAT(ended.out, AllOf(StartsWith("completed: Sine-Gordon at t = 2\n  error estimate"),
                               HasSubstr("output/small/report.html")));
  EXPECT_THAT(ended.err, AllOf(Not(HasSubstr("warning")), Not(HasSubstr("\r"))));
  EXPECT_TRUE(fs::exists(out / "report.html"));

  const Ended quiet = run({"run", "small.prm", "--quiet"});
  EXPECT_EQ(quiet.out + quiet.err, "");
  EXPECT_TRUE(fs::exists(out / "previous-1/report.html"));
}

TEST_F(CommandLine, ExitCodesTellWhatWentWrong) {
  const Ended refused = run({"small.prm", "--set", "Time stepping/Step size=0"});
  EXPECT_EQ(refused.exit_code, 2);
  EXPECT_THAT(refused.err, HasSubstr("Step size"));
  EXPECT_EQ(refused.out, "");
  EXPECT_FALSE(fs::exists(folder.path() / "output"));

  const Ended blown_up = run({"small.prm", "--quiet", "--set", "Time stepping/Name=Leapfrog",
                              "--set", "Discretization/Points=8192"});
  EXPECT_EQ(blown_up.exit_code, 3);
  EXPECT_THAT(blown_up.err, AllOf(StartsWith("warning: "), HasSubstr("t = ")));

  EXPECT_EQ(run({"small.prm", "--set", "Time stepping/Name=auto", "--set",
                 "Time stepping/Step size=auto", "--set", "Accuracy/Tolerance=1e-18"})
                .exit_code,
            4);
  EXPECT_THAT(read_file(out / "summary.json"), HasSubstr("\"tolerance not met\""));
}

TEST_F(CommandLine, ASignalEndsARunThatHoldsItsDirectoryUntilThen) {
  Process endless(runner_command({"small.prm", "--set", "Time stepping/End time=1e7", "--set",
                                  "Output/Interval=1e7"}),
                  folder.path());
  wait_for(out / "solution.h5", endless);
  EXPECT_THAT(refusal([&] { run_file(file, out, {}, {.overwrite = true}); }), HasSubstr("in use"));
  endless.signal(SIGINT);
  const Ended ended = endless.wait();
  EXPECT_EQ(ended.exit_code, 1);
  EXPECT_THAT(ended.err, HasSubstr("--resume"));
  EXPECT_THAT(read_file(out / "summary.json"), HasSubstr("\"interrupted\""));
  EXPECT_TRUE(fs::exists(out / "checkpoint.bin"));
}

TEST_F(CommandLine, ASignalEndsTheSearchForNumerics) {
  Process endless(runner_command({"small.prm", "--set", "Time stepping/End time=1e7", "--set",
                                  "Output/Interval=1e7", "--set", "Time stepping/Step size=auto",
                                  "--set", "Accuracy/Effort=1e6"}),
                  folder.path());
  wait_for(out, endless);
  endless.signal(SIGTERM);
  const Ended ended = endless.wait();
  EXPECT_EQ(ended.exit_code, 1);
  EXPECT_THAT(ended.err, HasSubstr("interrupted while choosing"));
}

TEST_F(CommandLine, CheckDescribesEveryCaseAndWritesNothing) {
  Words command{"env", "XDG_CACHE_HOME=" + (folder.path() / "cache").string()};
  std::ranges::copy(
      runner_command({"check", "small.prm", "--set", "Discretization/Points={16|auto}"}),
      std::back_inserter(command));
  const Ended ended = Process(command, folder.path()).wait();
  EXPECT_EQ(ended.exit_code, 0);
  EXPECT_THAT(ended.out, AllOf(HasSubstr("Fourier, 16 points\n"), HasSubstr("points (auto)"),
                               HasSubstr("100 of size 0.02"), HasSubstr("memory"),
                               HasSubstr("disk space"), HasSubstr("all 2 cases")));
  EXPECT_THAT(ended.err, StartsWith("warning: "));
  EXPECT_EQ(std::distance(fs::directory_iterator(folder.path()), {}), 1);

  const Ended huge = run({"check", "small.prm", "--set", "Dimension=3", "--set",
                          "Initial data/Name=Formulas", "--set", "Discretization/Points=2^14"});
  EXPECT_EQ(huge.exit_code, 2);
  EXPECT_THAT(huge.out, HasSubstr(" TB"));
  EXPECT_THAT(huge.err, HasSubstr("of memory"));
}

TEST_F(CommandLine, ListsThePluginsAndPrintsAFileThatLoads) {
  const std::string list = run({"list"}).out;
  for (const auto &entry : Integrator::Registry::entries())
    EXPECT_THAT(list, HasSubstr("\n  " + entry.first + " "));
  const fs::path defaults = folder.write("defaults.prm", run({"parameters"}).out);
  EXPECT_TRUE(load_cases(defaults, {}).at(0).parameters.is_given("Output/Checkpoint interval"));
}

} // namespace
} // namespace trigwave::testing
